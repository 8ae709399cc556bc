package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/consent/personal"
	"github.com/consentdesk/consentdesk/internal/desk"
	"github.com/consentdesk/consentdesk/internal/problem"
)

type checkCommand struct {
	ConsentID string `arg:"" help:"A consent that exists in your Attestr account."`
}

func (c checkCommand) Run(ctx context.Context, p *Process, s *settings) error {
	id := strings.TrimSpace(c.ConsentID)
	if ids := pasted.FindIDs(id); len(ids) == 1 {
		id = ids[0]
	}
	if problem.CheckID(id) != nil {
		return errors.New("that is not a consent ID, which usually has 18 characters and starts with CX")
	}
	return s.withApp(ctx, p, needs{attestr: true}, func(a *app) error {
		answer, err := a.desk.Probe(ctx, desk.Query{By: commandActor(), ID: id})
		if err != nil {
			return explain(err)
		}
		fmt.Fprintf(p.Stdout, "%s accepted the token and answered for %s.\nVerdict: %s\n", a.AttestrBaseURL, id, answer.Verdict.Answer)
		all := answer.Record.Recognitions()
		printRecognitions(p.Stdout, all)
		printCustomerAdvice(p.Stdout, answer.Record.Terms())
		printSettings(p.Stdout, all, s)
		return nil
	})
}

func explain(err error) error {
	e := problem.Explain(err)
	if e.Attestr == nil {
		return err
	}
	return fmt.Errorf("%s. %s\n%s\n%w, message %q, xattestrid %q",
		e.Title, e.Cause, e.Next, err, personal.Mask(e.Attestr.Message), e.Attestr.Reference)
}

var topics = []consent.Topic{consent.TopicStatus, consent.TopicDate, consent.TopicEventName, consent.TopicEventShape, consent.TopicField}

func printRecognitions(w io.Writer, all []consent.Recognition) {
	for _, section := range []struct {
		title      string
		recognised bool
	}{{"Recognised", true}, {"Not recognised", false}} {
		var lines []string
		for _, topic := range topics {
			var words []string
			for _, f := range all {
				if f.Topic == topic && f.Recognised == section.recognised {
					words = append(words, f.Word)
				}
			}
			if len(words) > 0 {
				lines = append(lines, fmt.Sprintf("  %-12s %s", topic, strings.Join(words, "; ")))
			}
		}
		if len(lines) == 0 {
			lines = []string{"  nothing"}
		}
		fmt.Fprintf(w, "\n%s:\n%s\n", section.title, strings.Join(lines, "\n"))
	}
	if slices.ContainsFunc(all, func(r consent.Recognition) bool { return !r.Recognised && r.Topic == consent.TopicDate }) {
		fmt.Fprintln(w, "\nThat date is neither ISO 8601 nor Unix time. No setting teaches another form, so report it to the makers of consentdesk.")
	}
}

// printCustomerAdvice offers a meaning that only the business can vouch for, since some
// send one consentPrincipalUserId for all their customers.
func printCustomerAdvice(w io.Writer, terms consent.Terms) {
	if terms.Principal == "" || terms.CustomerID != "" {
		return
	}
	fmt.Fprintln(w, "\nIf consentPrincipalUserId is your own ID for each customer, and no two customers share one,\n"+
		"add data.consentPrincipalUserId=customer to the field meanings. The portal then groups consents by it.")
}

// printSettings prints each setting that would teach something. A line keeps what is
// already taught, so it can replace the present one. The portal refuses to start
// on a "?" that was left in.
func printSettings(w io.Writer, all []consent.Recognition, s *settings) {
	intro := "\nAsk Attestr what these mean. Put a meaning in place of each ?, or leave the word out.\n" +
		"Then paste the lines into your settings, and run this command again.\n"
	for _, setting := range []struct{ name, taught string }{
		{consent.StatusSetting, s.StatusMeanings}, {consent.EventSetting, s.EventMeanings}, {consent.FieldSetting, s.FieldMeanings},
	} {
		var pairs []string
		for _, r := range all {
			if r.Setting == setting.name {
				pairs = append(pairs, r.Word+"=?")
			}
		}
		if len(pairs) == 0 {
			continue
		}
		value := strings.Trim(strings.Join(strings.Fields(setting.taught), "")+","+strings.Join(pairs, ","), ",")
		fmt.Fprintf(w, "%s\n# Choose from: %s\n%s=%s\n", intro, strings.Join(consent.Meanings[setting.name], ", "), setting.name, value)
		intro = ""
	}
}

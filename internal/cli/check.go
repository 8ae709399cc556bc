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
		printPeriods(p.Stdout, answer.Record.Periods(answer.Circumstances))
		printRecognitions(p.Stdout, all)
		printOverrides(p.Stdout, a.rules.Overrides())
		printDurations(p.Stdout, answer.Record.PossibleDurations())
		printCustomerAdvice(p.Stdout, answer.Record.Terms())
		printSettings(p.Stdout, all, a.rules.Taught())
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

// maxPeriods is how many periods check prints.
const maxPeriods = 100

func printPeriods(w io.Writer, periods []consent.Span) {
	const layout = "2 Jan 2006 15:04 MST"
	fmt.Fprintln(w, "\nPeriods, to compare with Attestr's dashboard:")
	for _, p := range periods[:min(len(periods), maxPeriods)] {
		var dates string
		switch from, till := p.From.Format(layout), p.Till.Format(layout); {
		case p.From.IsZero() && p.Till.IsZero():
			dates = "At any time"
		case p.From.IsZero():
			dates = "Until " + till
		case p.Till.IsZero():
			dates = "From " + from
		default:
			dates = from + " to " + till
		}
		fmt.Fprintf(w, "  %s\n    %s. %s\n", dates, p.Answer.Words(), p.Reason)
	}
	if more := len(periods) - maxPeriods; more > 0 {
		fmt.Fprintf(w, "  The last %d periods are left out.\n", more)
	}
}

func printOverrides(w io.Writer, all []consent.Override) {
	if len(all) > 0 {
		fmt.Fprintln(w, "\nThese settings override a built-in meaning:")
	}
	for _, o := range all {
		fmt.Fprintf(w, "  %s, in %s. Without it, the portal reads that as %s.\n", o.Pair, o.Setting, o.BuiltIn)
	}
}

func printDurations(w io.Writer, all []consent.PossibleDuration) {
	for _, d := range all {
		fmt.Fprintf(w, "\n%s may be a duration. Ask Attestr for its unit; only days and months can be taught.\n", d.Path)
		if !d.AsDays.IsZero() {
			fmt.Fprintf(w, "  Taught as days, it ends the consent on %s.\n", d.AsDays.Format(consent.DayLayout))
		}
		if !d.AsMonths.IsZero() {
			fmt.Fprintf(w, "  Taught as months, it ends the consent on %s.\n", d.AsMonths.Format(consent.DayLayout))
		}
	}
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
		fmt.Fprintln(w, "\nA date above is neither ISO 8601 nor Unix time. No setting teaches another format, so report it to the makers of consentdesk.")
	}
	isNameless := func(r consent.Recognition) bool {
		return r.Topic == consent.TopicEventShape && strings.HasPrefix(r.Word, "no name")
	}
	if slices.ContainsFunc(all, isNameless) {
		fmt.Fprintf(w, "\nSome events have no name under a key that the portal knows. Teach the names themselves, in\n"+
			"%s: the portal then finds them under any key.\n", consent.EventSetting)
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

// printSettings prints each setting that would teach something. Each line includes the
// meanings that are already taught, so it can replace the present setting. The portal refuses to start
// on a "?" that was left in.
func printSettings(w io.Writer, all []consent.Recognition, taught consent.Teaching) {
	intro := "\nAsk Attestr what these mean. Put a meaning in place of each ?, or leave the word out.\n" +
		"Then paste the lines into your settings, and run this command again.\n"
	for _, setting := range []struct{ name, taught string }{
		{consent.StatusSetting, taught.Statuses}, {consent.EventSetting, taught.Events}, {consent.FieldSetting, taught.Fields},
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

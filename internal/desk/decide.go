package desk

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/consent/personal"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/request"
)

// Question is a system's "may we use this?".
type Question struct {
	Query
	KeyID int64
	Use   consent.Use
}

// Decision is the answer to a Question.
type Decision struct {
	Lookup
	// Decisive is the verdict of the day if one was asked about, or else of now.
	Decisive consent.Verdict
	Allowed  bool
	Reason   string
}

// Decide says no when in doubt: only a fresh, valid record that lists the use is a yes.
func (d *Desk) Decide(ctx context.Context, q Question) (decision Decision, err error) {
	if err := problem.CheckID(q.ID); err != nil {
		return Decision{}, err
	}
	finish := func(tx db.Tx, found Lookup, event *audit.Event) error {
		if found.Record == nil {
			return nil
		}
		decision = decide(found, q)
		event.Detail = details(event.Detail, "allowed: "+strconv.FormatBool(decision.Allowed))
		check := db.SystemCheck{CheckedAt: d.with.Clock.Now()}
		aboutThePast := !q.Day.IsZero() && q.Day.AddDate(0, 0, 1).Before(check.CheckedAt)
		if decision.Allowed && !aboutThePast {
			check.AllowedAt = check.CheckedAt
		}
		return tx.PutSystemCheck(q.KeyID, q.ID, check)
	}

	event := audit.Event{Action: audit.Check, Detail: asked(q.Use)}
	e := lookupRequest{Query: q.Query, event: event, decidedAt: d.with.Clock.Now(), finish: finish}
	response := d.with.Lookup.GetInTurn(ctx, "key "+strconv.FormatInt(q.KeyID, 10), q.ID)
	if _, err := d.recordLookup(ctx, e, d.orStoredCopy(ctx, response)); err != nil {
		return Decision{}, err
	}
	return decision, nil
}

func decide(found Lookup, q Question) Decision {
	d := Decision{Lookup: found, Decisive: found.Verdict}
	verdict := found.Verdict.Reason.String()
	if !q.Day.IsZero() {
		d.Decisive = found.DayVerdict
		verdict = consent.DayLead(q.Day, found.Circumstances.Now) + found.DayVerdict.Reason.String()
	}

	var against []string
	if found.Trouble != nil {
		against = append(against, "Attestr could not be asked, so this is a stored copy.")
	}
	if found.Stop.Exists() {
		against = append(against, request.StopReason(found.Stop.Reference))
	}
	against = append(against, found.Record.Gaps(q.Use)...)

	d.Allowed = d.Decisive.Answer == consent.Valid && len(against) == 0
	d.Reason = strings.Join(append(against, verdict), " ")
	return d
}

// asked describes a use for the audit log. Another system chose its words, so they are masked and cut short.
func asked(use consent.Use) string {
	var parts []string
	add := func(name string, values ...string) {
		if text := strings.Join(values, ", "); text != "" {
			parts = append(parts, fmt.Sprintf("%s: %.300s", name, personal.Recorded.Mask(text)))
		}
	}
	add("purpose", use.Purpose)
	add("operation", use.Operations...)
	add("data", use.Data...)
	add("service", use.Services...)
	return details(parts...)
}

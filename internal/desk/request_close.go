package desk

import (
	"context"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/request"
)

var errChangedSince = problem.Conflict("Nothing was changed, because this request has moved on since that page was made. " +
	"Open it again to see how it stands.")

// ClosingForm ends a request.
type ClosingForm struct {
	Outcome request.Outcome
	Reason  string
	ShownAt time.Time // when the form's page was made, or zero
}

// changedSince reports whether a request has changed since a page was made.
func (d *Desk) changedSince(r request.Request, shownAt time.Time) bool {
	return !shownAt.IsZero() && r.ChangedAt.After(shownAt) && !r.ChangedAt.After(d.with.Clock.Now())
}

// changeRequest masks a text about a request, and then calls change in a transaction with
// the request as it stands by then.
func (d *Desk) changeRequest(
	ctx context.Context, by audit.Actor, reference, text string,
	change func(tx db.Tx, r request.Request, masked string) ([]audit.Event, error),
) error {
	asked, err := d.with.Requests.Get(d.with.DB.Read(ctx), reference)
	if err != nil {
		return err
	}
	masked := d.with.Directory.MaskText(d.with.DB.Read(ctx), text, asked.ConsentIDs()...)
	return d.with.Log.Transact(ctx, by, func(tx db.Tx) ([]audit.Event, error) {
		asked, err := d.with.Requests.Get(tx.Reader, reference)
		if err != nil {
			return nil, err
		}
		return change(tx, asked, masked)
	})
}

// Close ends a request for the consents that still wait, with an outcome. Cancelling is
// closing with the outcome request.Cancelled.
func (d *Desk) Close(ctx context.Context, by audit.Actor, reference string, form ClosingForm) error {
	if err := audit.CheckReason(form.Reason); err != nil {
		return err
	}
	return d.changeRequest(ctx, by, reference, form.Reason, func(tx db.Tx, r request.Request, reason string) ([]audit.Event, error) {
		if d.changedSince(r, form.ShownAt) {
			return nil, errChangedSince
		}
		ids, err := d.with.Requests.Close(tx, r, request.Closing{By: by, Outcome: form.Outcome, Reason: reason})
		return underEach(audit.Event{Action: audit.Close, Reason: reason, Detail: details(r.Reference, string(form.Outcome))}, ids), err
	})
}

// AddNote adds a note to a request, whether it waits or has ended.
func (d *Desk) AddNote(ctx context.Context, by audit.Actor, reference, text string) error {
	if text == "" {
		return problem.Invalid("Write the note first.")
	}
	if err := problem.CheckLength("note", text, audit.MaxReason); err != nil {
		return err
	}
	// The audit log does not get the text, so that an erasure leaves none of it.
	return d.changeRequest(ctx, by, reference, text, func(tx db.Tx, r request.Request, text string) ([]audit.Event, error) {
		return underEach(audit.Event{Action: audit.Note, Detail: r.Reference}, r.ConsentIDs()), d.with.Requests.AddNote(tx, r, by, text)
	})
}

// DismissRequests closes the requests to withdraw one consent, without a reason or an outcome.
func (d *Desk) DismissRequests(ctx context.Context, q Query) error {
	if err := problem.CheckID(q.ID); err != nil {
		return err
	}
	event := audit.Event{Action: audit.Dismiss, ConsentID: q.ID, Detail: "request to withdraw"}
	return d.with.Log.Do(ctx, q.By, event, func(tx db.Tx) error { return d.with.Requests.Dismiss(tx, q.ID, q.By) })
}

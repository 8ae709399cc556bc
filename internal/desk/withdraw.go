package desk

import (
	"cmp"
	"context"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/request"
)

// Outcome is how things stand after an attempt to withdraw one consent.
type Outcome int

// The outcomes.
const (
	NotNeeded Outcome = iota // it had ended, is being withdrawn already, or its request was closed
	Failed                   // it was not sent, or Attestr refused it; an error says why
	Queued                   // Attestr took the request
	Uncertain                // Attestr may or may not have taken it
	Confirmed                // a lookup shows that it ended
)

// WithdrawalForm is a supervisor's order to withdraw a consent.
type WithdrawalForm struct {
	Reason string
	// While a withdrawal is unconfirmed, another is sent only if Again is that one's Attempt.
	Again string
}

// Withdraw sends one withdrawal. The outcome holds even if there is an error.
func (d *Desk) Withdraw(ctx context.Context, q Query, form WithdrawalForm) (Outcome, error) {
	if err := audit.CheckReason(form.Reason); err != nil {
		return Failed, err
	}
	ctx = context.WithoutCancel(ctx) // a double click aborts the first post, whose work must go on
	decidedAt, begun := d.with.Clock.Now(), false
	finish := func(tx db.Tx, found Lookup, event *audit.Event) error {
		pending := found.Withdrawal
		ended := found.Trouble == nil && found.Record.StatusEnded()
		if ended || pending.Exists() && pending.Attempt() != form.Again || found.Record == nil && !pending.Exists() {
			return nil
		}
		if err := d.checkPage(tx.Reader, q.ShownAt, request.Withdraw, q.ID); err != nil {
			return err
		}
		if err := d.with.Requests.AddDirect(tx, q.ID, q.By, event.Reason); err != nil {
			return err
		}
		begun, *event = true, attempt(q.ID, event.Reason, "")
		return d.with.Requests.BeginWithdrawal(tx, q.ID, q.By.OperatorID)
	}

	event := audit.Event{Action: audit.Recheck, Detail: "before withdrawing", Reason: form.Reason}
	found, err := d.get(ctx, lookupRequest{Query: q, event: event, finish: finish})
	switch {
	case ownFault(err) != nil, err != nil && !found.Withdrawal.Exists():
		return Failed, err
	case !begun:
		return NotNeeded, nil
	}
	return d.send(ctx, q, found.Withdrawal, decidedAt)
}

// attempt is the audit entry that is written before a withdrawal is sent.
func attempt(consentID, reason, reference string) audit.Event {
	return audit.Event{Action: audit.Withdraw, ConsentID: consentID, Reason: reason, Outcome: "attempt", Detail: reference}
}

// send calls Attestr, and records its answer. earlier is the attempt that this one repeats, if any.
func (d *Desk) send(ctx context.Context, q Query, earlier request.Withdrawal, decidedAt time.Time) (Outcome, error) {
	attestrID, sendErr := d.with.Lookup.Revoke(ctx, q.ID)
	record := func(outcome string, change func(db.Tx) error) error {
		event := audit.Event{Action: audit.Withdraw, ConsentID: q.ID, Outcome: outcome}
		if attestrID != "" {
			event.Detail = "xattestrid " + attestrID
		}
		return d.with.Log.Do(ctx, q.By, event, change)
	}
	noteAnswer := func(tx db.Tx) error { return d.with.Requests.NoteAnswer(tx, q.ID, attestrID, sendErr == nil) }

	if sendErr == nil {
		return Queued, record("queued", noteAnswer)
	}
	if failure := problem.Explain(sendErr).Attestr; failure != nil && failure.Refused() {
		undo := func(tx db.Tx) error { return d.with.Requests.UndoWithdrawal(tx, q.ID, earlier, q.By) }
		return Failed, cmp.Or(record("refused: "+audit.Outcome(sendErr), undo), sendErr)
	}
	if err := record("unknown: "+audit.Outcome(sendErr), noteAnswer); err != nil {
		return Uncertain, err
	}
	found, err := d.check(ctx, lookupRequest{Query: q, event: audit.Event{Action: audit.Recheck, Detail: "withdrawal"}, decidedAt: decidedAt})
	if err == nil && found.Record.StatusEnded() {
		return Confirmed, nil
	}
	return Uncertain, nil
}

// DismissWithdrawal stops waiting for a confirmation, so that the verdict follows the
// record again. If attempt is not empty, the withdrawal must be the one that it names.
func (d *Desk) DismissWithdrawal(ctx context.Context, q Query, attempt string) error {
	if err := problem.CheckID(q.ID); err != nil {
		return err
	}
	event := audit.Event{Action: audit.Dismiss, ConsentID: q.ID, Detail: "unconfirmed withdrawal"}
	return d.with.Log.Do(ctx, q.By, event, func(tx db.Tx) error {
		progress, err := d.with.Requests.Progress(tx.Reader, q.ID)
		switch {
		case err != nil:
			return err
		case !progress.Withdrawal.Exists():
			return problem.Conflict("There was nothing to dismiss: this consent has no unconfirmed withdrawal.")
		case attempt != "" && attempt != progress.Withdrawal.Attempt():
			return problem.Conflict("Nothing was dismissed: that withdrawal has since been sent again.")
		}
		return d.with.Requests.TakeBack(tx, progress.Withdrawal, request.Closing{By: q.By})
	})
}

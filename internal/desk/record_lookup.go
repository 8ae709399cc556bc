package desk

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/lookup"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/request"
)

// lookupRequest says who looks a consent up, and why.
type lookupRequest struct {
	Query
	event audit.Event
	// decidedAt is when the lookup was decided on, if that was earlier. A consent that
	// has been erased since is not stored again.
	decidedAt time.Time
	// finish, if set, does the caller's own work in the same transaction. It may add to the audit entry.
	finish func(tx db.Tx, found Lookup, event *audit.Event) error
}

// recordLookup is the one path from Attestr's response to anyone who asked. It is a single
// transaction, so whatever is shown has an audit entry, and is no older than what any
// process has stored. If there is no record to show, the error is a *Failure.
func (d *Desk) recordLookup(ctx context.Context, e lookupRequest, response lookup.Response) (Lookup, error) {
	var found Lookup
	if response.Err == nil && !response.Reused {
		d.with.Health.Notice(response.Record)
	}
	prepared := d.with.Directory.Prepare(response)
	e.event.Reason = d.maskReason(ctx, e.event.Reason, response)
	err := d.with.Log.Transact(ctx, e.By, func(tx db.Tx) ([]audit.Event, error) {
		result, err := d.with.Directory.Store(tx, prepared, cmp.Or(e.decidedAt, response.AskedAt))
		if err != nil {
			return nil, err
		}
		if result.Erased {
			d.with.Lookup.Forget(e.ID)
		}
		progress, err := d.followUp(tx, result)
		if err != nil {
			return nil, err
		}
		if result.Err == nil && result.FetchedAt.Before(response.OutdatedBefore) {
			result.Err = problem.ErrOutdated
		}
		found = d.judge(result.Response, progress, e.Day)
		if problem.IsAboutConsent(found.Trouble) {
			if found.Known, err = d.with.Directory.Entry(tx.Reader, e.ID); err != nil {
				return nil, err
			}
		}
		event := describe(found, e.event)
		if e.finish != nil {
			err = e.finish(tx, found, &event)
		}
		return []audit.Event{event}, err
	})
	switch {
	case err != nil:
		return Lookup{}, err
	case found.Record == nil:
		return found, &Failure{found}
	}
	return found, nil
}

// followUp settles the requests that a response has answered, and queues its webhook.
func (d *Desk) followUp(tx db.Tx, result directory.StoreResult) (request.Progress, error) {
	progress, err := d.with.Requests.Settle(tx, result)
	if err != nil {
		return progress, err
	}
	return progress, d.with.Watches.Note(tx, result, progress.Withdrawal.Exists())
}

// maskReason masks a reason with what is stored, and with a record that may not be stored yet.
func (d *Desk) maskReason(ctx context.Context, reason string, response lookup.Response) string {
	if reason != "" && response.Record != nil {
		reason = response.Record.MaskText(reason)
	}
	return d.with.Directory.MaskText(d.with.DB.Read(ctx), reason, response.ID)
}

// describe completes an audit entry with what is about to be shown.
func describe(found Lookup, e audit.Event) audit.Event {
	e.ConsentID = found.ID
	if found.Record == nil {
		e.Outcome = audit.Outcome(found.Trouble)
		if !pasted.IsID(found.ID) && problem.Explain(found.Trouble).TheirInput() {
			e.ConsentID, e.Detail = "", "a word that Attestr does not know" // it may be personal
		}
		return e
	}

	if found.Trouble != nil {
		e.Outcome = "stored copy: " + audit.Outcome(found.Trouble)
	}
	e.Detail = details(e.Detail, "verdict: "+string(found.Verdict.Answer))
	if !found.Day.IsZero() {
		e.Detail = details(e.Detail, "on "+found.Day.Format(time.DateOnly)+": "+string(found.DayVerdict.Answer))
	}
	return e
}

func details(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), "; ")
}

// get is a lookup for a person who is waiting. A fresh response may be reused.
func (d *Desk) get(ctx context.Context, e lookupRequest) (Lookup, error) {
	if err := problem.CheckID(e.ID); err != nil {
		return Lookup{}, err
	}
	return d.recordLookup(ctx, e, d.orStoredCopy(ctx, d.with.Lookup.Get(ctx, e.ID)))
}

// getAnew is get for a question that no earlier response can answer, not even one under way.
func (d *Desk) getAnew(ctx context.Context, e lookupRequest) (Lookup, error) {
	d.with.Lookup.Forget(e.ID)
	return d.get(ctx, e)
}

// check is a lookup that only a new response from Attestr can answer.
func (d *Desk) check(ctx context.Context, e lookupRequest) (Lookup, error) {
	if err := problem.CheckID(e.ID); err != nil {
		return Lookup{}, err
	}
	return d.recordLookup(ctx, e, d.with.Lookup.Check(ctx, e.ID))
}

// orStoredCopy lets the stored copy stand in while Attestr cannot be asked.
func (d *Desk) orStoredCopy(ctx context.Context, response lookup.Response) lookup.Response {
	switch {
	case response.Reused:
		d.with.Metrics.Answer("reused")
	case response.Err == nil:
		d.with.Metrics.Answer("fetched")
	case response.Unavailable():
		if stored := d.with.Directory.Copy(d.with.DB.Read(ctx), response.ID); stored.Record != nil {
			d.with.Metrics.Answer("stored")
			stored.Err = response.Err
			return stored
		}
	}
	return response
}

// severalAtOnce is how many lookups of one key press are under way together.
const severalAtOnce = 5

// each looks up several consents at once. If one fails at Attestr, the others still go on.
func each(ids []string, look func(id string) (Lookup, error)) ([]Lookup, error) {
	lookups := make([]Lookup, len(ids))
	var group errgroup.Group
	group.SetLimit(severalAtOnce)
	for i, id := range ids {
		group.Go(func() (err error) {
			lookups[i], err = look(id)
			return ownFault(err)
		})
	}
	return lookups, group.Wait()
}

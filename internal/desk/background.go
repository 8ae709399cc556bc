package desk

import (
	"context"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/problem"
)

// The programs that take turns at Attestr's rate, beside each API key.
const (
	listsProgram       = "lists"
	watchesProgram     = "watches"
	withdrawalsProgram = "withdrawals"
)

// Probe makes one real lookup for whoever tests the set-up.
func (d *Desk) Probe(ctx context.Context, q Query) (Lookup, error) {
	return d.check(ctx, lookupRequest{Query: q, event: audit.Event{Action: audit.Command, Detail: "check"}})
}

// WaitListTurn blocks until a list may make its next call. It fails while no lookup
// could be recorded, so that a full disk costs no calls.
func (d *Desk) WaitListTurn(ctx context.Context) error { return d.waitTurn(ctx, listsProgram) }

func (d *Desk) waitTurn(ctx context.Context, program string) error {
	if d.with.Log.Condition().Unwritable {
		if err := d.with.Log.Probe(ctx); err != nil {
			return err
		}
	}
	return d.with.Lookup.WaitTurn(ctx, program)
}

// CheckListed looks up one consent of a list, which source names for the audit log.
// decidedAt is when the caller last saw that the list still holds the consent.
func (d *Desk) CheckListed(ctx context.Context, q Query, source string, decidedAt time.Time) (Lookup, error) {
	return d.check(ctx, lookupRequest{Query: q, event: audit.Event{Action: audit.List, Detail: source}, decidedAt: decidedAt})
}

func recheck(id, why string, decidedAt time.Time) lookupRequest {
	return lookupRequest{Query: Query{By: audit.Portal, ID: id}, event: audit.Event{Action: audit.Recheck, Detail: why}, decidedAt: decidedAt}
}

// CheckWatched looks up the watched consents that are due, the longest unchecked first.
// Only one may run at a time.
func (d *Desk) CheckWatched(ctx context.Context) error {
	for {
		if id, err := d.with.Watches.Due(d.with.DB.Read(ctx)); id == "" {
			return err
		}
		if err := d.waitTurn(ctx, watchesProgram); err != nil {
			return err
		}
		decidedAt := d.with.Clock.Now()
		id, err := d.with.Watches.Claim(ctx)
		if id == "" || err != nil {
			return err
		}
		found, err := d.check(ctx, recheck(id, "watched", decidedAt))
		if err := ownFault(err); err != nil {
			return err
		}
		if found.Trouble != nil && !problem.IsAboutConsent(found.Trouble) {
			return d.with.Watches.Rest(ctx, id)
		}
	}
}

// ConfirmWithdrawals looks up the consents whose withdrawal is due to be confirmed.
func (d *Desk) ConfirmWithdrawals(ctx context.Context) error {
	withdrawals, err := d.with.Requests.DueWithdrawals(d.with.DB.Read(ctx))
	if err != nil {
		return err
	}
	for _, w := range withdrawals {
		if err := d.waitTurn(ctx, withdrawalsProgram); err != nil {
			return err
		}
		if err := d.with.DB.Write(ctx, func(tx db.Tx) error { return d.with.Requests.Postpone(tx, w) }); err != nil {
			return err
		}
		progress, err := d.with.Requests.Progress(d.with.DB.Read(ctx), w.ConsentID)
		if err != nil {
			return err
		}
		if _, err := d.check(ctx, recheck(w.ConsentID, "withdrawal", progress.DecidedAt(w))); ownFault(err) != nil {
			return err
		}
	}
	return nil
}

// reworkAtOnce keeps each transaction of Rework short.
const reworkAtOnce = 20

// Rework works each last known state out again from its stored copy, if the rules have
// changed. Each entry stores its rules' version, so the work goes on after a crash. Only one may run at a time.
func (d *Desk) Rework(ctx context.Context) error {
	version, after := d.with.Directory.RulesVersion(), int64(0)
	next := func() ([]directory.Rework, error) {
		if d.reworked == version {
			return d.with.Directory.Unjudged(d.with.DB.Read(ctx), reworkAtOnce)
		}
		return d.with.Directory.Outdated(d.with.DB.Read(ctx), after, reworkAtOnce)
	}
	pacer := d.with.DB.Pacer()
	for {
		reworks, err := next()
		if err != nil {
			return err
		}
		if len(reworks) == 0 {
			d.reworked = version
			return nil
		}
		if err := pacer.Write(ctx, func(tx db.Tx) error { return d.storeReworks(tx, reworks) }); err != nil {
			return err
		}
		after = reworks[len(reworks)-1].Place
	}
}

func (d *Desk) storeReworks(tx db.Tx, reworks []directory.Rework) error {
	for _, rework := range reworks {
		result, err := d.with.Directory.StoreRework(tx, rework)
		if err != nil {
			return err
		}
		if _, err := d.followUp(tx, result); err != nil {
			return err
		}
	}
	return nil
}

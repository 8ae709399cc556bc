package directory

import (
	"context"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/consent"
)

// changeAtOnce keeps each transaction short, so that other writes get a turn.
const changeAtOnce = 200

// Settle updates the stored state of each entry that has run out since it was stored.
// Filters and totals need that. Reading a single entry does not, since its state is worked
// out then.
func (d *Directory) Settle(ctx context.Context) error {
	pacer := d.DB.Pacer()
	for {
		due, err := d.DB.Read(ctx).TurnedEntries(d.Clock.Now(), 1)
		if err != nil || len(due) == 0 {
			return err
		}
		if err := pacer.Write(ctx, d.settleSome); err != nil {
			return err
		}
	}
}

func (d *Directory) settleSome(tx db.Tx) error {
	now := d.Clock.Now()
	rows, err := tx.TurnedEntries(now, changeAtOnce)
	if err != nil {
		return err
	}
	for _, row := range rows {
		e := d.open(row, accounts{})
		if err := tx.SetEntryState(row.ID, string(e.State), turnsAt(e.Last, now)); err != nil {
			return err
		}
	}
	return nil
}

// turnsAt is when time alone will next change an entry's state, or end a consent that has
// yet to begin. "Ends within" goes by it. It is zero if neither will happen.
func turnsAt(last consent.Snapshot, now time.Time) time.Time {
	if last.Answer == consent.NotValid && last.Ended == "" && last.Till.After(now) {
		return last.Till
	}
	return last.NextTurn(now)
}

// Prune deletes the stored copies that were last used before copiesBefore, and the links
// that were last given or used before linksBefore. An entry is deleted once nothing needs
// it.
func (d *Directory) Prune(ctx context.Context, copiesBefore, linksBefore time.Time) error {
	expiry := db.Expiry{CopiesBefore: copiesBefore, LinksBefore: linksBefore}
	pacer := d.DB.Pacer()
	var after int64
	for {
		ids, err := d.DB.Read(ctx).ExpiredEntries(expiry, after, changeAtOnce)
		if err != nil {
			return err
		}
		if len(ids) == 0 {
			return d.pruneAccounts(ctx)
		}
		if err := pacer.Write(ctx, func(tx db.Tx) error { return tx.PruneEntries(expiry, ids) }); err != nil {
			return err
		}
		after = ids[len(ids)-1]
	}
}

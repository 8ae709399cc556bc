package desk

import (
	"cmp"
	"context"
	"sync"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/pending"
	"github.com/consentdesk/consentdesk/internal/saved"
)

const (
	callerStateLife  = time.Hour
	callerStateBytes = 8 << 20 // bytes
	// checkLife is how long after a check its result may be used for a reply.
	checkLife = 10 * time.Minute
	// confirmationLife is how long a caller stays confirmed. A new search for them ends it sooner.
	confirmationLife = 15 * time.Minute
)

// callerState is what an operator has done about one consent during a call. It is in
// memory only, and holds nothing personal. Every page works without it.
type callerState struct {
	foundBy       []string // hashes of the values that the search went by
	confirmation  Confirmation
	confirmedAt   time.Time
	confirmedAs   directory.Owner // whose the consent was then
	confirmedWith []string        // all the consents that its customer had then
	checkedAt     time.Time
	trouble       error    // why that check gave no new record
	toErase       []string // the consents that the page for erasing this customer showed as ticked
}

func (n callerState) size() int { return 384 + 32*(len(n.foundBy)+len(n.toErase)+len(n.confirmedWith)) }

type callerStates struct {
	mu    sync.Mutex
	store *pending.Store[callerState]
}

func (c *callerStates) get(operatorID int64, consentID string) callerState {
	note, _ := c.store.Get(operatorID, consentID)
	return note
}

func (c *callerStates) edit(operatorID int64, consentIDs []string, edit func(*callerState)) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, id := range consentIDs {
		note := c.get(operatorID, id)
		edit(&note)
		c.store.Put(operatorID, id, note)
	}
}

// within reports whether t is in the past, and less than stretch ago.
func (d *Desk) within(t time.Time, stretch time.Duration) bool {
	age := d.with.Clock.Now().Sub(t)
	return 0 <= age && age < stretch
}

// Row is a consent in a list that an operator can check.
type Row struct {
	saved.Item
	// Checked is nil until the operator has checked it. The row's state is then its verdict.
	Checked *Lookup
}

// checkRow looks a consent up for a list of rows. decidedAt is when the operator asked for all of them.
func (d *Desk) checkRow(ctx context.Context, q Query, where string, decidedAt time.Time) (Lookup, error) {
	finish := func(tx db.Tx, found Lookup, _ *audit.Event) error {
		_, err := d.visit(tx, q, found, false)
		return err
	}
	event := audit.Event{Action: audit.View, Detail: where}
	found, err := d.get(ctx, lookupRequest{Query: q, event: event, decidedAt: decidedAt, finish: finish})
	if ownFault(err) == nil {
		d.callers.edit(q.By.OperatorID, []string{q.ID}, func(n *callerState) { n.checkedAt, n.trouble = d.with.Clock.Now(), found.Trouble })
	}
	return found, err
}

// rows works out the verdict of each consent that the operator has checked. It uses the
// stored copy as it is now, so a row and a reply agree, and both include any newer answer
// that another operator has fetched.
func (d *Desk) rows(ctx context.Context, operatorID int64, entries []directory.Entry) ([]Row, error) {
	items, err := d.with.Saved.Items(ctx, operatorID, entries)
	if err != nil {
		return nil, err
	}
	r := d.with.DB.Read(ctx)
	rows := make([]Row, len(items))
	for i, item := range items {
		rows[i].Item = item
		note := d.callers.get(operatorID, item.ID)
		if !d.within(note.checkedAt, checkLife) {
			continue
		}
		progress, err := d.with.Requests.Progress(r, item.ID)
		if err != nil {
			return nil, err
		}
		stored := d.with.Directory.Copy(r, item.ID)
		if !item.CheckedAt.After(note.checkedAt) {
			stored.Err = note.trouble
		}
		if !stored.Unavailable() && stored.Err != nil {
			stored.Record = nil
		}
		checked := d.judge(stored, progress, time.Time{})
		if item.State != directory.Gone && item.State != directory.Unchecked {
			rows[i].State = directory.State(cmp.Or(checked.Verdict.Answer, consent.Unknown))
		}
		rows[i].Checked = &checked
	}
	return rows, nil
}

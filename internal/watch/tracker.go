// Package watch notices changes to watched consents. The Tracker compares every
// answer with the last one, and the Checker asks for answers that nobody else does.
package watch

import (
	"errors"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/webhook"
)

// Tracker keeps the schedule of each watched consent, and announces its changes.
type Tracker struct {
	Directory *directory.Directory
	Outbox    *webhook.Outbox
}

// Follow starts watching a consent from its last known state, unless someone
// already is.
func (t *Tracker) Follow(tx db.Tx, id string) error {
	if _, err := tx.Watch(id); !errors.Is(err, db.ErrNotFound) {
		return err
	}
	entry, err := t.Directory.Entry(tx.Reader, id)
	if err != nil {
		return err
	}
	return tx.PutWatch(scheduled(db.Watch{ConsentID: id}, entry.Last, entry.CheckedAt))
}

// Observe is a directory.Observer. A change and its webhook share its transaction.
func (t *Tracker) Observe(tx db.Tx, s directory.Sighting) error {
	w, err := tx.Watch(s.ID)
	if errors.Is(err, db.ErrNotFound) {
		return nil
	}
	if err != nil {
		return err
	}

	if s.Record != nil && !s.Record.Ended(s.At) {
		w.EndedAt = time.Time{}
	} else if w.EndedAt.IsZero() {
		w.EndedAt = s.At
	}

	// Our own doubt about a withdrawal is no news; Attestr's confirmation will be.
	seenBefore := s.Before.Answer != "" || s.Before.Missing
	if seenBefore && len(s.After.ChangesSince(s.Before)) > 0 {
		w.ChangedAt = s.At
		after := told(s.After)
		if after.Answer == consent.Valid && !s.Withdrawal.RequestedAt.IsZero() {
			after.Answer = consent.Unknown
		}
		if err := t.Outbox.Announce(tx, s.ID, told(s.Before), after, s.At); err != nil {
			return err
		}
	}
	return tx.PutWatch(scheduled(w, s.After, s.At))
}

// told leaves out what was last known of a consent that Attestr no longer has.
func told(s consent.Snapshot) consent.Snapshot {
	if s.Missing {
		return consent.Snapshot{Number: s.Number, Answer: consent.Unknown, Missing: true}
	}
	return s
}

// scheduled notes when time alone will next change the verdict.
func scheduled(w db.Watch, s consent.Snapshot, checkedAt time.Time) db.Watch {
	w.CheckedAt, w.TurnsAt, w.EndsAt = checkedAt, time.Time{}, time.Time{}
	switch {
	case s.Missing:
	case s.From.After(checkedAt):
		w.TurnsAt = s.From
	case s.Answer != consent.NotValid:
		w.TurnsAt = s.NextTurn(checkedAt)
		if s.Till.After(checkedAt) {
			w.EndsAt = s.Till
		}
	}
	return w
}

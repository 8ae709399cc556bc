// Package watch notices changes to watched consents. The Tracker compares every
// answer with the last one, and the Checker asks for answers that nobody else does.
package watch

import (
	"errors"
	"slices"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/internal/lookup"
	"github.com/consentdesk/consentdesk/internal/webhook"
)

// Tracker keeps the last known state of each watched consent.
type Tracker struct {
	Keys   *keyring.Keyring
	Outbox *webhook.Outbox
}

func place(id string) keyring.Place { return keyring.Place{"watches.snapshot", id} }

// Follow starts watching a consent from its stored copy, unless someone already is.
func (t *Tracker) Follow(tx db.Tx, id string) error {
	if _, err := tx.Watch(id); !errors.Is(err, db.ErrNotFound) {
		return err
	}
	w := db.Watch{ConsentID: id}
	stored, err := tx.CopySnapshot(id)
	if errors.Is(err, db.ErrNotFound) {
		return tx.PutWatch(w)
	} else if err != nil {
		return err
	}
	snapshot, err := lookup.OpenSnapshot(t.Keys, id, stored.Snapshot)
	if err != nil {
		return err
	}
	return t.put(tx, w, snapshot, stored.FetchedAt)
}

// Observe is a lookup.Observer. A change and its webhook share its transaction.
func (t *Tracker) Observe(tx db.Tx, s lookup.Sighting) error {
	w, err := tx.Watch(s.ID)
	if errors.Is(err, db.ErrNotFound) {
		return nil
	} else if err != nil {
		return err
	}
	now := s.Circumstances.Now
	before, err := keyring.OpenJSON[consent.Snapshot](t.Keys, place(s.ID), w.Snapshot)
	seenBefore := err == nil && w.Snapshot != nil

	after := before.Gone()
	if s.Record != nil {
		after = s.Record.Snapshot(s.Circumstances)
	}
	if s.Record != nil && !s.Record.Ended(now) {
		w.EndedAt = time.Time{}
	} else if w.EndedAt.IsZero() {
		w.EndedAt = now
	}

	changes := after.ChangesSince(before)
	onlyVerdict := !slices.ContainsFunc(changes, func(c consent.Change) bool { return c.Kind != consent.ChangedVerdict })
	switch {
	case !seenBefore || len(changes) == 0:
	case onlyVerdict && after.Answer == consent.Unknown && !s.Circumstances.WithdrawalAt.IsZero():
		after = before // our own doubt is no news; Attestr's confirmation will be
	default:
		w.ChangedAt = now
		if err := t.Outbox.Announce(tx, s.ID, before, after, now); err != nil {
			return err
		}
	}
	return t.put(tx, w, after, now)
}

func (t *Tracker) put(tx db.Tx, w db.Watch, s consent.Snapshot, checkedAt time.Time) (err error) {
	w.CheckedAt, w.TurnsAt, w.EndsAt = checkedAt, time.Time{}, time.Time{}
	switch {
	case s.From.After(checkedAt):
		w.TurnsAt = s.From
	case s.Answer != consent.NotValid && s.Till.After(checkedAt):
		w.TurnsAt, w.EndsAt = s.Till, s.Till
	}
	if w.Snapshot, err = keyring.SealJSON(t.Keys, place(w.ConsentID), s); err != nil {
		return err
	}
	return tx.PutWatch(w)
}

// Package watch announces the changes of watched consents, and says when each is due
// for a check. It never calls Attestr.
package watch

import (
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/webhook"
)

// watchedAfterEnd is how long an ended consent is still checked, in case it is renewed.
const watchedAfterEnd = 7 * 24 * time.Hour

// Service keeps the schedule of each watched consent.
type Service struct {
	DB        *db.DB
	Directory *directory.Directory
	Outbox    *webhook.Outbox
	Now       func() time.Time
	Zone      *time.Location // where the budget's day starts
	Interval  time.Duration
	Budget    int // lookups a day

	restUntil time.Time // only the one background check reads and writes it
}

// Stopped reports whether a watch is no longer checked. endedAt is when a lookup first
// showed that its consent had ended.
func (s *Service) Stopped(endedAt time.Time) bool {
	return !endedAt.IsZero() && s.Now().Sub(endedAt) > watchedAfterEnd
}

// Follow starts watching a consent from its last known state, unless someone already is.
func (s *Service) Follow(tx db.Tx, id string) error {
	w, err := tx.Watch(id)
	if err != nil || w.ConsentID != "" && !s.Stopped(w.EndedAt) {
		return err
	}
	entry, err := s.Directory.Entry(tx.Reader, id)
	if err != nil {
		return err
	}
	return tx.PutWatch(scheduled(db.Watch{ConsentID: id, ChangedAt: w.ChangedAt}, entry.Last, entry.CheckedAt))
}

// Note queues the webhook for what a lookup changed, and schedules the next check.
// withdrawing is set while a withdrawal is unconfirmed.
func (s *Service) Note(tx db.Tx, seen directory.StoreResult, withdrawing bool) error {
	if !seen.Stored {
		return nil
	}
	w, err := tx.Watch(seen.ID)
	if w.ConsentID == "" {
		return err
	}
	if seen.Record != nil && !seen.Record.Ended(seen.FetchedAt) {
		w.EndedAt = time.Time{}
	} else if w.EndedAt.IsZero() {
		w.EndedAt = seen.FetchedAt
	}

	if isNews(seen) {
		w.ChangedAt = s.Now()
		before, after := forAnnouncement(seen.Before), forAnnouncement(seen.After)
		if after.Answer == consent.Valid && withdrawing {
			after.Answer = consent.Unknown
		}
		if err := s.announce(tx, seen.ID, before, after); err != nil {
			return err
		}
	}
	return tx.PutWatch(scheduled(w, seen.After, seen.FetchedAt))
}

// isNews reports whether a watcher should hear of a lookup.
func isNews(seen directory.StoreResult) bool {
	switch {
	case seen.Before.Answer == "" && !seen.Before.Missing: // a watcher may have been relying on it
		return seen.After.Answer != consent.Valid
	case seen.Reworked: // the record is the same, and only our reading of it differs
		return seen.After.Answer != seen.Before.Answer
	}
	return len(seen.After.ChangesSince(seen.Before)) > 0
}

// forAnnouncement returns what the webhook may say of a snapshot. It leaves out what was
// last known of a consent that Attestr no longer has.
func forAnnouncement(s consent.Snapshot) consent.Snapshot {
	if s.Missing || s.Answer == "" {
		return consent.Snapshot{Number: s.Number, Answer: consent.Unknown, Missing: s.Missing}
	}
	return s
}

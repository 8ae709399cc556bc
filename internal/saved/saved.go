// Package saved owns what each operator keeps: saved lookups with their notes,
// and what they last saw of each consent. It never calls Attestr.
package saved

import (
	"context"
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/internal/lookup"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/watch"
)

// MaxNote limits a note, in characters.
const MaxNote = 1000

// Service keeps operators' saved lookups and visits.
type Service struct {
	DB      *db.DB
	Keys    *keyring.Keyring
	Log     *audit.Log
	Tracker *watch.Tracker
	Now     func() time.Time
}

// Bookmark is an operator's saved lookup. It is zero if they have not saved it.
type Bookmark struct {
	Saved, Watch bool
	Note         string // not masked
}

func place(column string, operatorID int64, consentID string) keyring.Place {
	return keyring.Place{column, strconv.FormatInt(operatorID, 10), consentID}
}

func (s *Service) bookmark(operatorID int64, consentID string, row db.Saved) (Bookmark, error) {
	note, err := s.Keys.Open(place("saved_lookups.note", operatorID, consentID), row.Note)
	return Bookmark{Saved: !row.SavedAt.IsZero(), Watch: row.Watch, Note: string(note)}, err
}

// Save saves a lookup, or updates it. Notes are shown masked, so masks that come
// back in an edited note stand for what they hid.
func (s *Service) Save(ctx context.Context, by audit.Actor, consentID, note string, watched bool) error {
	note = strings.TrimSpace(strings.ReplaceAll(note, "\r\n", "\n"))
	if err := errors.Join(lookup.CheckID(consentID), problem.CheckLength("note", note, MaxNote)); err != nil {
		return err
	}
	event := audit.Event{Action: audit.Save, ConsentID: consentID}
	if watched {
		event.Detail = "watched"
	}
	return s.Log.Do(ctx, by, event, func(tx db.Tx) error {
		known, err := tx.Acquaintance(by.OperatorID, consentID)
		if err != nil {
			return err
		}
		old, _ := s.bookmark(by.OperatorID, consentID, known.Saved) // a damaged note can be written over
		sealed := s.Keys.Seal(place("saved_lookups.note", by.OperatorID, consentID), []byte(consent.Unmask(note, old.Note)))
		if err := tx.PutSaved(by.OperatorID, consentID, db.Saved{SavedAt: s.Now(), Watch: watched, Note: sealed}); err != nil {
			return err
		}
		if watched {
			return s.Tracker.Follow(tx, consentID)
		}
		return tx.DropUnwantedWatch(consentID)
	})
}

// Unsave removes a saved lookup.
func (s *Service) Unsave(ctx context.Context, by audit.Actor, consentID string) error {
	if err := lookup.CheckID(consentID); err != nil {
		return err
	}
	return s.Log.Do(ctx, by, audit.Event{Action: audit.Unsave, ConsentID: consentID}, func(tx db.Tx) error {
		return errors.Join(tx.DeleteSaved(by.OperatorID, consentID), tx.DropUnwantedWatch(consentID))
	})
}

// WatchAll saves and watches consents, keeping any notes that they have.
func (s *Service) WatchAll(ctx context.Context, by audit.Actor, consentIDs []string) error {
	const atOnce = 1000 // so that other writes get a turn
	for len(consentIDs) > 0 {
		some := consentIDs[:min(atOnce, len(consentIDs))]
		consentIDs = consentIDs[len(some):]
		event := audit.Event{Action: audit.Save, Detail: "watched " + strconv.Itoa(len(some)) + " from a list"}
		err := s.Log.Do(ctx, by, event, func(tx db.Tx) error {
			for _, id := range some {
				if err := errors.Join(tx.WatchSaved(by.OperatorID, id, s.Now()), s.Tracker.Follow(tx, id)); err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

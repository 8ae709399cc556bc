// Package saved owns each operator's saved lookups, with their notes. It never
// calls Attestr.
package saved

import (
	"context"
	"crypto/sha256"
	"fmt"
	"strconv"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/watch"
)

// MaxNote limits a note, in characters.
const MaxNote = 1000

// Service keeps operators' saved lookups.
type Service struct {
	DB        *db.DB
	Keys      *keyring.Keyring
	Log       *audit.Log
	Directory *directory.Directory
	Watches   *watch.Service
	Now       func() time.Time
}

// Bookmark is an operator's saved lookup. It is zero if they have not saved it.
type Bookmark struct {
	Saved, Watch bool
	WatchStopped bool   // its consent ended a while ago
	Note         string // as typed, since only its author sees it
	// Version stands for the stored note. A form carries it back, to show which note its page had.
	Version string
}

// NewerNoteError refuses to replace or remove a note that was saved after the form's page was made.
type NewerNoteError struct{ Stored Bookmark }

func (*NewerNoteError) Error() string { return "a newer note has been saved" }

func notePlace(operatorID int64, consentID string) keyring.Place {
	return keyring.Place{"saved_lookups.note", strconv.FormatInt(operatorID, 10), consentID}
}

// Open reads a saved lookup. A damaged note says so, and can be written over.
func (s *Service) Open(operatorID int64, row db.Saved) Bookmark {
	note, err := s.Keys.Open(notePlace(operatorID, row.ConsentID), row.Note)
	if err != nil {
		note = []byte("(The stored note is damaged.)")
	}
	stopped := row.Watch && s.Watches.Stopped(row.EndedAt)
	return Bookmark{
		Saved: !row.SavedAt.IsZero(), Watch: row.Watch && !stopped, WatchStopped: stopped,
		Note: string(note), Version: fmt.Sprintf("%x", sha256.Sum256(note)),
	}
}

// keepNewerNote fails if storing a form would lose a note that its page did not show. A
// post without a version, as from a script, replaces any note.
func (s *Service) keepNewerNote(tx db.Tx, operatorID int64, consentID string, posted Bookmark) error {
	rows, err := tx.SavedAmong(operatorID, []string{consentID})
	if err != nil || len(rows) == 0 || posted.Version == "" {
		return err
	}
	stored := s.Open(operatorID, rows[0])
	if stored.Version == posted.Version || stored.Note == posted.Note || stored.Note == "" {
		return nil
	}
	return &NewerNoteError{Stored: stored}
}

// Save saves a lookup with the note and the watch that were posted, or updates it.
func (s *Service) Save(ctx context.Context, by audit.Actor, consentID string, posted Bookmark) error {
	if err := problem.CheckID(consentID); err != nil {
		return err
	}
	if err := problem.CheckLength("note", posted.Note, MaxNote); err != nil {
		return err
	}

	event := audit.Event{Action: audit.Save, ConsentID: consentID}
	if posted.Watch {
		event.Detail = "watched"
	}
	return s.Log.Do(ctx, by, event, func(tx db.Tx) error {
		if err := s.keepNewerNote(tx, by.OperatorID, consentID, posted); err != nil {
			return err
		}
		sealed := s.Keys.Seal(notePlace(by.OperatorID, consentID), []byte(posted.Note))
		if err := tx.PutSaved(by.OperatorID, db.Saved{ConsentID: consentID, SavedAt: s.Now(), Watch: posted.Watch, Note: sealed}); err != nil {
			return err
		}
		if posted.Watch {
			return s.Watches.Follow(tx, consentID)
		}
		return tx.DropUnwantedWatch(consentID)
	})
}

// Unsave removes a saved lookup. version is that of the note which the operator saw.
func (s *Service) Unsave(ctx context.Context, by audit.Actor, consentID, version string) error {
	if err := problem.CheckID(consentID); err != nil {
		return err
	}
	return s.Log.Do(ctx, by, audit.Event{Action: audit.Unsave, ConsentID: consentID}, func(tx db.Tx) error {
		if err := s.keepNewerNote(tx, by.OperatorID, consentID, Bookmark{Version: version}); err != nil {
			return err
		}
		if err := tx.DeleteSaved(by.OperatorID, consentID); err != nil {
			return err
		}
		return tx.DropUnwantedWatch(consentID)
	})
}

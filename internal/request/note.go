package request

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/internal/problem"
)

// MaxNotes limits the notes on one request.
const MaxNotes = 100

var errTooManyNotes = problem.Conflict("The note was not added: the limit is 100 notes on one request. Keep the conversation in the helpdesk.")

// Note is something that was added to a request later. Only operators see it.
type Note struct {
	By   Author
	At   time.Time
	Text string // masked
}

func notePlace(reference string, position int) keyring.Place {
	return keyring.Place{"request_notes.text", reference, strconv.Itoa(position)}
}

// Notes returns a request's notes, the oldest first.
func (s *Service) Notes(r db.Reader, reference string) ([]Note, error) {
	rows, err := r.RequestNotes(reference)
	notes := make([]Note, len(rows))
	for i, row := range rows {
		notes[i] = Note{By: Author(row.By), At: row.WrittenAt, Text: s.openText(notePlace(reference, row.Position), row.Text)}
	}
	return notes, err
}

// AddNote adds masked text to a request that was read in the same transaction.
func (s *Service) AddNote(tx db.Tx, r Request, by audit.Actor, text string) error {
	if r.Notes >= MaxNotes {
		return errTooManyNotes
	}
	sealed := s.seal(notePlace(r.Reference, r.Notes), text)
	return tx.AddRequestNote(r.Reference, db.RequestNote{Position: r.Notes, By: authorOf(by), WrittenAt: s.Clock.Now(), Text: sealed})
}

// Join adds a repeated request to the earlier one as a note, and reports whether it did. It
// adds no note for a retry, in which the same author says the same again, or if there is no
// room. If the repeat was received on an earlier day, the request is due from that day.
func (s *Service) Join(tx db.Tx, earlier Request, n New) (bool, error) {
	text := strings.TrimSpace("The customer asked again. " + n.Reason)
	receivedSooner := earlier.Waiting() && s.day(n.ReceivedAt) < s.day(earlier.ReceivedAt)
	if receivedSooner {
		month, dueAt := s.schedule(n.Kind, n.ReceivedAt)
		schedule := db.Schedule{Reference: earlier.Reference, ReceivedAt: n.ReceivedAt, Month: month, DueAt: dueAt}
		if err := tx.SetSchedules([]db.Schedule{schedule}); err != nil {
			return false, err
		}
		text = strings.TrimSpace("The customer first asked on " + s.day(n.ReceivedAt) + ". " + n.Reason)
	}
	notes, err := s.Notes(tx.Reader, earlier.Reference)
	if err != nil || len(notes) >= MaxNotes {
		return false, err
	}
	author := authorOf(n.By)
	byThem := func(a Author) bool { return a.OperatorID == author.OperatorID && a.KeyName == author.KeyName }
	saidBefore := slices.ContainsFunc(notes, func(note Note) bool { return byThem(note.By) && note.Text == text })
	if isRetry := saidBefore || byThem(earlier.ReceivedBy) && earlier.Reason == n.Reason; isRetry && !receivedSooner {
		return false, nil
	}
	return true, s.AddNote(tx, earlier, n.By, text)
}

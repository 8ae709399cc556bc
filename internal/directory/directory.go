// Package directory owns what the portal knows of each consent without asking
// Attestr: one entry, with its last known state, its stored copy, what it can be
// found by, and what the business has said about its customer.
package directory

import (
	"log/slog"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/clock"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/keyring"
)

// Directory reads and writes entries.
type Directory struct {
	DB     *db.DB
	Keys   *keyring.Keyring
	Rules  *consent.Rules
	Clock  *clock.Clock
	Logger *slog.Logger
	// Credentials is the Fingerprint of the token and address that answers come by.
	Credentials string
	// Guest is set in a command whose rules are not the portal's, as when an admin tries a
	// meaning out. It stores the records that it fetches, and leaves the portal to judge them.
	Guest bool
}

// State is a consent's last known state. The values are stored.
type State string

// The states. The first three are a verdict's answers.
const (
	Valid     = State(consent.Valid)
	NotValid  = State(consent.NotValid)
	Unknown   = State(consent.Unknown)
	Gone      = State("gone")
	Unchecked = State("unchecked")
)

// States lists them all.
var States = []State{Valid, NotValid, Unknown, Gone, Unchecked}

// Entry is what is known of a consent. All that it exports is masked.
type Entry struct {
	ID          string
	State       State
	Last        consent.Snapshot
	CheckedAt   time.Time // when Attestr said so; zero if it is unchecked
	LinkedAt    time.Time // zero if the business has not given it
	Withdrawing bool
	Stop        db.Stop
	Requests    []db.WaitingRequest
	Damaged     bool // something that is stored of it does not open

	rowID  int64
	link   Link
	holder holder
}

// Known reports whether the portal stores anything about the consent.
func (e Entry) Known() bool { return e.rowID != 0 }

// Over reports whether the consent is known to have ended. A consent that had not begun
// at its last check was not valid then, but it has not ended, and may be valid by now.
func (e Entry) Over() bool {
	notBegun := e.Last.Answer == consent.NotValid && e.Last.Ended == ""
	return e.State == Gone || e.State == NotValid && !notBegun
}

// Given is what the business has said about the consent, masked.
func (e Entry) Given() Link { return e.link.masked() }

// Unmasked is Given for an operator who has asked to see personal details.
func (e Entry) Unmasked() Link { return e.link }

func snapshotPlace(id string) keyring.Place { return keyring.Place{"directory.snapshot", id} }

// stateOf works out a last known state. A consent never stays valid past its end date.
func stateOf(last consent.Snapshot, withdrawing bool, now time.Time) State {
	answer := last.AnswerAt(now)
	switch {
	case last.Missing:
		return Gone
	case answer == "":
		return Unchecked
	case answer == consent.Valid && withdrawing:
		return Unknown
	}
	return State(answer)
}

// open never fails, since one damaged row must not take a whole page with it.
func (d *Directory) open(row db.Entry, known accounts) Entry {
	e := Entry{ID: row.ConsentID, State: Unchecked, LinkedAt: row.LinkedAt, Withdrawing: row.Withdrawing, rowID: row.ID}
	link, err := keyring.OpenJSON[Link](d.Keys, linkPlace(e.ID), row.Link)
	e.link, e.Damaged = link, err != nil
	if row.Snapshot == nil || known.foreign(row.Account) {
		return e
	}

	e.CheckedAt = row.CheckedAt
	last, err := keyring.OpenJSON[consent.Snapshot](d.Keys, snapshotPlace(e.ID), row.Snapshot)
	if err != nil {
		e.State, e.Damaged = Unknown, true
		return e
	}
	e.Last = last.In(d.Rules.Zone())
	e.State = stateOf(last, row.Withdrawing, d.Clock.Now())
	return e
}

// openAll also reads the stops and the requests that wait, which outlast an entry.
func (d *Directory) openAll(r db.Reader, rows []db.Entry) ([]Entry, error) {
	if len(rows) == 0 {
		return nil, nil
	}
	known, err := d.accounts(r)
	if err != nil {
		return nil, err
	}
	entries, ids := make([]Entry, len(rows)), make([]string, len(rows))
	for i, row := range rows {
		entries[i], ids[i] = d.open(row, known), row.ConsentID
		if !entries[i].CheckedAt.IsZero() {
			entries[i].holder = d.openHolder(r, row)
		}
	}
	stops, err := r.Stops(ids...)
	if err != nil {
		return nil, err
	}
	waiting, err := r.WaitingRequests(ids)
	requests := map[string][]db.WaitingRequest{}
	for _, request := range waiting {
		requests[request.ConsentID] = append(requests[request.ConsentID], request)
	}
	for i, id := range ids {
		entries[i].Stop, entries[i].Requests = stops[id], requests[id]
	}
	return entries, err
}

// Entries returns an entry for each ID, in order. A consent that the portal does
// not know is unchecked.
func (d *Directory) Entries(r db.Reader, ids []string) ([]Entry, error) {
	stored, err := r.Entries(ids)
	if err != nil {
		return nil, err
	}
	byID := make(map[string]db.Entry, len(stored))
	for _, row := range stored {
		byID[row.ConsentID] = row
	}
	rows := make([]db.Entry, len(ids))
	for i, id := range ids {
		rows[i] = byID[id]
		rows[i].ConsentID = id
	}
	return d.openAll(r, rows)
}

// Entry is Entries for one consent.
func (d *Directory) Entry(r db.Reader, id string) (Entry, error) {
	row, err := r.Entry(id)
	if err != nil {
		return Entry{}, err
	}
	row.ConsentID = id
	entries, err := d.openAll(r, []db.Entry{row})
	if err != nil {
		return Entry{}, err
	}
	return entries[0], nil
}

// IDs returns the entries' consent IDs.
func IDs(entries []Entry) []string {
	ids := make([]string, len(entries))
	for i, e := range entries {
		ids[i] = e.ID
	}
	return ids
}

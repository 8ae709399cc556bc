package directory

import (
	"cmp"
	"errors"
	"sync"
	"time"

	"github.com/consentdesk/consentdesk/attestr"
	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/lookup"
	"github.com/consentdesk/consentdesk/internal/problem"
)

// StoreResult says what Store did with a response.
type StoreResult struct {
	// Response is the newest that any process has had.
	lookup.Response
	// Trusted is set if the response is a record or a "not found" from the consent's own Attestr account.
	Trusted bool
	// Stored is set if the response was newer than the stored one. Before and After are then
	// the old and the new state, without regard to requests. Before is zero the first time.
	Stored        bool
	Before, After consent.Snapshot
	// Erased is set if it was not stored, because the consent was erased after the lookup was decided on.
	Erased bool
	// Reworked is set if the record is the stored copy, read by new rules.
	Reworked bool
}

// PreparedEntry is a response with what the directory would store of it.
type PreparedEntry struct {
	response lookup.Response
	summary  func() summary
}

// Prepare does the costly part of Store outside the transaction. A reused response
// has nearly always been stored already, so for that one the work is done only if it is needed.
func (d *Directory) Prepare(response lookup.Response) PreparedEntry {
	f := PreparedEntry{response: response, summary: sync.OnceValue(func() summary { return d.summarise(response) })}
	if response.Err == nil && !response.Reused {
		f.summary()
	}
	return f
}

// Store keeps a response if it is newer than what is stored, and otherwise returns what
// is stored. It keeps nothing of another Attestr account's consent, or of one that was
// erased after the lookup was decided on.
func (d *Directory) Store(tx db.Tx, f PreparedEntry, decidedAt time.Time) (StoreResult, error) {
	s, err := d.store(tx, f, decidedAt)
	if d.Guest && s.Record != nil {
		return StoreResult{Response: s.Response}, err
	}
	return s, err
}

func (d *Directory) store(tx db.Tx, f PreparedEntry, decidedAt time.Time) (StoreResult, error) {
	s := StoreResult{Response: f.response}
	if s.Err != nil && !problem.IsAbsent(s.Err) {
		if s.Record == nil {
			return s, nil
		}
		return s, tx.TouchEntry(s.ID, d.Clock.Now()) // a copy that is shown is kept for longer
	}
	if s.Reused {
		if stored, err := tx.HasAnswer(s.ID, s.AskedAt, s.FetchedAt); stored || err != nil {
			return StoreResult{Response: s.Response, Trusted: stored}, err
		}
	}
	row, err := tx.Entry(s.ID)
	if err != nil {
		return s, err
	}
	row.ConsentID = s.ID
	if s.Trusted, err = d.fromItsAccount(tx, row, s.Response); !s.Trusted {
		return s, err
	}
	if newer, ok := d.newerThan(tx.Reader, row, s.Response); ok {
		s.Response = newer
		return s, nil
	}
	if row.Snapshot == nil {
		return d.storeFirst(tx, row, f, decidedAt)
	}
	return d.replace(tx, row, f)
}

// fromItsAccount reports whether a response is known to come from the entry's own account.
func (d *Directory) fromItsAccount(tx db.Tx, row db.Entry, response lookup.Response) (bool, error) {
	if response.Record == nil {
		known, err := d.accounts(tx.Reader)
		return err == nil && known.speakFor(row.Account), err
	}
	known, err := d.noteAccount(tx, d.accountOf(response.Record))
	return err == nil && !known.foreign(row.Account), err
}

func (d *Directory) accountOf(record *consent.Record) string {
	return cmp.Or(record.Account(), unnamedAccount(d.Credentials))
}

// newerThan returns the stored response if it was asked for later than this one. If the
// two calls overlapped, the record with the later "updated" time wins instead. A stored time
// in the future came from a wrong clock, so it is ignored.
func (d *Directory) newerThan(r db.Reader, row db.Entry, response lookup.Response) (lookup.Response, bool) {
	if row.CheckedAt.Before(response.AskedAt.Truncate(time.Millisecond)) || row.CheckedAt.After(d.Clock.Now()) {
		return lookup.Response{}, false
	}
	stored, newer := d.openCopy(r, row.ConsentID), row.AskedAt.After(response.AskedAt)
	if stored.Record == nil {
		stored.Err = errNotFound
		return stored, newer && d.lastSnapshot(row).Missing
	}
	if overlapped := !row.AskedAt.After(response.FetchedAt); overlapped && response.Record != nil {
		ours, theirs := response.Record.Updated.At, stored.Record.Updated.At
		if !ours.IsZero() && !theirs.IsZero() && !ours.Equal(theirs) {
			newer = theirs.After(ours)
		}
	}
	return stored, newer
}

// errNotFound is Attestr's answer for a consent that it does not have.
var errNotFound = &attestr.Error{Kind: attestr.KindNotFound, Code: 4002}

// storeFirst is for a consent that has no last known state. Neither an erasure nor a
// "not found" need have left an entry, so it looks for them in the consent's history.
func (d *Directory) storeFirst(tx db.Tx, row db.Entry, f PreparedEntry, decidedAt time.Time) (StoreResult, error) {
	s := StoreResult{Response: f.response, Trusted: true}
	if s.Record == nil && row.ID == 0 { // a mistyped ID gets no entry unless someone watches it
		switch watch, err := tx.Watch(s.ID); {
		case err != nil || watch.ConsentID == "" && !pasted.IsID(s.ID): // any other word may be personal
			return s, err
		case watch.ConsentID == "":
			return s, tx.NoteMissing(s.ID, s.AskedAt)
		}
	}
	if s.AskedAt.Before(decidedAt) {
		decidedAt = s.AskedAt
	}
	history, err := tx.History(s.ID, d.Clock.Now())
	switch s.Erased = !history.ErasedAt.Before(decidedAt.Truncate(time.Millisecond)); {
	case err != nil || s.Erased:
		return s, err
	case s.Record != nil && history.MissingAt.After(s.AskedAt):
		return StoreResult{Response: lookup.Response{ID: s.ID, Err: errNotFound}}, nil
	}
	return d.replace(tx, row, f)
}

// replace stores a response. If Attestr no longer has the consent, it deletes the copy,
// so that an outage cannot show it again, and keeps the last known state.
func (d *Directory) replace(tx db.Tx, row db.Entry, f PreparedEntry) (StoreResult, error) {
	s := StoreResult{Response: f.response, Trusted: true, Stored: true, Before: d.lastSnapshot(row)}
	row.AskedAt, row.CheckedAt, row.UsedAt = s.AskedAt, s.FetchedAt, s.FetchedAt
	if s.Record == nil {
		s.After = s.Before
		s.After.Missing = true
		return s, errors.Join(d.file(tx, row, d.summariseWithoutCopy(s.After)), tx.DeleteCopy(s.ID))
	}
	made := f.summary()
	if d.Guest || !d.Clock.Believable() && changedByTimeAlone(s.Before, made.snapshot) {
		made.snapshot, made.unjudged = s.Before, d.Guest
	}
	s.After, row.Account = made.snapshot, d.accountOf(s.Record)
	stored := db.Copy{ConsentID: s.ID, FetchedAt: s.FetchedAt, AttestrID: s.AttestrID, Body: d.Keys.Seal(bodyPlace(s.ID), s.Raw)}
	return s, errors.Join(d.file(tx, row, made), tx.PutCopy(stored))
}

func changedByTimeAlone(before, after consent.Snapshot) bool {
	changes := after.ChangesSince(before)
	return len(changes) == 1 && changes[0].Kind == consent.ChangedVerdict
}

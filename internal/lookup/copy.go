package lookup

import (
	"context"
	"errors"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/keyring"
)

// Sighting is an answer from Attestr about a consent.
type Sighting struct {
	ID            string
	Record        *consent.Record // nil if Attestr does not have it
	Circumstances consent.Circumstances
}

// Observer hears of every sighting, inside the transaction that stores it.
type Observer func(db.Tx, Sighting) error

func bodyPlace(id string) keyring.Place     { return keyring.Place{"copies.body", id} }
func snapshotPlace(id string) keyring.Place { return keyring.Place{"copies.snapshot", id} }

// OpenSnapshot opens the snapshot of a consent's stored copy.
func OpenSnapshot(keys *keyring.Keyring, id string, sealed []byte) (consent.Snapshot, error) {
	return keyring.OpenJSON[consent.Snapshot](keys, snapshotPlace(id), sealed)
}

// HashTerm gives a term as the search index holds it.
func HashTerm(keys *keyring.Keyring, term consent.Term) []byte {
	return keys.Hash("search term", string(term.Kind), term.Text)[:16]
}

func (s *Service) store(ctx context.Context, a *Answer) error {
	id, keys := a.Record.ID, s.opts.Keys
	snapshot, err := keyring.SealJSON(keys, snapshotPlace(id), a.Record.Snapshot(consent.Circumstances{Now: a.FetchedAt}))
	if err != nil {
		return err
	}
	stored := db.Copy{ConsentID: id, FetchedAt: a.FetchedAt, Snapshot: snapshot, Body: keys.Seal(bodyPlace(id), a.Raw)}
	var hashes [][]byte
	for _, term := range a.Record.Terms() {
		hashes = append(hashes, HashTerm(keys, term))
	}
	return s.opts.DB.Write(ctx, func(tx db.Tx) error {
		return errors.Join(tx.PutCopy(stored), tx.SetTerms(id, hashes), s.announce(tx, id, a.Record))
	})
}

// storeAbsence drops the copy, so that a later outage cannot bring it back.
func (s *Service) storeAbsence(ctx context.Context, id string) error {
	return s.opts.DB.Write(ctx, func(tx db.Tx) error {
		return errors.Join(tx.DeleteCopy(id), s.announce(tx, id, nil))
	})
}

func (s *Service) announce(tx db.Tx, id string, record *consent.Record) error {
	withdrawal, err := tx.Withdrawal(id)
	if err != nil {
		return err
	}
	sighting := Sighting{id, record, consent.Circumstances{Now: s.opts.Now(), WithdrawalAt: withdrawal.RequestedAt}}
	for _, observe := range s.opts.Observers {
		if err := observe(tx, sighting); err != nil {
			return err
		}
	}
	return nil
}

// storedCopy returns nil if there is no copy that opens. The outage is then the
// error that matters, and the next answer replaces a damaged copy.
func (s *Service) storedCopy(ctx context.Context, id string) *Answer {
	stored, err := s.opts.DB.Read(ctx).Copy(id)
	if err != nil {
		return nil
	}
	raw, err := s.opts.Keys.Open(bodyPlace(id), stored.Body)
	if err != nil {
		return nil
	}
	record, err := s.opts.Rules.Read(raw)
	if err != nil {
		return nil
	}
	return &Answer{Record: record, Raw: raw, FetchedAt: stored.FetchedAt}
}

// MaskText masks text about a consent, with what its stored copy shows to be
// personal. It makes no call.
func (s *Service) MaskText(ctx context.Context, id, text string) string {
	if stored := s.storedCopy(ctx, id); stored != nil {
		return stored.Record.MaskText(text)
	}
	return consent.MaskText(text)
}

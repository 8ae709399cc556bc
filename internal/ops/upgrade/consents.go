package upgrade

import (
	"cmp"
	"errors"
	"strconv"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/consent/personal"
	"github.com/consentdesk/consentdesk/internal/keyring"
)

// fileConsent makes an entry in the directory for a consent that format 1 knew.
func (s *Service) fileConsent(tx db.Tx, old db.FormerConsent) error {
	restored, err := s.Directory.RestoreFromCopy(tx, old.ConsentID, old.UsedAt)
	if err == nil && !restored {
		last, checkedAt := s.formerState(old)
		err = s.Directory.RestoreFromSnapshot(tx, old.ConsentID, last, checkedAt)
	}
	return errors.Join(err, tx.DeleteFormerConsent(old.ConsentID))
}

// formerState returns the newest state that the consent's watch or any operator's last look held.
func (s *Service) formerState(old db.FormerConsent) (consent.Snapshot, time.Time) {
	// A snapshot that is damaged counts as none.
	visitPlace := keyring.Place{"visits.snapshot", strconv.FormatInt(old.VisitorID, 10), old.ConsentID}
	last, _ := keyring.OpenJSON[consent.Snapshot](s.Keys, visitPlace, old.VisitSnapshot)
	watched, _ := keyring.OpenJSON[consent.Snapshot](s.Keys, keyring.Place{"watches.snapshot", old.ConsentID}, old.WatchSnapshot)

	at := old.VisitFetched
	switch {
	case watched.Missing: // it kept nothing else
		last.Number = cmp.Or(last.Number, watched.Number)
		last.Missing, at = true, old.WatchedAt
	case watched.Answer != "" && old.WatchedAt.After(at):
		last, at = watched, old.WatchedAt
	}
	if old.NotFoundAt.After(at) {
		last.Missing, at = true, old.NotFoundAt
	}

	// Its text can be masked again only by the rules that need no record.
	last.Purpose = personal.Recorded.Mask(last.Purpose)
	last.Customer = personal.Recorded.Mask(last.Customer)
	return last, at
}

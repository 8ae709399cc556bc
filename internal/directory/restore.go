package directory

import (
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/consent"
)

// RestoreFromCopy makes an entry, by today's rules, from a stored copy that has none. It
// reports false if the consent has no copy that opens.
func (d *Directory) RestoreFromCopy(tx db.Tx, consentID string, usedAt time.Time) (bool, error) {
	stored := d.openCopy(tx.Reader, consentID)
	row, err := tx.Entry(consentID)
	if err != nil || stored.Record == nil {
		return false, err
	}
	row.ConsentID, row.CheckedAt, row.UsedAt, row.Account = consentID, stored.FetchedAt, usedAt, stored.Record.Account()
	if row.Account != "" {
		if err := tx.AddAccount(db.Account{Account: row.Account}); err != nil {
			return false, err
		}
	}
	return true, d.file(tx, row, d.summarise(stored))
}

// RestoreFromSnapshot makes an entry from a last known state that other rules worked out.
func (d *Directory) RestoreFromSnapshot(tx db.Tx, consentID string, last consent.Snapshot, checkedAt time.Time) error {
	row, err := tx.Entry(consentID)
	if err != nil {
		return err
	}
	row.ConsentID, row.CheckedAt, row.UsedAt = consentID, checkedAt, checkedAt
	return d.file(tx, row, d.summariseWithoutCopy(withoutRecord(last, checkedAt)))
}

package db

import "time"

// Copy is a row of copies: Attestr's last answer about a consent.
type Copy struct {
	ConsentID string
	FetchedAt time.Time
	Snapshot  []byte
	Body      []byte
}

func (c *Copy) fields() []cell {
	return []cell{&c.ConsentID, moment{&c.FetchedAt}, &c.Snapshot, &c.Body}
}

// Copy returns a stored copy, or ErrNotFound.
func (r Reader) Copy(consentID string) (Copy, error) {
	return one(r, (*Copy).fields, `SELECT consent_id, fetched_at, snapshot, body FROM copies WHERE consent_id = ?`, consentID)
}

// CopySnapshot is Copy without the body.
func (r Reader) CopySnapshot(consentID string) (Copy, error) {
	return one(r, (*Copy).fields, `SELECT consent_id, fetched_at, snapshot, NULL FROM copies WHERE consent_id = ?`, consentID)
}

// PutCopy stores a copy in place of the last one.
func (t Tx) PutCopy(c Copy) error {
	return t.exec(`
		INSERT INTO copies VALUES (?1, ?2, ?2, ?3, ?4)
		ON CONFLICT DO UPDATE SET fetched_at = ?2, used_at = ?2, snapshot = ?3, body = ?4`,
		c.ConsentID, millis(c.FetchedAt), c.Snapshot, c.Body)
}

// TouchCopy notes that a copy was shown.
func (t Tx) TouchCopy(consentID string, at time.Time) error {
	return t.exec(`UPDATE copies SET used_at = ? WHERE consent_id = ?`, millis(at), consentID)
}

// DeleteCopy deletes a copy with its search terms.
func (t Tx) DeleteCopy(consentID string) error {
	return t.exec(`DELETE FROM copies WHERE consent_id = ?`, consentID)
}

// PruneCopies deletes some of the copies last used before a time, with their
// search terms, and returns how many.
func (t Tx) PruneCopies(before time.Time) (int, error) {
	return t.change(`DELETE FROM copies WHERE rowid IN (SELECT rowid FROM copies WHERE used_at < ? LIMIT 500)`, millis(before))
}

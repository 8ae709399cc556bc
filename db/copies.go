package db

import "time"

// Copy is a row of copies: Attestr's last answer about a consent.
type Copy struct {
	ConsentID string
	AskedAt   time.Time // its entry's; not stored here
	FetchedAt time.Time
	AttestrID string // the answer's xattestrid
	Body      []byte
}

// Copy returns a stored copy, or the zero value.
func (r Reader) Copy(consentID string) (Copy, error) {
	fields := func(c *Copy) []cell {
		return []cell{&c.ConsentID, moment{&c.AskedAt}, moment{&c.FetchedAt}, &c.AttestrID, &c.Body}
	}
	return optional(one(r, fields, `
		SELECT consent_id, asked_at, fetched_at, attestr_id, body
		FROM copies LEFT JOIN directory USING (consent_id) WHERE consent_id = ?`, consentID))
}

// PutCopy stores a copy in place of the last one.
func (t Tx) PutCopy(c Copy) error {
	return t.exec(`
		INSERT INTO copies (consent_id, fetched_at, attestr_id, body) VALUES (?1, ?2, ?3, ?4)
		ON CONFLICT DO UPDATE SET fetched_at = ?2, attestr_id = ?3, body = ?4`,
		c.ConsentID, millis(c.FetchedAt), c.AttestrID, c.Body)
}

// DeleteCopy deletes a stored copy.
func (t Tx) DeleteCopy(consentID string) error {
	return t.exec(`DELETE FROM copies WHERE consent_id = ?`, consentID)
}

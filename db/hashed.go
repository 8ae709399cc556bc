package db

// Rehash replaces every keyed hash that must still match after a change of key:
// search terms, purposes, tickets and recovery codes.
func (t Tx) Rehash(next func([]byte) []byte) error {
	if err := t.rehash("directory", "purpose", "id", next); err != nil {
		return err
	}
	if err := t.rehash("entry_terms", "term_hash", "entry_id", next); err != nil {
		return err
	}
	if err := t.rehash("requests", "ticket_hash", "id", next); err != nil {
		return err
	}
	return t.rehash("recovery_codes", "code_hash", "operator_id", next)
}

// rehash walks the table in the order of the owner column, since it changes the hashes as it goes.
func (t Tx) rehash(table, column, owner string, next func([]byte) []byte) error {
	const ownersAtOnce = 1000
	type row struct {
		owner int64
		hash  []byte
	}
	fields := func(r *row) []cell { return []cell{&r.owner, &r.hash} }

	last, err := count(t.Reader, `SELECT coalesce(max(`+owner+`), 0) FROM `+table)
	if err != nil {
		return err
	}
	for after := 0; after < last; after += ownersAtOnce {
		rows, err := many(t.Reader, fields, `
			SELECT DISTINCT `+owner+`, `+column+` FROM `+table+`
			WHERE `+owner+` > ? AND `+owner+` <= ? AND `+column+` IS NOT NULL`, after, after+ownersAtOnce)
		if err != nil {
			return err
		}
		for _, r := range rows {
			err := t.exec(`UPDATE `+table+` SET `+column+` = ? WHERE `+owner+` = ? AND `+column+` = ?`, next(r.hash), r.owner, r.hash)
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// DeleteAllTokens ends every session, and voids every one-time link.
func (t Tx) DeleteAllTokens() error {
	if err := t.exec(`DELETE FROM sessions`); err != nil {
		return err
	}
	return t.exec(`DELETE FROM links`)
}

package db

// AddUnindexed notes that an entry has terms which search_terms lacks.
func (t Tx) AddUnindexed(entryID int64) error {
	return t.exec(`INSERT INTO unindexed (entry_id) VALUES (?)`, entryID)
}

// LastUnindexed returns the ID of the last of the first limit notes, or 0.
func (r Reader) LastUnindexed(limit int) (int64, error) {
	return one(r, single[int64], `SELECT coalesce(max(id), 0) FROM (SELECT id FROM unindexed ORDER BY id LIMIT +?)`, limit)
}

// UnindexedTerms returns the terms of the entries noted up to an ID.
func (r Reader) UnindexedTerms(through int64) ([]EntryTerm, error) {
	fields := func(t *EntryTerm) []cell { return []cell{&t.EntryID, &t.Hash, &t.Source} }
	return many(r, fields, `
		SELECT t.entry_id, t.term_hash, t.source
		FROM unindexed u CROSS JOIN entry_terms t ON t.entry_id = u.entry_id
		WHERE u.id <= ?`, through)
}

// DeleteUnindexed deletes the notes up to an ID.
func (t Tx) DeleteUnindexed(through int64) error {
	return t.exec(`DELETE FROM unindexed WHERE id <= ?`, through)
}

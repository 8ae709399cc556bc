package db

import "time"

// ConsentsByTerm returns up to limit consents that have a term. It ignores the terms that
// came from the records of exceptAccounts.
func (r Reader) ConsentsByTerm(termHash []byte, exceptAccounts []string, limit int) ([]string, error) {
	return many(r, single[string], `
		SELECT d.consent_id
		FROM search_terms t JOIN directory d ON d.id = t.entry_id
		WHERE t.term_hash = ? AND (t.source IN `+givenSources+` OR NOT EXISTS (SELECT 1 FROM json_each(?) WHERE value = d.account))
		GROUP BY t.entry_id LIMIT +?`, termHash, asJSON(exceptAccounts), limit)
}

// ConsentsByCustomerTerm returns the consents for which a term says whose they are, up
// to a limit. A consent comes twice if the business and its record agree. The plus sign
// keeps SQLite reading the terms in the order of their table.
func (r Reader) ConsentsByCustomerTerm(termHash []byte, limit int) ([]string, error) {
	return many(r, single[string], `
		SELECT d.consent_id FROM search_terms t CROSS JOIN directory d ON d.id = t.entry_id
		WHERE t.term_hash = ? AND +t.source IN `+customerSources+` LIMIT +?`, termHash, limit)
}

// EntryLink is an entry's link, and whether the entry may have a customer with other consents.
type EntryLink struct {
	Link     []byte
	LinkedAt time.Time
	Shared   bool
}

// EntryLink is one query, because every detail view needs it. Shared ignores a term
// that more than most records have, since such a term is a placeholder. It returns the zero value if there is no entry.
func (r Reader) EntryLink(consentID string, most int) (EntryLink, error) {
	fields := func(l *EntryLink) []cell { return []cell{&l.Link, moment{&l.LinkedAt}, &l.Shared} }
	return optional(one(r, fields, `
		SELECT link, linked_at, EXISTS (
			SELECT 1 FROM entry_terms t
			WHERE t.entry_id = d.id AND +t.source IN `+customerSources+`
				AND EXISTS (SELECT 1 FROM search_terms WHERE term_hash = t.term_hash AND entry_id != d.id)
				AND (SELECT 1 FROM search_terms WHERE term_hash = t.term_hash AND +source = ?2 LIMIT 1 OFFSET +?3) IS NULL
		) AS shared FROM directory d WHERE consent_id = ?1`, consentID, RecordCustomer, most))
}

// IndexEntry lets searches find an entry by each of its terms.
func (t Tx) IndexEntry(entryID int64) error {
	return t.exec(`
		INSERT OR IGNORE INTO search_terms (term_hash, entry_id, source)
		SELECT term_hash, entry_id, source FROM entry_terms WHERE entry_id = ?`, entryID)
}

// IndexTerm lets searches find an entry by one term, if it still has that.
func (t Tx) IndexTerm(term EntryTerm) error {
	return t.exec(`
		INSERT OR IGNORE INTO search_terms (term_hash, entry_id, source)
		SELECT term_hash, entry_id, source FROM entry_terms
		WHERE entry_id = ? AND term_hash = ? AND source = ?`, term.EntryID, term.Hash, term.Source)
}

package db

import "time"

// Match is a consent that has a term.
type Match struct {
	ConsentID   string
	OnlyMention bool
}

// ConsentsByTerm returns up to limit consents that have a term, but not from the
// records of some accounts.
func (r Reader) ConsentsByTerm(termHash []byte, exceptAccounts []string, limit int) ([]Match, error) {
	fields := func(m *Match) []cell { return []cell{&m.ConsentID, &m.OnlyMention} }
	return many(r, fields, `
		SELECT d.consent_id, min(t.source = ?) AS only_mention
		FROM search_terms t JOIN directory d ON d.id = t.entry_id
		WHERE t.term_hash = ? AND (t.source IN `+givenSources+` OR NOT EXISTS (SELECT 1 FROM json_each(?) WHERE value = d.account))
		GROUP BY t.entry_id LIMIT +?`, RecordMention, termHash, asJSON(exceptAccounts), limit)
}

// CustomerLink is a consent with what the business gave for it.
type CustomerLink struct {
	ConsentID string
	Link      []byte
	LinkedAt  time.Time
}

// LinksOfCustomer returns a consent, and the others once for each customer term
// that they share with it. A term that more than most entries have is passed over.
//
// Every detail view runs this, so it needs no temporary table: nothing is sorted,
// and an entry that has a term from both sources counts by its first.
func (r Reader) LinksOfCustomer(consentID string, most int) ([]CustomerLink, error) {
	fields := func(l *CustomerLink) []cell { return []cell{&l.ConsentID, &l.Link, moment{&l.LinkedAt}} }
	return many(r, fields, `
		SELECT consent_id, link, linked_at FROM directory WHERE consent_id = ?1
		UNION ALL
		SELECT d.consent_id, d.link, d.linked_at
		FROM directory own
		CROSS JOIN entry_terms t ON t.entry_id = own.id AND +t.source IN `+customerSources+`
		CROSS JOIN search_terms other ON other.term_hash = t.term_hash AND +other.source IN `+customerSources+`
		CROSS JOIN directory d ON d.id = other.entry_id AND other.entry_id != own.id
		WHERE own.consent_id = ?1 AND (
			SELECT 1 FROM search_terms s
			WHERE s.term_hash = t.term_hash AND (+s.source = ?3 OR +s.source = ?4 AND NOT EXISTS (
				SELECT 1 FROM search_terms WHERE term_hash = s.term_hash AND entry_id = s.entry_id AND source = ?3))
			LIMIT 1 OFFSET +?2
		) IS NULL`, consentID, most, RecordCustomer, GivenCustomer)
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

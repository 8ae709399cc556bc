package db

import (
	"bytes"
	"slices"
)

// TermSource says where a search term came from, and what it tells. The values
// are stored.
type TermSource int

// The sources.
const (
	RecordName     TermSource = 1 // the consent's number or reference
	RecordCustomer TermSource = 2
	RecordMention  TermSource = 3 // a phone or email that may be someone else's
	GivenName      TermSource = 4 // by the business
	GivenCustomer  TermSource = 5
)

const (
	recordSources   = `(1, 2, 3)`
	givenSources    = `(4, 5)`
	customerSources = `(2, 5)`
)

// Term is something that an entry can be found by.
type Term struct {
	Hash   []byte
	Source TermSource
}

func (t Term) equal(other Term) bool {
	return t.Source == other.Source && bytes.Equal(t.Hash, other.Hash)
}

// EntryTerm is a row of entry_terms. Its row in search_terms changes and goes with it.
type EntryTerm struct {
	EntryID int64
	Term
}

// SetRecordTerms replaces the terms that came from Attestr's record, and reports whether
// it added any. If so, IndexEntry must follow.
func (t Tx) SetRecordTerms(entryID int64, terms []Term) (added bool, err error) {
	return t.setTerms(entryID, recordSources, terms)
}

// SetGivenTerms replaces the terms that came from the business. IndexEntry or AddUnindexed must follow.
func (t Tx) SetGivenTerms(entryID int64, terms []Term) error {
	_, err := t.setTerms(entryID, givenSources, terms)
	return err
}

// setTerms writes only the differences, since most records are fetched again unchanged.
func (t Tx) setTerms(entryID int64, sources string, terms []Term) (added bool, err error) {
	fields := func(t *Term) []cell { return []cell{&t.Hash, &t.Source} }
	stored, err := many(t.Reader, fields, `SELECT term_hash, source FROM entry_terms WHERE entry_id = ? AND +source IN `+sources, entryID)
	if err != nil {
		return false, err
	}
	for _, term := range stored {
		if slices.ContainsFunc(terms, term.equal) {
			continue
		}
		err := t.exec(`DELETE FROM entry_terms WHERE entry_id = ? AND term_hash = ? AND source = ?`, entryID, term.Hash, term.Source)
		if err != nil {
			return false, err
		}
	}
	for _, term := range terms {
		if slices.ContainsFunc(stored, term.equal) {
			continue
		}
		err := t.exec(`INSERT OR IGNORE INTO entry_terms (entry_id, term_hash, source) VALUES (?, ?, ?)`, entryID, term.Hash, term.Source)
		if err != nil {
			return false, err
		}
		added = true
	}
	return added, nil
}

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

// AddTerms gives an entry more terms. IndexEntry or AddUnindexed must follow.
func (t Tx) AddTerms(entryID int64, terms []Term) error {
	for _, term := range terms {
		err := t.exec(`INSERT OR IGNORE INTO entry_terms (entry_id, term_hash, source) VALUES (?, ?, ?)`, entryID, term.Hash, term.Source)
		if err != nil {
			return err
		}
	}
	return nil
}

// DeleteRecordTerms deletes the terms that came from Attestr's record.
func (t Tx) DeleteRecordTerms(entryID int64) error {
	return t.exec(`DELETE FROM entry_terms WHERE entry_id = ? AND source IN `+recordSources, entryID)
}

// DeleteGivenTerms deletes the terms that came from the business, but for those
// in keep, which so stay in the index.
func (t Tx) DeleteGivenTerms(entryID int64, keep ...Term) error {
	fields := func(t *Term) []cell { return []cell{&t.Hash, &t.Source} }
	given, err := many(t.Reader, fields, `SELECT term_hash, source FROM entry_terms WHERE entry_id = ? AND source IN `+givenSources, entryID)
	if err != nil {
		return err
	}
	for _, term := range given {
		if slices.ContainsFunc(keep, term.equal) {
			continue
		}
		err := t.exec(`DELETE FROM entry_terms WHERE entry_id = ? AND term_hash = ? AND source = ?`, entryID, term.Hash, term.Source)
		if err != nil {
			return err
		}
	}
	return nil
}

package importer

import (
	"bytes"
	"context"
	"slices"

	"github.com/consentdesk/consentdesk/db"
)

// termsPerRow is how many terms can be indexed in the time that a row takes.
const termsPerRow = 4

// index makes the rows that have been taken searchable.
func (s *Service) index(ctx context.Context, pacer *db.Pacer) error {
	r := s.DB.Read(ctx)
	for {
		last, err := r.LastUnindexed(sortedAtOnce)
		if err != nil || last == 0 {
			return err
		}
		terms, err := r.UnindexedTerms(last)
		if err != nil {
			return err
		}
		if err := indexSorted(ctx, pacer, terms); err != nil {
			return err
		}
		if err := pacer.Write(ctx, func(tx db.Tx) error { return tx.DeleteUnindexed(last) }); err != nil {
			return err
		}
	}
}

// indexSorted stores the terms in the order of their hashes, so that one transaction
// changes few pages.
func indexSorted(ctx context.Context, pacer *db.Pacer, terms []db.EntryTerm) error {
	slices.SortFunc(terms, func(a, b db.EntryTerm) int { return bytes.Compare(a.Hash, b.Hash) })
	for len(terms) > 0 {
		n := min(len(terms), termsPerRow*batchRows(pacer))
		err := pacer.Write(ctx, func(tx db.Tx) error {
			for _, term := range terms[:n] {
				if err := tx.IndexTerm(term); err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
		terms = terms[n:]
	}
	return nil
}

// Package search resolves pasted text to consent IDs, through the directory. It
// never calls Attestr.
package search

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/directory"
)

// Limits on a search.
const (
	MaxText    = pasted.MaxText // characters
	MaxMatches = 600
)

// Index finds consents.
type Index struct{ Directory *directory.Directory }

// Result is what a query refers to.
type Result struct {
	IDs []string
	// Pasted is set if the IDs stood in the text, and did not come from the directory.
	Pasted bool
	// Kind is what matched or, without a match, what the text looks like.
	Kind pasted.Kind

	byTerm map[pasted.Term][]string
}

// Single reports whether the result names exactly one consent. A match by phone, email or
// customer ID never does, since that customer may have consents that the portal has never
// seen.
func (r Result) Single() bool { return len(r.IDs) == 1 && !r.Kind.NamesAPerson() }

// Find returns the consents that a query refers to.
func (x Index) Find(ctx context.Context, q pasted.Query) (Result, error) {
	known, err := x.known(ctx, q.PossibleIDs)
	if err != nil {
		return Result{}, err
	}
	if ids := slices.Concat(q.IDs, known); len(ids) > 0 {
		return x.asPasted(ctx, ids)
	}

	result := Result{Kind: "text", byTerm: map[pasted.Term][]string{}}
	for _, term := range q.Terms {
		ids, err := x.Directory.Find(ctx, term, MaxMatches)
		if err != nil {
			return Result{}, err
		}
		first := len(result.IDs) == 0
		if len(ids) > 0 && (first || term.Kind.NamesAPerson()) || first && isContact(term) {
			result.Kind = term.Kind
		}
		for _, id := range ids {
			result.add(id)
			result.byTerm[term] = append(result.byTerm[term], id)
		}
	}
	return result, nil
}

// known returns those of the IDs that the directory has, exactly as they are written.
func (x Index) known(ctx context.Context, ids []string) ([]string, error) {
	var known []string
	for _, id := range ids {
		inAnyCase, err := x.Directory.Find(ctx, pasted.Term{Kind: pasted.ByID, Text: id}, MaxMatches)
		if err != nil {
			return nil, err
		}
		if slices.Contains(inAnyCase, id) {
			known = append(known, id)
		}
	}
	return known, nil
}

func isContact(term pasted.Term) bool {
	return term.Kind == pasted.ByPhone || term.Kind == pasted.ByEmail
}

func (r *Result) add(id string) {
	if len(r.IDs) < MaxMatches && !slices.Contains(r.IDs, id) {
		r.IDs = append(r.IDs, id)
	}
}

// asPasted returns the IDs that stood in the text. If one is all in capitals or all in
// small letters, it is replaced by the known ID that matches it. Any other ID is taken as
// typed, since two IDs may differ in case alone.
func (x Index) asPasted(ctx context.Context, ids []string) (Result, error) {
	result := Result{Pasted: true, Kind: pasted.ByID}
	for _, id := range ids {
		if tail := id[2:]; tail == strings.ToUpper(tail) || tail == strings.ToLower(tail) {
			known, err := x.OtherCase(ctx, id)
			if err != nil {
				return Result{}, err
			}
			id = cmp.Or(known, id)
		}
		result.add(id)
	}
	return result, nil
}

// OtherCase returns the one known ID that differs from id only in letter case,
// or "".
func (x Index) OtherCase(ctx context.Context, id string) (string, error) {
	matches, err := x.Directory.Find(ctx, pasted.Term{Kind: pasted.ByID, Text: id}, MaxMatches)
	if err != nil || len(matches) != 1 || matches[0] == id {
		return "", err
	}
	return matches[0], nil
}

// Package search resolves pasted text to consent IDs, through the index of the
// consents that the portal has seen. It never calls Attestr.
package search

import (
	"context"
	"slices"
	"strings"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/internal/lookup"
)

// Limits on a search.
const (
	MaxText    = 10_000 // characters
	MaxMatches = 600    // more IDs than MaxText can hold
)

// Index finds consents.
type Index struct {
	DB   *db.DB
	Keys *keyring.Keyring
}

// Result is what a query refers to.
type Result struct {
	IDs []string
	// Pasted is set if the IDs stood in the text, and did not come from the index.
	Pasted bool
	// Kind is what matched or, without a match, what the text looks like.
	Kind consent.TermKind
}

// Single reports whether the result names one consent beyond doubt. A customer
// may have consents that the portal has never seen, so a match on one is a list.
func (r Result) Single() bool { return len(r.IDs) == 1 && !r.Kind.NamesAPerson() }

// Find resolves a query.
func (x Index) Find(ctx context.Context, q consent.Query) (Result, error) {
	if len(q.IDs) > 0 {
		return x.pasted(ctx, q.IDs)
	}
	result := Result{Kind: "text"}
	for _, term := range q.Terms {
		ids, err := x.with(ctx, term)
		if err != nil {
			return Result{}, err
		}
		contact := term.Kind == consent.ByPhone || term.Kind == consent.ByEmail
		if len(ids) > 0 && (len(result.IDs) == 0 || term.Kind.NamesAPerson()) || len(result.IDs) == 0 && contact {
			result.Kind = term.Kind
		}
		for _, id := range ids {
			if len(result.IDs) < MaxMatches && !slices.Contains(result.IDs, id) {
				result.IDs = append(result.IDs, id)
			}
		}
	}
	return result, nil
}

// pasted restores the letter case of IDs that have plainly lost it. Any other
// ID is taken as typed, since two IDs may differ in case alone.
func (x Index) pasted(ctx context.Context, ids []string) (Result, error) {
	result := Result{Pasted: true, Kind: consent.ByID}
	for _, id := range ids {
		if tail := id[2:]; tail == strings.ToUpper(tail) || tail == strings.ToLower(tail) {
			known, err := x.OtherCase(ctx, id)
			if err != nil {
				return Result{}, err
			}
			if known != "" {
				id = known
			}
		}
		if !slices.Contains(result.IDs, id) {
			result.IDs = append(result.IDs, id)
		}
	}
	return result, nil
}

// OtherCase returns the one known ID that differs from id only in letter case,
// or "".
func (x Index) OtherCase(ctx context.Context, id string) (string, error) {
	ids, err := x.with(ctx, consent.IDTerm(id))
	if len(ids) != 1 || ids[0] == id {
		return "", err
	}
	return ids[0], nil
}

func (x Index) with(ctx context.Context, term consent.Term) ([]string, error) {
	return x.DB.Read(ctx).ConsentsByTerm(lookup.HashTerm(x.Keys, term), MaxMatches)
}

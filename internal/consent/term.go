package consent

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// These bound the work that one record or one search can cause.
const (
	maxTerms      = 200
	maxQueryWords = 2000
)

// TermKind says what a term is. The values are part of the stored index.
type TermKind string

// The kinds of term.
const (
	ByID        TermKind = "id"        // an ID in any letter case
	ByReference TermKind = "reference" // the consent number, or the business's reference
	ByCustomer  TermKind = "customer"  // the business's ID for the customer
	ByPhone     TermKind = "phone"
	ByEmail     TermKind = "email"
)

// NamesAPerson reports whether a match points to a customer, who may have other
// consents, and not to one consent.
func (k TermKind) NamesAPerson() bool { return k != ByID && k != ByReference }

// Term is something that a consent can be found by, in one spelling for all the
// ways in which it can be typed.
type Term struct {
	Kind TermKind
	Text string
}

// IDTerm finds a consent whatever the letter case of its ID.
func IDTerm(id string) Term { return Term{ByID, strings.ToLower(id)} }

func newTerm(kind TermKind, text string) Term {
	return Term{kind, strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.L, unicode.N, unicode.M) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKC.String(text))}
}

func (f find) term(text string) Term {
	value := text[f.start:f.end]
	switch f.kind {
	case foundEmail:
		return Term{ByEmail, strings.ToLower(strings.ReplaceAll(value, "%40", "@"))}
	case foundPhone:
		digits := digitsOf(value)
		return Term{ByPhone, digits[len(digits)-10:]}
	case foundNumber:
		return newTerm(ByReference, value)
	default:
		return Term{}
	}
}

// Terms returns what the consent can be found by. They are not masked.
func (r *Record) Terms() []Term {
	terms := []Term{IDTerm(r.ID), newTerm(ByReference, r.Root.Get("number").text)}
	for _, v := range r.Data.all("consentreferenceid", "consentevidenceref") {
		terms = append(terms, newTerm(ByReference, v.text))
	}
	if customer := r.Data.Get("consentPrincipalUserId").text; !strings.Contains(customer, "@") {
		terms = append(terms, newTerm(ByCustomer, customer))
	}
	// The members who registered or changed it are staff, not the customer.
	scanned := map[string]bool{}
	for _, field := range r.Root.Without("createdBy", "updatedBy") {
		field.walk(func(v *Value) {
			if v.masked == "" || scanned[v.text] {
				return
			}
			scanned[v.text] = true
			for _, f := range scan(v.text) {
				if f.kind != foundNumber {
					terms = append(terms, f.term(v.text))
				}
			}
		})
	}
	return distinct(terms)
}

func distinct(terms []Term) []Term {
	seen := map[Term]bool{}
	terms = slices.DeleteFunc(terms, func(t Term) bool {
		repeated := seen[t]
		seen[t] = true
		return repeated || t.Text == ""
	})
	return terms[:min(len(terms), maxTerms)]
}

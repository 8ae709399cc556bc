package pasted

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/consentdesk/consentdesk/internal/consent/personal"
)

// Kind says what a term is. The values are part of the stored index.
type Kind string

// The kinds of term.
const (
	ByID        Kind = "id"        // an ID in any letter case
	ByReference Kind = "reference" // the consent number, or the business's reference
	ByCustomer  Kind = "customer"  // the business's ID for the customer
	ByPhone     Kind = "phone"
	ByEmail     Kind = "email"
)

// NamesAPerson reports whether a match points to a customer, who may have other
// consents, and not to one consent.
func (k Kind) NamesAPerson() bool { return k == ByCustomer || k == ByPhone || k == ByEmail }

// Term is something that a consent can be found by, in one spelling for all the
// ways in which it can be typed. Its text is not masked.
type Term struct {
	Kind Kind
	Text string
}

// ReferenceTerm keeps only the letters and digits of a reference, in lower case.
func ReferenceTerm(text string) Term {
	return Term{ByReference, strings.Join(termWords(text), "")}
}

// CustomerTerm is like ReferenceTerm, but keeps a break between digits, since 12-3 and
// 1-23 may be two people.
func CustomerTerm(text string) Term {
	var joined strings.Builder
	for _, word := range termWords(text) {
		last, _ := utf8.DecodeLastRuneInString(joined.String())
		first, _ := utf8.DecodeRuneInString(word)
		if unicode.IsDigit(last) && unicode.IsDigit(first) {
			joined.WriteByte('-')
		}
		joined.WriteString(word)
	}
	return Term{ByCustomer, joined.String()}
}

func termWords(text string) []string {
	return strings.FieldsFunc(strings.ToLower(clean(text)), func(r rune) bool {
		return !unicode.In(r, unicode.L, unicode.N, unicode.M)
	})
}

// ContactTerms returns the phones and emails in text.
func ContactTerms(text string) []Term {
	var terms []Term
	for _, f := range personal.Typed.Scan(text) {
		if term := termOf(f); term.Kind.NamesAPerson() {
			terms = append(terms, term)
		}
	}
	return terms
}

// CustomerTerms returns the terms of a customer ID, which may also be a phone or an email.
func CustomerTerms(text string) []Term {
	terms := ContactTerms(text)
	if !strings.Contains(text, "@") || len(terms) == 0 {
		terms = append(terms, CustomerTerm(text))
	}
	return terms
}

func termOf(f personal.Find) Term {
	switch f.Kind {
	case personal.Email:
		return Term{ByEmail, strings.ToLower(strings.ReplaceAll(f.Text, "%40", "@"))}
	case personal.Phone:
		number, ok := personal.PhoneNumber(f.Text)
		if !ok || isFiller(number) {
			return Term{}
		}
		if number[0] == '+' { // only libphonenumber knows what to drop of "+44 (0)…"
			valid, _ := parsePhone(number)
			number = cmp.Or(valid, number)
		}
		return Term{ByPhone, number}
	case personal.ConsentNumber:
		return ReferenceTerm(f.Text)
	default:
		return Term{}
	}
}

// Distinct drops the empty and the repeated terms.
func Distinct(terms []Term) []Term {
	seen := map[Term]bool{}
	return slices.DeleteFunc(terms, func(t Term) bool {
		repeated := seen[t]
		seen[t] = true
		return repeated || t.Text == ""
	})
}

package search

import (
	"cmp"
	"maps"
	"slices"

	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/directory"
)

// People sorts the matches of a search by whether they lead to a customer.
type People struct {
	// Leads are the consents whose customers the search has found.
	Leads []string
	// Mentioned is set if the Leads only mention the value, as they might a dealer's phone.
	Mentioned bool
	// Placeholders are the consents that have a value which names nobody. They are kept
	// only if there are no Leads.
	Placeholders []string
	// By are the terms that found the Leads' customers.
	By []pasted.Term
}

// People works out whom a result is about. text is what was typed.
func (r Result) People(customers *directory.Customers, text string) (People, error) {
	if !r.Kind.NamesAPerson() {
		return People{Leads: r.IDs, By: slices.Collect(maps.Keys(r.byTerm))}, nil
	}
	var people People
	var byContact [][]string
	placeholder := false
	for _, term := range slices.SortedFunc(maps.Keys(r.byTerm), byText) {
		entries, err := customers.Entries(r.byTerm[term])
		if err != nil {
			return People{}, err
		}
		if term.Kind.NamesAPerson() {
			entries = holders(entries, term, text)
		}
		switch {
		case len(entries) == 0:
			continue
		case len(entries) > directory.MaxCustomer:
			placeholder = true
			continue
		case isContact(term):
			byContact = append(byContact, directory.IDs(entries))
		default:
			people.Leads = append(people.Leads, directory.IDs(entries)...)
		}
		people.By = append(people.By, term)
	}

	leads, err := narrow(customers, byContact)
	switch people.Leads = append(leads, people.Leads...); {
	case len(people.Leads) > 0:
		return people, err
	case placeholder || len(r.IDs) > directory.MaxCustomer:
		return People{Placeholders: r.IDs}, err
	}
	return People{Leads: r.IDs, Mentioned: true}, err
}

func byText(a, b pasted.Term) int {
	return cmp.Or(cmp.Compare(a.Text, b.Text), cmp.Compare(a.Kind, b.Kind))
}

// holders keeps the entries whose customer a term names. A customer ID that was typed
// exactly passes over those that differ in letter case.
func holders(entries []directory.Entry, term pasted.Term, text string) []directory.Entry {
	exact := func(e directory.Entry) bool { return e.Has(pasted.Term{Kind: pasted.ByCustomer, Text: text}) }
	onlyExact := term.Kind == pasted.ByCustomer && slices.ContainsFunc(entries, exact)
	return slices.DeleteFunc(entries, func(e directory.Entry) bool { return !e.FoundBy(term) || onlyExact && !exact(e) })
}

// narrow takes the consents that each phone or email found. If some customers have all
// those values, as with a family's phone beside one member's email, only theirs are kept.
func narrow(customers *directory.Customers, byContact [][]string) ([]string, error) {
	all := slices.Concat(byContact...)
	found, err := customers.Among(all)
	var kept []string
	for _, customer := range found {
		missed := func(ids []string) bool { return !slices.ContainsFunc(ids, customer.Has) }
		if !slices.ContainsFunc(byContact, missed) {
			kept = append(kept, directory.IDs(customer.Entries)...)
		}
	}
	if kept == nil {
		return all, err
	}
	return kept, err
}

package directory

import (
	"cmp"
	"slices"
	"strings"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/keyring"
)

// maxIndexRows bounds what is read for one value. The index has a value once from the
// business and once from the record, and up to three spellings of a customer ID share one
// hash. So a value with this many rows is on more consents than one customer can have.
const maxIndexRows = MaxCustomer*2*3 + 1

// Customers works out who customers are, by grouping consents by their keys. This is the
// only place that does. It remembers what it has read, so it serves one request.
type Customers struct {
	directory *Directory
	reader    db.Reader
	entries   map[string]Entry
	holders   map[pasted.Term][]string // consent IDs, by the search term that they have
	given     map[string]bool          // whether the business gave a principal as a customer ID
	groups    map[customerKey]group
}

// group is the consents that have one key.
type group struct {
	placeholder bool
	people      map[string][]Entry // each consent's customer, by consent ID
}

// Customers returns one that reads with r.
func (d *Directory) Customers(r db.Reader) *Customers {
	return &Customers{
		directory: d,
		reader:    r,
		entries:   map[string]Entry{},
		holders:   map[pasted.Term][]string{},
		given:     map[string]bool{},
		groups:    map[customerKey]group{},
	}
}

// Entries is Directory.Entries, but reads no entry twice.
func (c *Customers) Entries(ids []string) ([]Entry, error) {
	unread := slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return c.entries[id].ID != "" })
	if len(unread) > 0 {
		read, err := c.directory.Entries(c.reader, unread)
		if err != nil {
			return nil, err
		}
		for _, e := range read {
			c.entries[e.ID] = e
		}
	}
	entries := make([]Entry, len(ids))
	for i, id := range ids {
		entries[i] = c.entries[id]
	}
	return entries, nil
}

// Of returns the customer whose consent this is. A consent that the portal does not know,
// or that an import has yet to index, is a customer by itself.
func (c *Customers) Of(consentID string) (Customer, error) {
	alone, err := c.Entries([]string{consentID})
	if err != nil {
		return Customer{}, err
	}
	key, err := c.keyOf(alone[0])
	if err != nil || key == (customerKey{}) {
		return Customer{ID: consentID, Entries: alone}, err
	}
	g, known := c.groups[key]
	if !known {
		if g, err = c.readGroup(key, alone[0]); err != nil {
			return Customer{}, err
		}
		c.groups[key] = g
	}
	customer := Customer{ID: consentID, Entries: alone, Placeholder: g.placeholder, key: key}
	if theirs := g.people[consentID]; theirs != nil {
		customer.Entries = theirs
	}
	return customer, nil
}

// Among returns the customers of some consents, each once.
func (c *Customers) Among(consentIDs []string) ([]Customer, error) {
	if _, err := c.Entries(consentIDs); err != nil { // one query is cheaper than one for each
		return nil, err
	}
	var customers []Customer
	placed := map[string]bool{}
	for _, id := range consentIDs {
		if placed[id] {
			continue
		}
		customer, err := c.Of(id)
		if err != nil {
			return nil, err
		}
		for _, e := range customer.Entries {
			placed[e.ID] = true
		}
		customers = append(customers, customer)
	}
	return customers, nil
}

// Having returns the customers who have a phone, an email or a customer ID. A placeholder has none.
func (c *Customers) Having(value pasted.Term) ([]Customer, error) {
	entries, _, err := c.sharing(value)
	entries = slices.DeleteFunc(entries, func(e Entry) bool { return !e.Has(value) })
	if err != nil || len(entries) > MaxCustomer {
		return nil, err
	}
	return c.Among(IDs(entries))
}

func (c *Customers) keyOf(e Entry) (customerKey, error) {
	if id := e.customerID(); id != "" {
		return customerKey{id: id}, nil
	}
	if principal := e.holder.Principal; principal != "" && e.holder.principalContact() == nil {
		if given, err := c.isGivenID(principal); given || err != nil {
			return customerKey{id: principal}, err
		}
	}
	return e.contactsKey(), nil
}

// isGivenID reports whether the business gave some consent this customer ID.
func (c *Customers) isGivenID(id string) (bool, error) {
	if given, known := c.given[id]; known {
		return given, nil
	}
	entries, _, err := c.sharing(pasted.Term{Kind: pasted.ByCustomer, Text: id})
	c.given[id] = slices.ContainsFunc(entries, func(e Entry) bool { return e.link.Customer == id })
	return c.given[id], err
}

// readGroup finds the consents that have a key, of which member is one.
func (c *Customers) readGroup(key customerKey, member Entry) (group, error) {
	values := termsOf(pasted.ByCustomer, key.id)
	if key.id == "" {
		values = member.keyContacts()
	}
	candidates, tooMany, err := c.sharing(values...)
	if err != nil {
		return group{}, err
	}
	var members []Entry
	for _, e := range candidates {
		theirs, err := c.keyOf(e)
		if err != nil {
			return group{}, err
		}
		if theirs == key {
			members = append(members, e)
		}
	}
	if tooMany || len(members) > MaxCustomer {
		return group{placeholder: true}, nil
	}

	slices.SortFunc(members, func(a, b Entry) int { return cmp.Compare(b.rowID, a.rowID) })
	people := [][]Entry{members}
	if key.id == "" {
		people = splitByRecords(members)
	}
	g := group{people: map[string][]Entry{}}
	for _, theirs := range people {
		for _, e := range theirs {
			g.people[e.ID] = theirs
		}
	}
	return g, nil
}

// sharing returns the entries that the index has under the rarest of some values, and so
// all that can have each of them. It returns none if even that value has too many.
func (c *Customers) sharing(values ...pasted.Term) (entries []Entry, tooMany bool, err error) {
	var rarest []string
	for i, value := range values {
		term := indexTerm(value)
		ids, known := c.holders[term]
		if !known {
			if ids, err = c.reader.ConsentsByCustomerTerm(c.directory.hashTerm(term), maxIndexRows); err != nil {
				return nil, false, err
			}
			c.holders[term] = ids
		}
		if i == 0 || len(ids) < len(rarest) {
			rarest = ids
		}
	}
	if len(rarest) == maxIndexRows {
		return nil, true, nil
	}
	entries, err = c.Entries(slices.Compact(slices.Clone(rarest))) // the index has an entry's rows together
	return entries, false, err
}

// Possible returns the other consents that share a phone or an email with a customer.
// It leaves out those that share only a placeholder.
func (c *Customers) Possible(customer Customer) ([]Entry, error) {
	var possible []Entry
	listed := map[string]bool{}
	for _, value := range customer.Values() {
		if value.Kind == pasted.ByCustomer {
			continue
		}
		entries, _, err := c.sharing(value)
		if err != nil {
			return nil, err
		}
		for _, e := range entries {
			if len(entries) <= MaxCustomer && !listed[e.ID] && !customer.Has(e.ID) && e.Has(value) {
				possible, listed[e.ID] = append(possible, e), true
			}
		}
	}
	return possible, nil
}

// Shared reports whether another customer has a phone, an email or a reference of this
// customer's. A customer ID is shared only in its exact spelling, or, if anyCase is set,
// in any letter case.
func (c *Customers) Shared(customer Customer, value pasted.Term, anyCase bool) (bool, error) {
	ids, err := c.reader.ConsentsByTerm(c.directory.hashTerm(indexTerm(value)), nil, maxIndexRows)
	others := slices.DeleteFunc(ids, customer.Has)
	if err != nil || value.Kind != pasted.ByCustomer {
		return len(others) > 0, err
	}
	same := func(theirs pasted.Term) bool {
		return theirs == value || anyCase && theirs.Kind == value.Kind && strings.EqualFold(theirs.Text, value.Text)
	}
	entries, err := c.Entries(others)
	return slices.ContainsFunc(entries, func(e Entry) bool { return slices.ContainsFunc(e.values(), same) }), err
}

// Given returns what the business has said about a consent, as an entry with nothing else
// in it. If shared is false, the consent's customer has no other. It costs one query.
func (d *Directory) Given(r db.Reader, id string) (given Entry, shared bool, err error) {
	row, err := r.EntryLink(id, maxIndexRows)
	given = Entry{ID: id, LinkedAt: row.LinkedAt}
	given.link, _ = keyring.OpenJSON[Link](d.Keys, linkPlace(id), row.Link) // a damaged one shows nothing
	return given, row.Shared, err
}

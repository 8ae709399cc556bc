package directory

import (
	"slices"

	"github.com/consentdesk/consentdesk/internal/consent/pasted"
)

// MaxCustomer is the most consents that one customer can have. A key that more of them
// share is a placeholder.
const MaxCustomer = 50

// Customer is one person's consents, the newest entry first.
type Customer struct {
	// ID is the consent that the customer was worked out from, and so their page's address.
	ID      string
	Entries []Entry
	// Placeholder is set if the consent stands alone because too many others have its key.
	Placeholder bool

	key customerKey
}

// Has reports whether a consent is the customer's.
func (c Customer) Has(id string) bool {
	return slices.ContainsFunc(c.Entries, func(e Entry) bool { return e.ID == id })
}

// Entry returns the entry of one of the customer's consents.
func (c Customer) Entry(id string) Entry {
	return c.Entries[slices.IndexFunc(c.Entries, func(e Entry) bool { return e.ID == id })]
}

// HasCustomerID reports whether a customer ID names the customer.
func (c Customer) HasCustomerID() bool { return c.key.id != "" && !c.Placeholder }

// JoinedBy returns the phones and emails that alone make the consents one customer's. It
// returns nil for a customer with a customer ID, or with no key at all.
func (c Customer) JoinedBy() []pasted.Term {
	if c.key.contacts == "" || c.Placeholder {
		return nil
	}
	return c.Entries[0].keyContacts()
}

// Values returns the customer's phones, emails and IDs. They are not masked.
func (c Customer) Values() []pasted.Term {
	var values []pasted.Term
	for _, e := range c.Entries {
		for _, value := range e.values() {
			// A principal that is a phone or an email is among the values as that already.
			if value.Kind != pasted.ByCustomer || value.Text == e.customerID() || e.holder.principalContact() == nil {
				values = append(values, value)
			}
		}
	}
	return pasted.Distinct(values)
}

// References returns the business's references for the customer's consents, as a search spells them.
func (c Customer) References() []pasted.Term {
	var references []pasted.Term
	for _, e := range c.Entries {
		references = append(references, pasted.ReferenceTerm(e.link.Reference))
		references = append(references, termsOf(pasted.ByReference, e.holder.References...)...)
	}
	return pasted.Distinct(references)
}

// Tie is a value that one of a customer's consents has. It is not masked.
type Tie struct {
	ConsentID string
	Value     pasted.Term
	Given     bool // by the business, and not only by Attestr's record
}

// Ties returns which of the customer's values each of their consents has.
func (c Customer) Ties() []Tie {
	var ties []Tie
	values := c.Values()
	for _, e := range c.Entries {
		given := e.link.Values()
		for _, value := range e.values() {
			if slices.Contains(values, value) {
				ties = append(ties, Tie{ConsentID: e.ID, Value: value, Given: slices.Contains(given, value)})
			}
		}
	}
	return ties
}

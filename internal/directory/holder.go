package directory

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/keyring"
)

// holder is what Attestr's record says about the consent's customer. It is stored as JSON.
type holder struct {
	CustomerID string   `json:"customer_id,omitempty"` // from the field that an admin has taught
	Principal  string   `json:"principal,omitempty"`
	Phones     []string `json:"phones,omitempty"`
	Emails     []string `json:"emails,omitempty"`
	References []string `json:"references,omitempty"` // the business's, as a search spells them
}

func holderPlace(id string) keyring.Place { return keyring.Place{"directory.holder", id} }

func holderOf(record *consent.Record, terms consent.Terms) holder {
	number := pasted.ReferenceTerm(record.Number)
	references := slices.DeleteFunc(slices.Clone(terms.Names), func(name pasted.Term) bool { return name == number })
	return holder{
		CustomerID: asID(terms.CustomerID),
		Principal:  asID(terms.Principal),
		Phones:     textsOf(terms.Customer, pasted.ByPhone),
		Emails:     textsOf(terms.Customer, pasted.ByEmail),
		References: textsOf(references, pasted.ByReference),
	}
}

// asID drops text that cannot name a person: a filler such as "null", or more than an ID's length.
func asID(text string) string {
	if IsEmpty(text) || utf8.RuneCountInString(text) > MaxValue {
		return ""
	}
	return text
}

// principalContact returns the principal as a phone or an email, if it is shaped like one.
func (h holder) principalContact() []pasted.Term {
	if len(h.Phones)+len(h.Emails) == 0 { // it would be among them
		return nil
	}
	if address, ok := pasted.ReadEmail(h.Principal); ok {
		return termsOf(pasted.ByEmail, address)
	}
	// An ID such as "CUST-9000300001" holds a phone, and is not one.
	if contacts := pasted.ContactTerms(h.Principal); len(contacts) == 1 && !strings.ContainsFunc(h.Principal, unicode.IsLetter) {
		return contacts
	}
	return nil
}

// principalInOneSpelling is the same for every way of writing one phone or one email.
func (h holder) principalInOneSpelling() string {
	if contact := h.principalContact(); contact != nil {
		return contact[0].Text
	}
	return h.Principal
}

func textsOf(terms []pasted.Term, kind pasted.Kind) []string {
	var texts []string
	for _, term := range terms {
		if term.Kind == kind {
			texts = append(texts, term.Text)
		}
	}
	return texts
}

func termsOf(kind pasted.Kind, texts ...string) []pasted.Term {
	var terms []pasted.Term
	for _, text := range texts {
		if text != "" {
			terms = append(terms, pasted.Term{Kind: kind, Text: text})
		}
	}
	return terms
}

// openHolder reads the stored copy of an entry that an earlier format left without a holder.
func (d *Directory) openHolder(r db.Reader, row db.Entry) holder {
	if row.Rules == "" {
		if stored := d.openCopy(r, row.ConsentID); stored.Record != nil {
			return holderOf(stored.Record, stored.Record.Terms())
		}
	}
	h, _ := keyring.OpenJSON[holder](d.Keys, holderPlace(row.ConsentID), row.Holder) // a damaged one joins nobody
	return h
}

func (l Link) contacts() []pasted.Term {
	return slices.Concat(
		termsOf(pasted.ByPhone, strings.Split(l.Phone, listSeparator)...),
		termsOf(pasted.ByEmail, strings.Split(l.Email, listSeparator)...),
	)
}

// Values returns the link's phones, emails and customer ID.
func (l Link) Values() []pasted.Term { return Entry{link: l}.values() }

// contacts are the phones and emails that the business or the record gives.
func (e Entry) contacts() []pasted.Term {
	return slices.Concat(e.link.contacts(), termsOf(pasted.ByPhone, e.holder.Phones...), termsOf(pasted.ByEmail, e.holder.Emails...))
}

// values are the contacts, with the customer IDs and the principal exactly as written.
func (e Entry) values() []pasted.Term {
	return pasted.Distinct(append(e.contacts(), termsOf(pasted.ByCustomer, e.link.Customer, e.holder.CustomerID, e.holder.Principal)...))
}

// Has reports whether a value is exactly one of the customer's, and of that kind.
func (e Entry) Has(value pasted.Term) bool { return slices.Contains(e.values(), value) }

// FoundBy reports whether a search term names the consent's customer. A search finds a
// customer ID in any letter case.
func (e Entry) FoundBy(term pasted.Term) bool {
	return slices.ContainsFunc(e.values(), func(value pasted.Term) bool { return indexTerm(value) == term })
}

// indexTerm is the spelling under which the search index has a value.
func indexTerm(value pasted.Term) pasted.Term {
	if value.Kind != pasted.ByCustomer {
		return value
	}
	terms := pasted.CustomerTerms(value.Text)
	return terms[len(terms)-1]
}

// HashValue returns a keyed hash to remember in place of a value. A value and the search term that finds it have the same one.
func (d *Directory) HashValue(value pasted.Term) string { return string(d.hashTerm(indexTerm(value))) }

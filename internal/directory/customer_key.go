package directory

import (
	"cmp"
	"slices"
	"strings"

	"github.com/consentdesk/consentdesk/internal/consent/pasted"
)

// customerKey is what the consents of one customer have in common. At most one field is
// set. A consent with the zero key is a customer by itself.
type customerKey struct {
	id       string // a customer ID, exactly as written
	contacts string // a whole set of phones and emails
}

// customerID is the one that the business gave, or else the one in the field that an admin has taught.
func (e Entry) customerID() string { return cmp.Or(e.link.Customer, e.holder.CustomerID) }

// keyContacts returns the phones and emails that the business gave. If it gave none, a
// principal that is a phone or an email stands in.
func (e Entry) keyContacts() []pasted.Term {
	if given := e.link.contacts(); len(given) > 0 {
		return given
	}
	return e.holder.principalContact()
}

// contactsKey is the key of a consent without a customer ID. An office or a toll-free
// number is many people's, so it makes no key without a mobile number or an email beside it.
func (e Entry) contactsKey() customerKey {
	contacts := e.keyContacts()
	if !slices.ContainsFunc(contacts, func(t pasted.Term) bool { return t.Kind == pasted.ByEmail || pasted.IsMobile(t.Text) }) {
		return customerKey{}
	}
	return customerKey{contacts: spellSet(contacts)}
}

// spellSet spells some values the same way in whatever order they come.
func spellSet(values []pasted.Term) string {
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = value.Text
	}
	slices.Sort(texts)
	return strings.Join(texts, "\n")
}

// naming is whom a record names: by its principal, by its phones and by its emails.
type naming [3]string

func (e Entry) naming() naming {
	phones, emails := termsOf(pasted.ByPhone, e.holder.Phones...), termsOf(pasted.ByEmail, e.holder.Emails...)
	return naming{e.holder.principalInOneSpelling(), spellSet(phones), spellSet(emails)}
}

// splitByRecords divides the consents that share a set of phones and emails. They stay
// together unless their records name different people. Then they are grouped by the
// parts of the naming that differ, and a consent whose record has none of those stands alone.
func splitByRecords(entries []Entry) [][]Entry {
	namings := make([]naming, len(entries))
	var first naming
	var differs [len(first)]bool
	for i, e := range entries {
		namings[i] = e.naming()
		for part, name := range namings[i] {
			first[part] = cmp.Or(first[part], name)
			differs[part] = differs[part] || name != "" && name != first[part]
		}
	}
	if !slices.Contains(differs[:], true) {
		return [][]Entry{entries}
	}

	var people [][]Entry
	places := map[naming]int{}
	for i, e := range entries {
		var named naming
		for part := range named {
			if differs[part] {
				named[part] = namings[i][part]
			}
		}
		place, seen := places[named]
		if !seen || named == (naming{}) {
			place, places[named] = len(people), len(people)
			people = append(people, nil)
		}
		people[place] = append(people[place], e)
	}
	return people
}

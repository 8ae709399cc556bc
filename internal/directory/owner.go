package directory

import (
	"cmp"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"slices"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/keyring"
)

// Owner is whose a consent was when a request about it was taken. It holds keyed hashes
// in place of values, since it outlasts an erasure. It is stored as sealed JSON, and has
// its own hash key, so that it survives a change of secret.key. The zero value is nobody.
type Owner struct {
	Key       string   `json:"key"`
	ID        string   `json:"id,omitempty"`
	Contacts  []string `json:"contacts,omitempty"`
	Principal string   `json:"principal,omitempty"`
}

// identity is whose a consent is at one moment. Its values are not masked.
type identity struct {
	id        string
	contacts  []pasted.Term // only those that the business gave
	principal string
	alone     bool // the customer has no other consent
}

func identityOf(e Entry, key customerKey) identity {
	return identity{id: key.id, contacts: e.link.contacts(), principal: e.holder.principalInOneSpelling()}
}

func (c Customer) identity(consentID string) identity {
	now := identityOf(c.Entry(consentID), c.key)
	now.alone = len(c.Entries) == 1
	return now
}

func newOwner(now identity) Owner { return Owner{Key: rand.Text()}.completedBy(now) }

// AsOwner returns the customer as the owner of a request about one of their consents.
func (c Customer) AsOwner(consentID string) Owner { return newOwner(c.identity(consentID)) }

// Is reports whether the customer has a consent, and is the one who had it then.
func (c Customer) Is(owner Owner, consentID string) bool {
	return c.Has(consentID) && owner.matches(c.identity(consentID))
}

func (o Owner) hash(text string) string {
	if text == "" {
		return ""
	}
	mac := hmac.New(sha256.New, []byte(o.Key))
	mac.Write([]byte(text))
	return base64.RawStdEncoding.EncodeToString(mac.Sum(nil)[:16])
}

func (o Owner) hashContacts(contacts []pasted.Term) []string {
	var hashes []string
	for _, contact := range contacts {
		hashes = append(hashes, o.hash(contact.Text))
	}
	slices.Sort(hashes)
	return hashes
}

// matches takes the first rule that applies. In doubt, it keeps people apart.
func (o Owner) matches(now identity) bool {
	contacts := o.hashContacts(now.contacts)
	switch {
	case o.Key == "":
		return false
	case o.ID != "" && now.id != "":
		return o.ID == o.hash(now.id)
	case o.Principal != "" && now.principal != "" && o.Principal != o.hash(now.principal):
		return false
	case o.ID == "" && o.Contacts == nil: // the business had not said whose it was
		return true
	case now.id == "" && contacts == nil: // it was erased or unlinked, and nobody else has it unless its record joins it to them
		return now.alone
	case o.ID != "":
		return false
	case now.id != "": // they have a customer ID for the first time
		return !slices.ContainsFunc(o.Contacts, func(contact string) bool { return !slices.Contains(contacts, contact) })
	}
	return slices.Equal(o.Contacts, contacts)
}

// completedBy adds what was not known of the owner, if the consent is still theirs.
func (o Owner) completedBy(now identity) Owner {
	if !o.matches(now) {
		return o
	}
	o.ID, o.Principal = cmp.Or(o.ID, o.hash(now.id)), cmp.Or(o.Principal, o.hash(now.principal))
	if o.Contacts == nil {
		o.Contacts = o.hashContacts(now.contacts)
	}
	return o
}

func ownerPlace(reference, consentID string) keyring.Place {
	return keyring.Place{"request_consents.owner", reference, consentID}
}

// SealOwner prepares an owner for storing.
func (d *Directory) SealOwner(reference, consentID string, owner Owner) ([]byte, error) {
	return keyring.SealJSON(d.Keys, ownerPlace(reference, consentID), owner)
}

// OpenOwner undoes SealOwner. A damaged owner is nobody.
func (d *Directory) OpenOwner(reference, consentID string, sealed []byte) Owner {
	owner, _ := keyring.OpenJSON[Owner](d.Keys, ownerPlace(reference, consentID), sealed)
	return owner
}

// beforeRelink is called before a consent's link is replaced or removed. It notes a move
// to another customer. It also completes the owners of the consent's requests, so that a
// first customer ID stays with them, and a second one is seen to be someone else's.
func (d *Directory) beforeRelink(tx db.Tx, row db.Entry, link Link) error {
	requests, err := tx.RequestOwners(row.ConsentID)
	if err != nil || row.ID == 0 && len(requests) == 0 {
		return err
	}
	entry := Entry{ID: row.ConsentID, holder: d.openHolder(tx.Reader, row)}
	entry.link, _ = keyring.OpenJSON[Link](d.Keys, linkPlace(entry.ID), row.Link) // a damaged one names nobody
	before, err := d.identityAs(tx.Reader, entry)
	if err != nil {
		return err
	}
	entry.link = link
	after, err := d.identityAs(tx.Reader, entry)
	if err != nil {
		return err
	}

	for _, request := range requests {
		owner := d.OpenOwner(request.Reference, entry.ID, request.Owner).completedBy(before).completedBy(after)
		if request.Owner, err = d.SealOwner(request.Reference, entry.ID, owner); err != nil {
			return err
		}
		if err := tx.SetRequestOwner(request); err != nil {
			return err
		}
	}
	if newOwner(before).matches(after) {
		return nil
	}
	return tx.NoteMoved(entry.ID, d.Clock.Now())
}

// identityAs goes by the entry as it is given, whatever is stored for its consent.
func (d *Directory) identityAs(r db.Reader, e Entry) (identity, error) {
	customers := d.Customers(r)
	customers.entries[e.ID] = e
	key, err := customers.keyOf(e)
	return identityOf(e, key), err
}

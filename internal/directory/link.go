package directory

import (
	"cmp"
	"context"
	"errors"
	"strings"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/consent/personal"
	"github.com/consentdesk/consentdesk/internal/keyring"
)

// Link is what the business says about a consent's customer. It is stored as JSON.
type Link struct {
	Phone     string `json:"phone,omitempty"`
	Email     string `json:"email,omitempty"`
	Customer  string `json:"customer,omitempty"`
	Reference string `json:"reference,omitempty"`
	Notice    string `json:"notice,omitempty"` // a version or an address, which is not personal
}

func linkPlace(id string) keyring.Place { return keyring.Place{"directory.link", id} }

func (l Link) masked() Link {
	return Link{
		Phone:     maskEach(l.Phone),
		Email:     maskEach(l.Email),
		Customer:  MaskValue(l.Customer),
		Reference: personal.Reference.Mask(l.Reference),
		Notice:    l.Notice,
	}
}

func maskEach(list string) string {
	values := strings.Split(list, listSeparator)
	for i, value := range values {
		values[i] = MaskValue(value)
	}
	return strings.Join(values, listSeparator)
}

// MaskValue masks a value that may be personal as a whole.
func MaskValue(value string) string {
	if value == "" {
		return ""
	}
	if address, ok := pasted.ReadEmail(value); ok && personal.Mask(address) != address {
		return personal.Mask(address)
	}
	return personal.MaskIdentifier(value)
}

// changesCustomer reports whether both links have a customer ID, and the two differ.
func (l Link) changesCustomer(old Link) bool {
	return l.Customer != "" && old.Customer != "" && l.Customer != old.Customer
}

// over fills a link's gaps from an older one. If the customer has changed, the old phone,
// email and reference are someone else's, so each stays only if the file has no column for it.
func (l Link) over(old Link, columns []Field) Link {
	if l.changesCustomer(old) {
		for _, field := range columns {
			if field != NoticeField { // the notice is the consent's, whoever the customer is
				*old.field(field) = ""
			}
		}
	}
	return Link{
		Phone:     cmp.Or(l.Phone, old.Phone),
		Email:     cmp.Or(l.Email, old.Email),
		Customer:  cmp.Or(l.Customer, old.Customer),
		Reference: cmp.Or(l.Reference, old.Reference),
		Notice:    cmp.Or(l.Notice, old.Notice),
	}
}

// Merge is what MergeLink did with a row of an import.
type Merge struct {
	Result Merged
	// Inherited is set if the customer ID changed, and the consent kept the earlier
	// customer's phone, email or reference because the file has no column for it.
	Inherited bool
	// NoCustomerID is set if the row was stored, and the consent still has no customer ID.
	NoCustomerID bool
}

// Merged says what became of a row of an import.
type Merged int

// The results.
const (
	Added    Merged = iota
	Restored        // added, for a consent that had been erased
	Same
	Changed
	ChangedAgain // an earlier row of the same import had given it
	Outdated     // something else was given after the import began
	Erased       // the consent was erased after the import began
)

// MergeLink stores the values of an import's row, and keeps the consent's other values.
// columns are the fields that the file has. The values are as old as the start of the
// import, so whatever happened since then wins. Searches find new values only once the
// import has indexed them.
func (d *Directory) MergeLink(tx db.Tx, id string, given Link, columns []Field, began time.Time) (Merge, error) {
	now := d.Clock.Now()
	began = time.UnixMilli(began.UnixMilli()) // as it is stored
	last, err := tx.History(id, now)
	if err != nil {
		return Merge{}, err
	}
	row, err := tx.Entry(id)
	if err != nil {
		return Merge{}, err
	}
	old, damage := keyring.OpenJSON[Link](d.Keys, linkPlace(id), row.Link)
	link := given.over(old, columns)
	same := row.Link != nil && damage == nil && link == old

	result := Changed
	switch {
	case !last.ErasedAt.Before(began):
		return Merge{Result: Erased}, nil
	case !last.LinkedAt.Before(began) && same:
		return Merge{Result: Same, NoCustomerID: link.Customer == ""}, nil
	case !last.LinkedAt.Before(began):
		return Merge{Result: Outdated}, nil
	case row.LinkedAt.After(began) && !row.LinkedAt.After(now): // by a later import, whose gaps this one may fill
		began = row.LinkedAt
		if filled := old.over(given, Fields); filled != link {
			link, result = filled, Outdated
		}
	case row.Link == nil && !last.ErasedAt.IsZero():
		result = Restored
	case row.Link == nil:
		result = Added
	case row.LinkedAt.Equal(began):
		result = ChangedAgain
	}

	row.ConsentID, row.LinkedAt = id, began
	merge := Merge{Result: result, NoCustomerID: link.Customer == ""}
	if same {
		merge.Result = Same
		_, err := tx.PutLink(row)
		return merge, err
	}
	merge.Inherited = link.changesCustomer(old) && link != given.over(old, Fields)
	return merge, d.putLink(tx, row, link, tx.AddUnindexed)
}

// ReplaceLink stores a link in place of all that was given before.
func (d *Directory) ReplaceLink(tx db.Tx, id string, link Link) error {
	row, err := tx.Entry(id)
	if err != nil {
		return err
	}
	row.ConsentID, row.LinkedAt = id, d.Clock.Now()
	return errors.Join(tx.NoteLinked(id, row.LinkedAt), d.putLink(tx, row, link, tx.IndexEntry))
}

func (d *Directory) putLink(tx db.Tx, row db.Entry, link Link, index func(entryID int64) error) error {
	if err := d.beforeRelink(tx, row, link); err != nil {
		return err
	}
	sealed, err := keyring.SealJSON(d.Keys, linkPlace(row.ConsentID), link)
	if err != nil {
		return err
	}
	row.Link = sealed
	entryID, err := tx.PutLink(row)
	if err != nil {
		return err
	}
	if err := tx.SetGivenTerms(entryID, d.linkTerms(link)); err != nil {
		return err
	}
	return index(entryID)
}

// DeleteLink removes what the business gave, and the entry if that was all of it.
func (d *Directory) DeleteLink(tx db.Tx, id string) error {
	row, err := tx.Entry(id)
	if err := errors.Join(err, tx.NoteLinked(id, d.Clock.Now())); err != nil || row.Link == nil {
		return err
	}
	if err := d.beforeRelink(tx, row, Link{}); err != nil {
		return err
	}
	if row.Snapshot == nil {
		return tx.DeleteEntry(row.ID)
	}
	if err := tx.SetGivenTerms(row.ID, nil); err != nil {
		return err
	}
	row.Link, row.LinkedAt = nil, time.Time{}
	_, err = tx.PutLink(row)
	return err
}

// LastImport is when the business last gave a file, or zero.
func (d *Directory) LastImport(ctx context.Context) (time.Time, error) {
	return d.DB.Read(ctx).LastImportAt()
}

package desk

import (
	"cmp"
	"context"
	"slices"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/problem"
)

var errNotListed = problem.Conflict("Nothing was erased. Open the confirmation again, to see exactly which consents would go.")

// Erasable is what the confirmation of an erasure lists.
type Erasable struct {
	Customer
	Possible []directory.Entry // others that share a phone or an email, and are not ticked
}

// Selection is the consents that an admin has chosen to erase.
type Selection struct {
	IDs []string
	// Check refuses if they are no longer what the admin meant. The erasure calls it in its
	// transaction. It is nil if the admin named the consent outright.
	Check func(db.Reader) error
}

// ErasableOfCustomer lists a customer's consents before they are erased.
func (d *Desk) ErasableOfCustomer(ctx context.Context, q Query) (Erasable, error) {
	detail, err := d.Customer(ctx, q)
	d.callers.edit(q.By.OperatorID, []string{q.ID}, func(n *callerState) { n.toErase = rowIDs(detail.Rows) })
	return Erasable{Customer: detail.Customer, Possible: detail.Possible}, err
}

// SelectOfCustomer takes what was ticked on that confirmation. If ticked is nil, it takes
// the consents that the page showed as ticked. Consents linked since then are left out.
func (d *Desk) SelectOfCustomer(ctx context.Context, q Query, ticked []string) (Selection, error) {
	if ticked == nil {
		ticked = d.callers.get(q.By.OperatorID, q.ID).toErase
	}
	check := func(r db.Reader) error {
		customer, customers, err := d.customerOf(r, q.ID)
		if err != nil || ticked == nil {
			return cmp.Or(err, errNotListed)
		}
		possible, err := customers.Possible(customer)
		if err != nil {
			return err
		}
		listed := func(id string) bool { return customer.Has(id) || slices.Contains(directory.IDs(possible), id) }
		return cmp.Or(checkTicked(ticked, listed), d.checkSameHands(r, q.ShownAt, ticked...))
	}
	return Selection{IDs: ticked, Check: check}, check(d.with.DB.Read(ctx))
}

// ErasableOfResults lists a search's consents before they are erased.
func (d *Desk) ErasableOfResults(ctx context.Context, by audit.Actor, token string) (Erasable, error) {
	results, err := d.Results(ctx, by, token)
	if err != nil {
		return Erasable{}, err
	}
	if !results.Erasable() {
		return Erasable{}, problem.Conflict("These results are not one customer’s consents, so they cannot be erased together. Erase from one customer’s page.")
	}
	kept, _ := d.searches.Get(by.OperatorID, token)
	kept.toErase, kept.listedAt = rowIDs(results.Rows()), d.with.Clock.Now()
	d.searches.Put(by.OperatorID, token, kept)
	return Erasable{Customer: Customer{Rows: results.Rows()}}, nil
}

// SelectOfResults is SelectOfCustomer for a search.
func (d *Desk) SelectOfResults(by audit.Actor, token string, ticked []string) (Selection, error) {
	kept, ok := d.searches.Get(by.OperatorID, token)
	switch {
	case !ok:
		return Selection{}, errSearchExpired
	case kept.toErase == nil:
		return Selection{}, errNotListed
	case ticked == nil:
		ticked = kept.toErase
	}
	check := func(r db.Reader) error { return d.checkSameHands(r, kept.listedAt, ticked...) }
	return Selection{IDs: ticked, Check: check}, checkTicked(ticked, func(id string) bool { return slices.Contains(kept.toErase, id) })
}

// NamedConsent returns the ID that stands in text, exactly as typed, or that of the one
// consent with that number or reference. Any other text comes back as it is.
func (d *Desk) NamedConsent(ctx context.Context, text string) (string, error) {
	query := pasted.ReadQuery(text)
	if len(query.IDs) == 1 {
		return query.IDs[0], nil
	}
	found, err := d.index.Find(ctx, query)
	if found.Single() && found.Kind == pasted.ByReference {
		return found.IDs[0], err
	}
	return text, err
}

// Entry returns what the directory has of a consent, for the page that erases one.
func (d *Desk) Entry(ctx context.Context, id string) (directory.Entry, error) {
	return d.with.Directory.Entry(d.with.DB.Read(ctx), id)
}

// Forget drops what this process remembers of an erased consent.
func (d *Desk) Forget(consentID string) { d.with.Lookup.Forget(consentID) }

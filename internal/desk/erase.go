package desk

import (
	"context"
	"slices"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/problem"
)

var errNotListed = problem.Conflict("Nothing was erased. Open the confirmation again, to see exactly which consents would go.")

// Erasable is what a confirmation lists.
type Erasable struct {
	Customer
	Possible []directory.Entry // others that share a phone or an email, and are not ticked
}

// ErasableOfCustomer lists a customer's consents before they are erased.
func (d *Desk) ErasableOfCustomer(ctx context.Context, q Query) (Erasable, error) {
	detail, err := d.Customer(ctx, q)
	if err != nil {
		return Erasable{}, err
	}
	customer, customers, err := d.customerOf(ctx, q.ID)
	if err != nil {
		return Erasable{}, err
	}
	possible, err := customers.Possible(customer)
	d.calls.edit(q.By.OperatorID, []string{q.ID}, func(n *callNote) { n.toErase = rowIDs(detail.Rows) })
	return Erasable{Customer: detail.Customer, Possible: possible}, err
}

// ChosenOfCustomer checks what was ticked on that confirmation. nil stands for what it
// had ticked itself, and not for what the customer may have gained since.
func (d *Desk) ChosenOfCustomer(ctx context.Context, q Query, ticked []string) ([]string, error) {
	customer, customers, err := d.customerOf(ctx, q.ID)
	if err != nil {
		return nil, err
	}
	if ticked == nil {
		if ticked = d.calls.get(q.By.OperatorID, q.ID).toErase; ticked == nil {
			return nil, errNotListed
		}
	}
	possible, err := customers.Possible(customer)
	if err != nil {
		return nil, err
	}
	return ticked, checkTicked(ticked, func(id string) bool { return customer.Has(id) || slices.Contains(directory.IDs(possible), id) })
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
	kept.toErase = rowIDs(results.Rows())
	d.searches.Put(by.OperatorID, token, kept)
	return Erasable{Customer: Customer{Rows: results.Rows()}}, nil
}

// ChosenOfResults is ChosenOfCustomer for a search.
func (d *Desk) ChosenOfResults(by audit.Actor, token string, ticked []string) ([]string, error) {
	kept, ok := d.searches.Get(by.OperatorID, token)
	switch {
	case !ok:
		return nil, errSearchExpired
	case kept.toErase == nil:
		return nil, errNotListed
	case ticked == nil:
		return kept.toErase, nil
	}
	return ticked, checkTicked(ticked, func(id string) bool { return slices.Contains(kept.toErase, id) })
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

// Erase deletes what is stored about some consents, all or none, and returns how many
// of them had anything stored. Their requests stay, without the reasons.
func (d *Desk) Erase(ctx context.Context, by audit.Actor, ids []string, reason string) (erased int, err error) {
	reason = d.with.Directory.MaskText(d.with.DB.Read(ctx), reason, ids...)
	err = d.with.Log.Transact(ctx, by, func(tx db.Tx) (events []audit.Event, err error) {
		for _, id := range ids {
			rows, err := tx.EraseConsent(id)
			if err != nil {
				return nil, err
			}
			if rows > 0 {
				events = append(events, audit.Event{Action: audit.Erase, ConsentID: id, Reason: reason})
			}
		}
		erased = len(events)
		return events, nil
	})
	for _, id := range ids {
		d.with.Lookup.Forget(id)
	}
	return erased, err
}

package desk

import (
	"context"
	"slices"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/directory/search"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/request"
)

var errChangedHands = problem.Outdated("That page is out of date",
	"Nothing was done, because a consent on that page has since been erased, or given to another customer.",
	"Search for the caller again. Reloading the old page may show a different person.")

// SplitError means that a customer's lookups showed their consents to be several people's,
// so nothing was made of them.
type SplitError struct {
	Token string // of the results that list those people
}

func (*SplitError) Error() string { return "the lookups showed several people" }

// checkSameHands refuses work that was decided on before one of its consents was erased or
// left its customer. A zero time refuses nothing.
func (d *Desk) checkSameHands(r db.Reader, decidedAt time.Time, consentIDs ...string) error {
	if decidedAt.IsZero() {
		return nil
	}
	for _, id := range consentIDs {
		history, err := r.History(id, d.with.Clock.Now())
		if err != nil {
			return err
		}
		if history.MovedAt.After(decidedAt) || history.ErasedAt.After(decidedAt) {
			return errChangedHands
		}
	}
	return nil
}

// lookUpCustomer calls look for each of a customer's consents, and works the customer out
// again afterwards. If the lookups have added consents, it looks those up too. If they have
// split the customer, it returns a *SplitError. The lookups are in the order of the entries.
func (d *Desk) lookUpCustomer(ctx context.Context, q Query, look func(Query) (Lookup, error)) (directory.Customer, []Lookup, error) {
	if err := d.checkSameHands(d.with.DB.Read(ctx), q.ShownAt, q.ID); err != nil {
		return directory.Customer{}, nil, err
	}
	var seen []string
	found := map[string]Lookup{}
	for {
		customer, customers, err := d.customerOf(d.with.DB.Read(ctx), q.ID)
		if err != nil {
			return customer, nil, err
		}
		if err := d.checkNotSplit(q, customers, customer, seen); err != nil {
			return customer, nil, err
		}
		unseen := slices.DeleteFunc(directory.IDs(customer.Entries), func(id string) bool { return slices.Contains(seen, id) })
		if len(unseen) == 0 {
			theirs, err := d.with.Requests.Theirs(d.with.DB.Read(ctx), customers, customer)
			return customer, lookupsOf(customer, found, theirs), err
		}

		lookups, err := each(unseen, func(id string) (Lookup, error) { return look(Query{By: q.By, ID: id}) })
		if err != nil {
			return customer, nil, err
		}
		for i, id := range unseen {
			seen, found[id] = append(seen, id), lookups[i]
		}
	}
}

// checkNotSplit returns a *SplitError if a consent that was the customer's is now someone else's.
func (d *Desk) checkNotSplit(q Query, customers *directory.Customers, customer directory.Customer, seen []string) error {
	entries, err := customers.Entries(seen)
	if err != nil || !slices.ContainsFunc(entries, func(e directory.Entry) bool { return e.Known() && !customer.Has(e.ID) }) {
		return err
	}
	people := pendingSearch{People: search.People{Leads: seen}, kind: pasted.ByCustomer, split: true}
	return &SplitError{Token: d.searches.Keep(q.By.OperatorID, people)}
}

func lookupsOf(customer directory.Customer, found map[string]Lookup, theirs []request.Request) []Lookup {
	lookups := make([]Lookup, len(customer.Entries))
	for i, e := range customer.Entries {
		lookups[i] = found[e.ID]
		lookups[i].Theirs = request.About(theirs, e.ID)
	}
	return lookups
}

// CheckCustomer looks up all of a customer's consents, so that their page can give a reply.
func (d *Desk) CheckCustomer(ctx context.Context, q Query) error {
	decidedAt := d.with.Clock.Now()
	_, _, err := d.lookUpCustomer(ctx, q, func(one Query) (Lookup, error) {
		return d.checkRow(ctx, one, "among a customer's consents", decidedAt)
	})
	return err
}

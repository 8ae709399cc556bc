package desk

import (
	"context"
	"slices"
	"time"

	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/directory"
)

// Results is a search that led to neither one consent nor one customer.
type Results struct {
	Customers   []Customer
	Others      []Row // they hold the value, but it names no customer
	Placeholder bool
	Pasted      bool   // the IDs stood in the text
	Echo        string // the text, if it found nothing and is safe to show
	Word        string // what Attestr could be asked about anyway
}

// Rows returns every consent that is listed.
func (r Results) Rows() []Row {
	var rows []Row
	for _, customer := range r.Customers {
		rows = append(rows, customer.Rows...)
	}
	return append(rows, r.Others...)
}

// Together reports whether the consents may be acted on at once, which they may if the
// text named each of them, or they are all one customer's.
func (r Results) Together() bool { return r.Pasted || len(r.Customers) == 1 }

// Erasable is Together, unless the business has said that the consents are several people's.
func (r Results) Erasable() bool {
	customerIDs := map[string]bool{}
	for _, row := range r.Rows() {
		if id := row.Unmasked().Customer; id != "" {
			customerIDs[id] = true
		}
	}
	return r.Together() && len(customerIDs) <= 1
}

func rowIDs(rows []Row) []string {
	ids := make([]string, len(rows))
	for i, row := range rows {
		ids[i] = row.ID
	}
	return ids
}

// Results shows what a search found, by customer. It makes no lookup.
func (d *Desk) Results(ctx context.Context, by audit.Actor, token string) (Results, error) {
	kept, results, err := d.openSearch(ctx, by, token)
	if err != nil {
		return results, err
	}
	return results, d.recordSearch(ctx, by, kept.kind, len(results.Rows()), "")
}

func (d *Desk) openSearch(ctx context.Context, by audit.Actor, token string) (kept heldSearch, results Results, err error) {
	kept, ok := d.searches.Get(by.OperatorID, token)
	if !ok {
		return kept, results, errSearchExpired
	}
	results = Results{Placeholder: kept.Placeholder, Pasted: kept.pasted, Echo: kept.echo, Word: kept.word}
	// What has been erased since the search is left out.
	erased := func(row Row) bool { return !row.Known() && !kept.pasted }
	if results.Others, err = d.rows(ctx, by.OperatorID, kept.Others); err != nil {
		return kept, results, err
	}
	results.Others = slices.DeleteFunc(results.Others, erased)

	r := d.with.DB.Read(ctx)
	customers, err := d.customersAmong(r, kept.Leads)
	if err != nil {
		return kept, results, err
	}
	for _, customer := range customers {
		values, err := d.with.Directory.Customers(r).Values(customer)
		if err != nil {
			return kept, results, err
		}
		ids := directory.IDs(customer.Entries)
		if !kept.kind.NamesAPerson() { // only what the text named is listed
			ids = slices.DeleteFunc(slices.Clone(kept.Leads), func(id string) bool { return !slices.Contains(ids, id) })
		}
		rows, err := d.rows(ctx, by.OperatorID, ids)
		if err != nil {
			return kept, results, err
		}
		if rows = slices.DeleteFunc(rows, erased); len(rows) > 0 {
			results.Customers = append(results.Customers, Customer{ID: customer.ID, Values: masked(customer, values), Rows: rows})
		}
	}
	return kept, results, nil
}

// CheckResults looks up the MaxSeveral consents of a search that were checked least lately.
func (d *Desk) CheckResults(ctx context.Context, by audit.Actor, token string) error {
	_, results, err := d.openSearch(ctx, by, token)
	if err != nil {
		return err
	}
	ids := rowIDs(results.Rows())
	checkedAt := func(id string) time.Time { return d.calls.get(by.OperatorID, id).checkedAt }
	slices.SortStableFunc(ids, func(a, b string) int { return checkedAt(a).Compare(checkedAt(b)) })
	return d.checkRows(ctx, by, ids[:min(len(ids), MaxSeveral)], "among search results")
}

// PassOnResults makes a request for each customer among the ticked consents of a
// search, and returns the references.
func (d *Desk) PassOnResults(ctx context.Context, by audit.Actor, token string, asking Asking) (references []string, err error) {
	_, results, err := d.openSearch(ctx, by, token)
	if err != nil {
		return nil, err
	}
	ticked := asking.ConsentIDs
	customers := slices.DeleteFunc(results.Customers, func(c Customer) bool {
		return !slices.ContainsFunc(c.Rows, func(row Row) bool { return slices.Contains(ticked, row.ID) })
	})
	results.Customers, results.Others = customers, nil
	listed := rowIDs(results.Rows())
	if err := checkTicked(ticked, func(id string) bool { return results.Together() && slices.Contains(listed, id) }); err != nil {
		return nil, err
	}

	for _, customer := range customers {
		asking.ConsentIDs = slices.DeleteFunc(rowIDs(customer.Rows), func(id string) bool { return !slices.Contains(ticked, id) })
		reference, err := d.passOn(ctx, by, asking)
		if err != nil {
			return nil, err
		}
		references = append(references, reference)
	}
	return references, nil
}

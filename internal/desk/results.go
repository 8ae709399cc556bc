package desk

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/request"
)

// Results is a search that led to neither one consent nor one customer.
type Results struct {
	Customers    []Customer
	Placeholders []Row             // they have the value, but so many do that it names nobody
	Requests     []request.Request // those whose ticket was typed
	Mentioned    bool              // the customers' consents only mention the value
	Split        bool              // the customers were taken for one until their consents were looked up
	Pasted       bool              // the IDs stood in the text
	Echo         string            // the text, if it found nothing and is safe to show
	Word         string            // what Attestr could be asked about anyway
}

// Rows returns every consent that is listed.
func (r Results) Rows() []Row {
	var rows []Row
	for _, customer := range r.Customers {
		rows = append(rows, customer.Rows...)
	}
	return append(rows, r.Placeholders...)
}

// Together reports whether the consents may be acted on at once, which they may if the
// pasted text held each of their IDs, or if they are all one customer's.
func (r Results) Together() bool { return r.Pasted || len(r.Customers) == 1 && !r.Mentioned }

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

func (d *Desk) openSearch(ctx context.Context, by audit.Actor, token string) (kept pendingSearch, results Results, err error) {
	kept, ok := d.searches.Get(by.OperatorID, token)
	if !ok {
		return kept, results, errSearchExpired
	}
	r := d.with.DB.Read(ctx)
	customers := d.with.Directory.Customers(r)
	results = Results{Mentioned: kept.Mentioned, Split: kept.split, Pasted: kept.pasted, Echo: kept.echo, Word: kept.word}
	if results.Requests, err = d.with.Requests.Read(r, kept.requests); err != nil {
		return kept, results, err
	}
	// rowsOf leaves out what has been erased since the search.
	rowsOf := func(ids []string) ([]Row, error) {
		entries, err := customers.Entries(ids)
		if entries = slices.DeleteFunc(entries, func(e directory.Entry) bool { return !e.Known() && !kept.pasted }); len(entries) == 0 {
			return nil, err
		}
		return d.rows(ctx, by.OperatorID, entries)
	}
	if results.Placeholders, err = rowsOf(kept.Placeholders); err != nil {
		return kept, results, err
	}

	people, err := customers.Among(kept.Leads)
	if err != nil {
		return kept, results, err
	}
	for _, customer := range people {
		ids := directory.IDs(customer.Entries)
		if !kept.kind.NamesAPerson() || kept.Mentioned { // only what the text named is listed
			ids = slices.DeleteFunc(slices.Clone(kept.Leads), func(id string) bool { return !customer.Has(id) })
		}
		rows, err := rowsOf(ids)
		if err != nil {
			return kept, results, err
		}
		if len(rows) > 0 {
			results.Customers = append(results.Customers, Customer{ID: customer.ID, Values: maskedValues(customer), Rows: rows})
		}
	}
	numberAlikeIDs(results.Customers)
	return kept, results, nil
}

// numberAlikeIDs tells apart the customer IDs that look the same once they are masked, as short ones do.
func numberAlikeIDs(customers []Customer) {
	var values []*Value
	alike := map[string][]string{} // the different IDs behind each masked text
	for _, customer := range customers {
		for i, value := range customer.Values {
			if value.Kind != pasted.ByCustomer {
				continue
			}
			values = append(values, &customer.Values[i])
			if !slices.Contains(alike[value.Text], value.unmasked) {
				alike[value.Text] = append(alike[value.Text], value.unmasked)
			}
		}
	}
	for _, value := range values {
		if ids := alike[value.Text]; len(ids) > 1 {
			value.Text += fmt.Sprintf(" (ID %d of %d)", slices.Index(ids, value.unmasked)+1, len(ids))
		}
	}
}

// CheckResults looks up the MaxSeveral consents of a search that the operator has gone longest without checking.
func (d *Desk) CheckResults(ctx context.Context, by audit.Actor, token string) error {
	decidedAt := d.with.Clock.Now()
	_, results, err := d.openSearch(ctx, by, token)
	if err != nil {
		return err
	}
	ids := rowIDs(results.Rows())
	checkedAt := func(id string) time.Time { return d.callers.get(by.OperatorID, id).checkedAt }
	slices.SortStableFunc(ids, func(a, b string) int { return checkedAt(a).Compare(checkedAt(b)) })
	_, err = each(ids[:min(len(ids), MaxSeveral)], func(id string) (Lookup, error) {
		return d.checkRow(ctx, Query{By: by, ID: id}, "among search results", decidedAt)
	})
	return err
}

// PassOnResults makes a request for each customer among the ticked consents of a
// search.
func (d *Desk) PassOnResults(ctx context.Context, by audit.Actor, token string, form RequestForm) (taken []TakenRequest, err error) {
	_, results, err := d.openSearch(ctx, by, token)
	if err != nil {
		return nil, err
	}
	ticked := form.ConsentIDs
	customers := slices.DeleteFunc(results.Customers, func(c Customer) bool {
		return !slices.ContainsFunc(c.Rows, func(row Row) bool { return slices.Contains(ticked, row.ID) })
	})
	results.Customers, results.Placeholders = customers, nil
	listed := rowIDs(results.Rows())
	if err := checkTicked(ticked, func(id string) bool { return results.Together() && slices.Contains(listed, id) }); err != nil {
		return nil, err
	}

	for _, customer := range customers {
		form.ConsentIDs = slices.DeleteFunc(rowIDs(customer.Rows), func(id string) bool { return !slices.Contains(ticked, id) })
		theirs, err := d.TakeRequest(ctx, by, form)
		if err != nil {
			return nil, err
		}
		taken = append(taken, theirs)
	}
	return taken, nil
}

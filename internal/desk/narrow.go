package desk

import (
	"context"
	"slices"

	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/directory"
)

// Narrow keeps those of a search's customers who also have another detail that the caller
// has given. It returns the zero Destination if none of them has it.
func (d *Desk) Narrow(ctx context.Context, by audit.Actor, token, detail string) (Destination, error) {
	kept, ok := d.searches.Get(by.OperatorID, token)
	if !ok {
		return Destination{}, errSearchExpired
	}
	people, err := d.with.Directory.Customers(d.with.DB.Read(ctx)).Among(kept.Leads)
	if err != nil {
		return Destination{}, err
	}
	people = slices.DeleteFunc(people, func(c directory.Customer) bool { return !hasDetail(c, detail) })
	// Where two customer IDs differ in letter case alone, the one that was typed is meant.
	typed := pasted.Term{Kind: pasted.ByCustomer, Text: detail}
	hasThatID := func(c directory.Customer) bool { return c.HasCustomerID() && slices.Contains(c.Values(), typed) }
	if i := slices.IndexFunc(people, hasThatID); i >= 0 {
		people = people[i : i+1]
	}

	var to Destination
	narrowed := pendingSearch{kind: pasted.ByCustomer}
	for _, customer := range people {
		narrowed.Leads = append(narrowed.Leads, directory.IDs(customer.Entries)...)
	}
	if len(people) == 1 {
		to.CustomerOf = people[0].ID
	} else if len(people) > 1 {
		to.Token = d.searches.Keep(by.OperatorID, narrowed)
	}
	return to, d.recordSearch(ctx, by, "a second detail", len(narrowed.Leads), "")
}

// hasDetail reports whether a text is one of a customer's values, or the number or the ID of one of their consents.
func hasDetail(customer directory.Customer, text string) bool {
	number := pasted.ReferenceTerm(text)
	hasNumber := func(e directory.Entry) bool {
		return number.Text != "" && pasted.ReferenceTerm(e.Last.Number) == number
	}
	return len(valuesSaid(customer, text)) > 0 ||
		slices.ContainsFunc(customer.Entries, hasNumber) ||
		slices.ContainsFunc(pasted.FindIDs(text), customer.Has)
}

package desk

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/consent/reply"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/request"
)

var errNoCustomer = problem.Expired("This customer is not known",
	"The portal stores nothing about that consent, so it cannot tell whose it is. It may have been erased. Nothing was done.",
	"Search for the caller, or open the consent.")

// Customer is one person as an operator sees them during a call.
type Customer struct {
	ID     string // of the consent in their page's address
	Values []Value
	Rows   []Row
}

// Value is a phone, email or customer ID, masked.
type Value struct {
	Kind  pasted.Kind
	Text  string
	Given bool // by the business, and not only by Attestr's record

	unmasked string
}

// CustomerDetail is a customer's own page.
type CustomerDetail struct {
	Customer
	Requests    []request.Request // their own, the oldest first
	JoinedBy    []pasted.Kind     // what alone makes the consents one customer's, if they have no customer ID
	Placeholder bool              // too many consents have this one's key, so it stands alone
	Possible    []directory.Entry // other consents that share a phone or an email with them

	Askable      []pasted.Kind // what the caller could be confirmed by
	Confirmation Confirmation
	ConfirmedAt  time.Time
}

// Statements returns what a reply says of each consent, once they have all been checked.
func (c Customer) Statements() (statements []reply.Statement, scope reply.Scope) {
	scope = reply.AllKnown
	for _, row := range c.Rows {
		if row.Checked == nil {
			return nil, scope
		}
		if row.Checked.Record == nil || row.Checked.Trouble != nil {
			scope = reply.OneOfSeveral // it must not say that they were checked
		}
		statements = append(statements, row.Checked.Statement(row.Last.Number))
	}
	return statements, scope
}

// customerOf returns the customer of a consent that the portal knows.
func (d *Desk) customerOf(r db.Reader, consentID string) (directory.Customer, *directory.Customers, error) {
	customers := d.with.Directory.Customers(r)
	customer, err := customers.Of(consentID)
	if err != nil || !customer.Entry(consentID).Known() {
		return directory.Customer{}, nil, cmp.Or(err, errNoCustomer)
	}
	return customer, customers, nil
}

// customerWithRequests returns the customer of any consent, and their own requests.
func (d *Desk) customerWithRequests(r db.Reader, consentID string) (directory.Customer, []request.Request, error) {
	customers := d.with.Directory.Customers(r)
	customer, err := customers.Of(consentID)
	if err != nil {
		return customer, nil, err
	}
	theirs, err := d.with.Requests.Theirs(r, customers, customer)
	return customer, theirs, err
}

// Customer shows the customer whose consent q names. It makes no lookup.
func (d *Desk) Customer(ctx context.Context, q Query) (detail CustomerDetail, err error) {
	r := d.with.DB.Read(ctx)
	customer, customers, err := d.customerOf(r, q.ID)
	if err != nil {
		return detail, err
	}
	ids := directory.IDs(customer.Entries)
	requests, err := d.with.Requests.Theirs(r, customers, customer)
	if err != nil {
		return detail, err
	}
	detail = CustomerDetail{
		Customer:     Customer{ID: q.ID, Values: maskedValues(customer)},
		Requests:     requests,
		JoinedBy:     kindsOf(customer.JoinedBy()),
		Placeholder:  customer.Placeholder,
		ConfirmedAt:  d.callers.get(q.By.OperatorID, q.ID).confirmedAt,
		Confirmation: d.confirmation(q.By.OperatorID, customer, ids),
	}
	if detail.Possible, err = customers.Possible(customer); err != nil {
		return detail, err
	}
	if detail.Askable, err = d.askable(q.By.OperatorID, customers, customer); err != nil {
		return detail, err
	}
	if detail.Rows, err = d.rows(ctx, q.By.OperatorID, customer.Entries); err != nil {
		return detail, err
	}
	keepTheirRequests(detail.Rows, requests)
	return detail, d.recordLook(ctx, q.By, audit.Event{Action: audit.Customer}, ids)
}

// keepTheirRequests takes other people's requests off a customer's rows, and out of their reply.
func keepTheirRequests(rows []Row, theirs []request.Request) {
	for i, row := range rows {
		isTheirs := func(reference string) bool {
			return slices.ContainsFunc(theirs, func(r request.Request) bool { return r.Reference == reference })
		}
		rows[i].Requests = slices.DeleteFunc(slices.Clone(row.Requests), func(w db.WaitingRequest) bool { return !isTheirs(w.Reference) })
		if !isTheirs(row.Stop.Reference) {
			rows[i].Stop.Reference = "" // the stop still holds
		}
		if row.Checked != nil {
			row.Checked.Theirs = request.About(theirs, row.ID)
		}
	}
}

// valueKinds are in the order in which pages list them.
var valueKinds = []pasted.Kind{pasted.ByPhone, pasted.ByEmail, pasted.ByCustomer, pasted.ByReference}

func kindsOf(values []pasted.Term) []pasted.Kind {
	return slices.DeleteFunc(slices.Clone(valueKinds), func(kind pasted.Kind) bool {
		return !slices.ContainsFunc(values, func(value pasted.Term) bool { return value.Kind == kind })
	})
}

func maskedValues(customer directory.Customer) []Value {
	given := map[pasted.Term]bool{}
	for _, tie := range customer.Ties() {
		given[tie.Value] = given[tie.Value] || tie.Given
	}
	var shown []Value
	for _, value := range customer.Values() {
		shown = append(shown, Value{Kind: value.Kind, Text: directory.MaskValue(value.Text), Given: given[value], unmasked: value.Text})
	}
	slices.SortStableFunc(shown, func(a, b Value) int { return slices.Index(valueKinds, a.Kind) - slices.Index(valueKinds, b.Kind) })
	return shown
}

package desk

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/request"
)

// ErrSeveralCustomers refuses a request about more than one person's consents.
var ErrSeveralCustomers = problem.Conflict("Nothing was done, because those consents are not all one customer’s. Look at the list again.")

var errEndedSince = problem.Conflict("Nothing was done, because a request like this has ended since that page was made. Look at the consent again.")

// RequestForm is what a customer asks for, as an operator or a system passes it on.
type RequestForm struct {
	Kind       request.Kind // request.Withdraw if empty
	ConsentIDs []string     // none if the caller could not be found
	Ticket     string
	Reason     string
	ReceivedOn string    // a day as YYYY-MM-DD, or empty for today
	ShownAt    time.Time // when the form's page was made, or zero
}

// TakenRequest is what became of a RequestForm.
type TakenRequest struct {
	request.Request
	Repeated bool // the form joined an earlier request
}

// PassOn takes a request about one consent.
func (d *Desk) PassOn(ctx context.Context, q Query, form RequestForm) (TakenRequest, error) {
	if err := problem.CheckID(q.ID); err != nil {
		return TakenRequest{}, err
	}
	form.ConsentIDs = []string{q.ID}
	return d.TakeRequest(ctx, q.By, form)
}

// PassOnForCustomer takes one request about the ticked consents of a customer.
func (d *Desk) PassOnForCustomer(ctx context.Context, q Query, form RequestForm) (TakenRequest, error) {
	customer, _, err := d.customerOf(d.with.DB.Read(ctx), q.ID)
	if err != nil {
		return TakenRequest{}, err
	}
	if err := checkTicked(form.ConsentIDs, customer.Has); err != nil {
		return TakenRequest{}, err
	}
	return d.TakeRequest(ctx, q.By, form)
}

// checkTicked refuses a form that names no consent, or one that it may not.
func checkTicked(ids []string, allowed func(id string) bool) error {
	if len(ids) == 0 {
		return problem.Invalid("Nothing was done. Tick at least one consent.")
	}
	if slices.ContainsFunc(ids, func(id string) bool { return !allowed(id) }) {
		return problem.Conflict("Nothing was done, because one of those consents is not this customer’s. Look at the list again.")
	}
	return nil
}

// TakeRequest is the one way in which a request is made, by a page or through the API. It
// works while Attestr is down.
func (d *Desk) TakeRequest(ctx context.Context, by audit.Actor, form RequestForm) (taken TakenRequest, err error) {
	n, err := d.readRequestForm(ctx, by, form)
	if err != nil {
		return taken, err
	}
	err = d.with.Log.Transact(ctx, by, func(tx db.Tx) ([]audit.Event, error) {
		if n.CallerConfirmed, err = d.checkRequest(tx.Reader, n, form.ShownAt); err != nil {
			return nil, err
		}
		if taken.Request, taken.Repeated, err = d.with.Requests.Same(tx.Reader, n); err != nil {
			return nil, err
		}
		if taken.Repeated {
			if joined, err := d.with.Requests.Join(tx, taken.Request, n); !joined {
				return nil, err
			}
			return underEach(audit.Event{Action: audit.Note, Reason: n.Reason, Detail: taken.Reference}, n.ConsentIDs), nil
		}
		taken.Request, err = d.with.Requests.Add(tx, n)
		return underEach(audit.Event{Action: audit.PassOn, Reason: n.Reason, Detail: string(n.Kind) + " " + taken.Reference}, n.ConsentIDs), err
	})
	if err != nil || taken.Repeated || n.Kind != request.Withdraw {
		return taken, err
	}
	taken.Request = d.confirmEnded(ctx, by, taken.Request)
	return taken, nil
}

func (d *Desk) readRequestForm(ctx context.Context, by audit.Actor, form RequestForm) (request.New, error) {
	n := request.New{
		Kind:       cmp.Or(form.Kind, request.Withdraw),
		ConsentIDs: slices.Compact(slices.Sorted(slices.Values(form.ConsentIDs))),
		Ticket:     form.Ticket,
		By:         by,
	}
	switch {
	case !n.Kind.Known():
		return n, request.ErrNoSuchKind
	case form.Ticket == "" && form.Reason == "":
		return n, problem.Invalid("Give a ticket or a reason, so that a supervisor knows where the request came from.")
	}
	var err error
	n.ReceivedAt, err = d.with.Requests.ReadReceipt(form.ReceivedOn)
	if err := cmp.Or(err, request.CheckTicket(form.Ticket), problem.CheckLength("reason", form.Reason, audit.MaxReason)); err != nil {
		return n, err
	}
	n.Reason = d.with.Directory.MaskText(d.with.DB.Read(ctx), form.Reason, n.ConsentIDs...)
	return n, nil
}

// checkRequest refuses a request that covers two people, or that an old page asks for
// again. It also reports whether the operator has confirmed the caller.
func (d *Desk) checkRequest(r db.Reader, n request.New, shownAt time.Time) (callerConfirmed bool, err error) {
	people, err := knownCustomers(d.with.Directory.Customers(r), n.ConsentIDs)
	if err != nil || len(people) > 1 {
		return false, cmp.Or(err, ErrSeveralCustomers)
	}
	if err := d.checkPage(r, shownAt, n.Kind, n.ConsentIDs...); err != nil {
		return false, err
	}
	return len(people) == 1 && d.confirmation(n.By.OperatorID, people[0], n.ConsentIDs) == Matches, nil
}

// knownCustomers returns the customers of those consents that the portal knows. Of the
// others it cannot tell yet whose they are.
func knownCustomers(customers *directory.Customers, consentIDs []string) ([]directory.Customer, error) {
	people, err := customers.Among(consentIDs)
	return slices.DeleteFunc(people, func(c directory.Customer) bool { return !c.Entries[0].Known() }), err
}

// checkPage keeps an old page from acting for a customer who no longer has a consent, and
// from asking again for what has been settled since.
func (d *Desk) checkPage(r db.Reader, shownAt time.Time, kind request.Kind, consentIDs ...string) error {
	if shownAt.IsZero() {
		return nil
	}
	earlier, err := d.with.Requests.For(r, consentIDs...)
	if err != nil || request.EndedBetween(earlier, kind, shownAt, d.with.Clock.Now()) {
		return cmp.Or(err, errEndedSince)
	}
	return d.checkSameHands(r, shownAt, consentIDs...)
}

// confirmEnded looks up the consents of a new request to withdraw that were last seen as
// ended, so that the request does not wait in the queue for them. It returns the request as
// it then stands. The request has been taken, so after any failure it simply waits.
func (d *Desk) confirmEnded(ctx context.Context, by audit.Actor, taken request.Request) request.Request {
	entries, err := d.with.Directory.Entries(d.with.DB.Read(ctx), taken.ConsentIDs())
	ended := slices.DeleteFunc(entries, func(e directory.Entry) bool { return !e.Over() })
	if err != nil || len(ended) == 0 {
		return taken
	}
	time.Sleep(time.Millisecond) // times are stored in milliseconds, and only a later one confirms
	_, err = each(directory.IDs(ended), func(id string) (Lookup, error) {
		event := audit.Event{Action: audit.Recheck, Detail: "for " + taken.Reference}
		return d.getAnew(ctx, lookupRequest{Query: Query{By: by, ID: id}, event: event, decidedAt: taken.TakenAt})
	})
	checked, readErr := d.with.Requests.Get(d.with.DB.Read(ctx), taken.Reference)
	if err != nil || readErr != nil {
		return taken
	}
	return checked
}

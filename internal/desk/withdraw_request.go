package desk

import (
	"cmp"
	"context"
	"slices"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/request"
)

const withdrawOneByOne = " Find out which consents are the caller’s, withdraw those from their own pages, and then close the request."

var (
	errNotToWithdraw = problem.Conflict("This is not a request to withdraw, so nothing is sent to Attestr for it. Close it with what was done.")
	errNoConsents    = problem.Conflict("This request names no consent, so there is nothing to send. Find the caller, and pass on a request from their page.")
	errMoved         = problem.Conflict("A consent of this request now belongs to a different customer, so it cannot be withdrawn in one step." + withdrawOneByOne)
	errTwoPeople     = problem.Conflict("The consents of this request have turned out to be different people’s, so it cannot be withdrawn in one step." + withdrawOneByOne)
)

// checkWithdrawable refuses a request unless its consents are all still those of the one customer who asked.
func checkWithdrawable(customers *directory.Customers, r request.Request) error {
	switch {
	case r.Kind != request.Withdraw:
		return errNotToWithdraw
	case len(r.ConsentIDs()) == 0:
		return errNoConsents
	}
	r.Parts = slices.DeleteFunc(slices.Clone(r.Parts), func(p request.Part) bool { return p.State == request.Closed })
	for _, part := range r.Parts {
		customer, err := customers.Of(part.ConsentID)
		if err != nil || !customer.Is(part.Owner, part.ConsentID) {
			return cmp.Or(err, errMoved)
		}
	}
	people, err := knownCustomers(customers, r.ConsentIDs())
	if len(people) > 1 {
		return errTwoPeople
	}
	return err
}

// Outcomes counts what became of each open consent of a request.
type Outcomes map[Outcome]int

// WithdrawRequest withdraws each consent for which a request is open, for a supervisor who is waiting.
func (d *Desk) WithdrawRequest(ctx context.Context, by audit.Actor, reference, reason string) (Outcomes, error) {
	if err := audit.CheckReason(reason); err != nil {
		return nil, err
	}
	return d.withdrawRequest(context.WithoutCancel(ctx), by, reference, reason, func() error { return nil })
}

// withdrawRequest looks all the consents up before it sends anything, since their records
// may show them to be two people's. It calls waitTurn before each call to Attestr. After a
// failure at Attestr it goes on, and returns the first one at the end.
func (d *Desk) withdrawRequest(ctx context.Context, by audit.Actor, reference, reason string, waitTurn func() error) (Outcomes, error) {
	r := d.with.DB.Read(ctx)
	asked, err := d.with.Requests.Get(r, reference)
	if err != nil {
		return nil, err
	}
	if err := checkWithdrawable(d.with.Directory.Customers(r), asked); err != nil {
		return nil, err
	}

	outcomes := Outcomes{}
	var found []string
	var failure error
	for _, id := range asked.OpenConsentIDs() {
		if err := waitTurn(); err != nil {
			return outcomes, err
		}
		event := audit.Event{Action: audit.Recheck, Detail: "before withdrawing"}
		switch _, err := d.getAnew(ctx, lookupRequest{Query: Query{By: by, ID: id}, event: event, decidedAt: asked.TakenAt}); {
		case ownFault(err) != nil:
			return outcomes, err
		case err != nil:
			outcomes[Failed]++
			failure = cmp.Or(failure, err)
		default:
			found = append(found, id)
		}
	}

	reason = d.with.Directory.MaskText(r, reason, asked.ConsentIDs()...)
	for _, id := range found {
		if err := waitTurn(); err != nil {
			return outcomes, err
		}
		outcome, err := d.withdrawForRequest(context.WithoutCancel(ctx), Query{By: by, ID: id}, asked, reason)
		outcomes[outcome]++
		if err != nil && problem.Explain(err).Attestr == nil {
			return outcomes, err
		}
		failure = cmp.Or(failure, err)
	}
	return outcomes, failure
}

// withdrawForRequest sends one withdrawal if the request still wants it. That is decided in
// the transaction that stores the attempt.
func (d *Desk) withdrawForRequest(ctx context.Context, q Query, asked request.Request, reason string) (Outcome, error) {
	begun := false
	err := d.with.Log.Transact(ctx, q.By, func(tx db.Tx) ([]audit.Event, error) {
		now, err := d.with.Requests.Get(tx.Reader, asked.Reference)
		if err != nil || !slices.Contains(now.OpenConsentIDs(), q.ID) {
			return nil, err
		}
		if err := checkWithdrawable(d.with.Directory.Customers(tx.Reader), now); err != nil {
			return nil, err
		}
		if pending, err := tx.Withdrawal(q.ID); err != nil || request.Withdrawal(pending).Exists() {
			return nil, err
		}
		begun = true
		return []audit.Event{attempt(q.ID, reason, asked.Reference)}, d.with.Requests.BeginWithdrawal(tx, q.ID, q.By.OperatorID)
	})
	switch {
	case err != nil:
		return Failed, err
	case !begun:
		return NotNeeded, nil
	}
	return d.send(ctx, q, request.Withdrawal{}, asked.TakenAt)
}

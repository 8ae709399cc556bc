package demo

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/access/auth"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/clock"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/lookup"
	"github.com/consentdesk/consentdesk/internal/request"
)

// inventedRequest is about one consent of an invented customer. Customer 0 is a caller who could not be found.
type inventedRequest struct {
	kind              request.Kind
	customer, consent int
	daysAgo           int
	reason            string
	state             request.State
	outcome           request.Outcome
	took              time.Duration
}

// The confirmed ones are about consents that the simulator has as withdrawn 20 days ago.
var requests = []inventedRequest{
	{request.Complaint, 21, 1, 93, "was rung after withdrawing", request.Open, "", 0},
	{request.Complaint, 41, 1, 70, "was checked after withdrawing", request.Closed, request.Done, 12 * day},
	{request.Withdraw, 8, 0, 52, "wants no more offers", request.Closed, request.Cancelled, 3 * time.Hour},
	{"erase", 10, 0, 45, "wants the loan's data deleted", request.Closed, request.Refused, 6 * day},
	{request.Withdraw, 5, 1, 22, "wants no more checks", request.Confirmed, "", 2*day + time.Hour},
	{request.Withdraw, 7, 1, 20, "is closing the account", request.Confirmed, "", 40 * time.Minute},
	{"correct", 14, 0, 12, "has a new address", request.Closed, request.Done, 2 * day},
	{request.Withdraw, 16, 0, 9, "wants no more calls", request.Closed, request.Done, day},
	{"access", 17, 0, 6, "wants a copy of their data", request.Open, "", 0},
	{request.Withdraw, 19, 0, 5, "wrote by email to stop", request.Open, "", 0},
	{"erase", 0, 0, 2, "could not be found by phone", request.Open, "", 0},
	{request.Withdraw, 11, 0, 1, "wants no more offers", request.Open, "", 0},
	{request.Withdraw, 13, 0, 0, "wants no more calls", request.Sent, "", 0},
}

// AddRequests invents requests of every kind, state and outcome, unless there are some. It needs the accounts.
func (g *Guide) AddRequests(ctx context.Context, service request.Service, operators *auth.Service, rules *consent.Rules) error {
	if some, err := service.Queue(ctx, request.Filter{}, 0, 1); err != nil || len(some) > 0 {
		return err
	}
	agent, agentErr := operators.Find(ctx, g.Accounts[0].Email)
	supervisor, err := operators.Find(ctx, g.Accounts[1].Email)
	if err := errors.Join(agentErr, err); err != nil {
		return err
	}

	today := service.Clock.Now()
	var now time.Time
	service.Clock = clock.New(service.DB, func() time.Time { return now }, func() time.Time { return now }, nil)
	return service.DB.Write(ctx, func(tx db.Tx) error {
		for i, r := range requests {
			story := customerStory(max(r.customer, 1), r.consent)
			now = today.Add(-time.Duration(r.daysAgo) * day)
			n := request.New{
				Kind: r.kind, Ticket: fmt.Sprint("DEMO-T", 4101+i), Reason: "Invented: " + r.reason,
				By: audit.Actor{OperatorID: agent.ID}, ReceivedAt: now,
			}
			if r.customer != 0 {
				n.ConsentIDs, n.CallerConfirmed = []string{story.id}, true
			}
			added, err := service.Add(tx, n)
			if err != nil {
				return err
			}

			now = now.Add(r.took)
			switch r.state {
			case request.Closed:
				closing := request.Closing{
					By: audit.Actor{OperatorID: supervisor.ID}, Outcome: r.outcome, Reason: "Invented: explained to the customer",
				}
				_, err = service.Close(tx, added, closing)
			case request.Sent:
				err = service.BeginWithdrawal(tx, story.id, supervisor.ID)
			case request.Confirmed:
				record, readErr := rules.Read(story.record(0, today))
				_, err = service.Settle(tx, directory.StoreResult{Response: lookup.Response{ID: story.id, Record: record, AskedAt: now}, Trusted: true})
				err = errors.Join(readErr, err)
			case request.Open:
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

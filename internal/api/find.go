package api

import (
	"context"
	"net/http"
	"time"

	"github.com/consentdesk/consentdesk/internal/access/apikey"
	"github.com/consentdesk/consentdesk/internal/directory"
)

// Caller is what a system knows of a caller. Exactly one field must be given.
type Caller struct {
	Phone    string `json:"phone,omitempty" doc:"A valid number in any spacing, with its country code if it is not Indian."`
	Email    string `json:"email,omitempty"`
	Customer string `json:"customer,omitempty" doc:"Your own ID for the customer, exactly as you gave it."`
}

// FoundCustomers holds no personal value.
type FoundCustomers struct {
	Customers []FoundCustomer `json:"customers" nullable:"false" doc:"Several customers are different people, such as a family with one phone."`
}

// FoundCustomer is one person.
type FoundCustomer struct {
	Consents []FoundConsent `json:"consents" nullable:"false"`
}

// FoundConsent is what the portal last knew of a consent.
type FoundConsent struct {
	ConsentID string     `json:"consent_id"`
	Number    string     `json:"number" doc:"Empty if the consent has never been checked, as is purpose."`
	Purpose   string     `json:"purpose"`
	Last      string     `json:"last" enum:"valid,not-valid,unknown,gone,unchecked" doc:"The last known state. Act on a check's allowed, and not on this."`
	CheckedAt *time.Time `json:"checked_at"`
	Stopped   bool       `json:"stopped"`
}

type findInput struct {
	Body Caller
	RawInput
}

type findOutput struct{ Body FoundCustomers }

func (s *server) addFind() {
	registerWithBody(s, s.operation("findCustomers", http.MethodPost, "/customers/find", apikey.Find, "Find a caller's consents"), s.find)
}

func (s *server) find(ctx context.Context, in *findInput) (*findOutput, error) {
	link, wrong := directory.ReadLink(directory.Link{Phone: in.Body.Phone, Email: in.Body.Email, Customer: in.Body.Customer})
	if wrong != nil {
		return nil, newProblem(http.StatusUnprocessableEntity, wrong.Error())
	}
	values := link.Values()
	if len(values) != 1 {
		return nil, newProblem(http.StatusUnprocessableEntity, `Give exactly one of "phone", "email" and "customer", with one value in it. A filler such as N/A or 9999999999 counts as none.`)
	}
	customers, err := s.Desk.FindCustomers(ctx, callerOf(ctx).actor(), values[0])
	if err != nil {
		return nil, s.explain(ctx, err)
	}

	found := FoundCustomers{Customers: make([]FoundCustomer, len(customers))}
	for i, customer := range customers {
		for _, entry := range customer.Entries {
			found.Customers[i].Consents = append(found.Customers[i].Consents, s.foundConsent(entry))
		}
	}
	return &findOutput{Body: found}, nil
}

func (s *server) foundConsent(e directory.Entry) FoundConsent {
	found := FoundConsent{ConsentID: e.ID, Number: e.Last.Number, Purpose: e.Last.Purpose, Last: string(e.State), Stopped: e.Stop.Exists()}
	if !e.CheckedAt.IsZero() {
		found.CheckedAt = new(e.CheckedAt.In(s.Rules.Zone()).Truncate(time.Second))
	}
	return found
}

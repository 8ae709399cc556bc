package api

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"strconv"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/consentdesk/consentdesk/internal/access/apikey"
	"github.com/consentdesk/consentdesk/internal/desk"
	"github.com/consentdesk/consentdesk/internal/request"
)

// Request is what a customer has asked for, and how far it has got.
type Request request.Public

// requestKind lets the description list the kinds from their table.
type requestKind request.Kind

func (requestKind) Schema(huma.Registry) *huma.Schema {
	schema := &huma.Schema{Type: huma.TypeString}
	for _, row := range request.Kinds {
		schema.Enum = append(schema.Enum, string(row.Kind))
	}
	return schema
}

// NewRequest is a request that reached one of your systems.
type NewRequest struct {
	Kind       requestKind `json:"kind"`
	Ticket     string      `json:"ticket" doc:"Your own reference, of up to 64 characters. It is shown and sent whole, so it must hold nothing personal."`
	ConsentIDs []string    `json:"consent_ids" maxItems:"50" nullable:"false" doc:"Consents of one customer. Send an empty list if the caller could not be found."`
	Reason     string      `json:"reason,omitempty" doc:"For the supervisor, in up to 1,000 characters. Phone numbers and the like are masked."`
	ReceivedOn string      `json:"received_on,omitempty" doc:"The day on which you received it, as YYYY-MM-DD. It is today unless given."`
}

// Closing ends a request.
type Closing struct {
	Outcome string `json:"outcome" enum:"done,refused,cancelled" doc:"After done, a request to withdraw goes on stopping its consents. The other two end the stop."`
	Reason  string `json:"reason" doc:"What was done, or why not, in up to 1,000 characters."`
}

// RequestPage is a page of the requests that have changed.
type RequestPage struct {
	Requests []Request `json:"requests" nullable:"false"`
	Next     string    `json:"next" doc:"Keep it, and send it as after next time. You have caught up when requests is empty."`
}

type (
	newRequestInput struct {
		Body NewRequest
		RawInput
	}
	referenceInput struct {
		Reference string `path:"reference" doc:"Such as RQ-7K3-M9X."`
	}
	closeInput struct {
		Reference string `path:"reference" doc:"Such as RQ-7K3-M9X."`
		Body      Closing
		RawInput
	}
	changesInput struct {
		After  string `query:"after" doc:"The next of an earlier answer. Without it, the list starts at the beginning."`
		Ticket string `query:"ticket" maxLength:"64" doc:"Only the requests with this ticket, in any letter case."`
		Limit  int    `query:"limit" minimum:"1" maximum:"500" default:"100" doc:"The most requests in one answer."`
	}

	requestOutput struct {
		Status int
		Body   Request
	}
	changesOutput struct{ Body RequestPage }
)

func (s *server) addRequests() {
	take := s.operation("takeRequest", http.MethodPost, "/requests", apikey.Request, "Pass on what a customer has asked for")
	take.DefaultStatus = http.StatusCreated
	registerWithBody(s, take, s.takeRequest)
	repeated := *take.Responses["201"]
	repeated.Description = "The same request had been made already."
	take.Responses["200"] = &repeated

	const one = "/requests/{reference}"
	huma.Register(s.huma, s.operation("getRequest", http.MethodGet, one, apikey.Request, "See how a request stands"), s.getRequest)
	list := s.operation("listRequests", http.MethodGet, "/requests", apikey.Request, "List the requests that have changed")
	huma.Register(s.huma, list, s.listRequests)
	registerWithBody(s, s.operation("closeRequest", http.MethodPost, one+"/close", apikey.Request, "Close a request"), s.closeRequest)
}

func (s *server) takeRequest(ctx context.Context, in *newRequestInput) (*requestOutput, error) {
	form := desk.RequestForm{
		Kind:       request.Kind(in.Body.Kind),
		ConsentIDs: in.Body.ConsentIDs,
		Ticket:     strings.TrimSpace(in.Body.Ticket),
		Reason:     strings.TrimSpace(in.Body.Reason),
		ReceivedOn: in.Body.ReceivedOn,
	}
	if form.Ticket == "" {
		return nil, newProblem(http.StatusUnprocessableEntity, `"ticket" is empty. It is what keeps a retry from making a second request.`)
	}
	if form.ConsentIDs == nil {
		return nil, newProblem(http.StatusUnprocessableEntity, `"consent_ids" must be a list. It is empty if the caller could not be found.`)
	}
	for _, id := range form.ConsentIDs {
		if err := s.Desk.CheckNamed(ctx, id); errors.Is(err, desk.ErrNotAnID) {
			return nil, newProblem(http.StatusUnprocessableEntity, `"consent_ids" holds a value that is not a consent ID, which has 18 characters and starts with CX.`)
		} else if err != nil {
			return nil, s.explain(ctx, err)
		}
	}

	taken, err := s.Desk.TakeRequest(ctx, callerOf(ctx).actor(), form)
	switch {
	case errors.Is(err, desk.ErrSeveralCustomers):
		return nil, newProblem(http.StatusUnprocessableEntity, `"consent_ids" holds the consents of more than one customer. Make a request for each customer.`)
	case err != nil:
		return nil, s.explain(ctx, err)
	case taken.Repeated:
		return s.answerRequest(ctx, http.StatusOK, taken.Reference)
	}
	return s.answerRequest(ctx, http.StatusCreated, taken.Reference)
}

func (s *server) getRequest(ctx context.Context, in *referenceInput) (*requestOutput, error) {
	return s.answerRequest(ctx, http.StatusOK, in.Reference)
}

func (s *server) closeRequest(ctx context.Context, in *closeInput) (*requestOutput, error) {
	form := desk.ClosingForm{Outcome: request.Outcome(in.Body.Outcome), Reason: strings.TrimSpace(in.Body.Reason)}
	if err := s.Desk.Close(ctx, callerOf(ctx).actor(), in.Reference, form); err != nil {
		return nil, s.explain(ctx, err)
	}
	return s.answerRequest(ctx, http.StatusOK, in.Reference)
}

func (s *server) answerRequest(ctx context.Context, status int, reference string) (*requestOutput, error) {
	public, err := s.Requests.Public(ctx, reference)
	if err != nil {
		return nil, s.explain(ctx, err)
	}
	return &requestOutput{Status: status, Body: s.withURL(public)}, nil
}

func (s *server) withURL(public request.Public) Request {
	public.URL = s.BaseURL + "/requests/" + public.Reference
	return Request(public)
}

func (s *server) listRequests(ctx context.Context, in *changesInput) (*changesOutput, error) {
	after, err := strconv.ParseInt(cmp.Or(in.After, "0"), 10, 64)
	if err != nil || after < 0 {
		return nil, newProblem(http.StatusBadRequest, `The parameter "after" is not a cursor. Send the "next" of an earlier answer.`)
	}
	changed, next, err := s.Requests.Changes(ctx, after, in.Ticket, in.Limit)
	if err != nil {
		return nil, s.explain(ctx, err)
	}
	page := RequestPage{Requests: make([]Request, len(changed)), Next: strconv.FormatInt(next, 10)}
	for i, public := range changed {
		page.Requests[i] = s.withURL(public)
	}
	return &changesOutput{Body: page}, nil
}

package api

import (
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/consentdesk/consentdesk/internal/access/apikey"
	"github.com/consentdesk/consentdesk/internal/directory"
)

type consentInput struct {
	ID string `path:"id" doc:"The consent's ID."`
}

// Customer is what a consent can be found by. At least one field must be given.
type Customer struct {
	Phone     string `json:"phone,omitempty" doc:"A valid number in any spacing, with its country code if it is not Indian. Put commas between several."`
	Email     string `json:"email,omitempty"`
	Customer  string `json:"customer,omitempty" doc:"Your own ID for the customer."`
	Reference string `json:"reference,omitempty" doc:"Your own reference for this consent."`
	Notice    string `json:"notice,omitempty" doc:"The version or the address of the notice that the customer was given."`
}

type linkInput struct {
	ID   string `path:"id" doc:"The consent's ID."`
	Body Customer
	RawInput
}

type noContent = struct{}

func (s *server) addLink() {
	const path = consentPath + "/customer"
	link := s.operation("link", http.MethodPut, path, apikey.Link, "Say whose a consent is, in place of what was said before")
	registerWithBody(s, link, s.link)
	huma.Register(s.huma, s.operation("unlink", http.MethodDelete, path, apikey.Link, "Remove what was said"), s.unlink)
}

func (s *server) link(ctx context.Context, in *linkInput) (*noContent, error) {
	link, wrong := directory.ReadLink(directory.Link(in.Body))
	if wrong != nil {
		return nil, newProblem(http.StatusUnprocessableEntity, wrong.Error())
	}
	if link == (directory.Link{}) {
		return nil, newProblem(http.StatusUnprocessableEntity, "Give at least one of phone, email, customer, reference and notice. DELETE removes them.")
	}
	return s.done(ctx, s.Desk.Link(ctx, callerOf(ctx).query(in.ID), link))
}

func (s *server) unlink(ctx context.Context, in *consentInput) (*noContent, error) {
	return s.done(ctx, s.Desk.Unlink(ctx, callerOf(ctx).query(in.ID)))
}

// done answers a change with 204, or with why it failed.
func (s *server) done(ctx context.Context, failure error) (*noContent, error) {
	if failure != nil {
		return nil, s.explain(ctx, failure)
	}
	return &noContent{}, nil
}

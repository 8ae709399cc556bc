package api

import (
	"context"
	"net/http"
	"unicode/utf8"

	"github.com/danielgtaylor/huma/v2"

	"github.com/consentdesk/consentdesk/internal/consent/jsontree"
)

const maxBody = 64 << 10

// RawInput gives an input the bytes of its body, so that they can be checked before its fields are believed.
// huma fills it only if it is exported.
type RawInput struct{ RawBody []byte }

// misread names what a JSON decoder would settle by a guess.
func (r RawInput) misread() string {
	object, err := jsontree.Parse(r.RawBody)
	if err != nil || !utf8.Valid(r.RawBody) {
		return "The body must be one JSON object, in UTF-8."
	}
	for _, field := range object.Children() {
		if len(object.All(field.FoldedKey())) > 1 {
			return "The field " + quoteName(field.Key()) + " is given more than once."
		}
	}
	return ""
}

// registerWithBody adds a route that reads one JSON object.
func registerWithBody[In interface{ misread() string }, Out any](
	s *server, op huma.Operation, handle func(context.Context, *In) (*Out, error),
) {
	op.MaxBodyBytes = maxBody + 1 // huma refuses a body that reaches its limit
	op.RequestBody = &huma.RequestBody{}
	huma.Register(s.huma, op, func(ctx context.Context, in *In) (*Out, error) {
		if wrong := (*in).misread(); wrong != "" {
			return nil, newProblem(http.StatusUnprocessableEntity, wrong)
		}
		return handle(ctx, in)
	})
	delete(op.RequestBody.Content, "application/octet-stream") // huma takes RawBody for a second kind of body
}

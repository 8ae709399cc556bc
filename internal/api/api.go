// Package api is the JSON API for the business's own systems. Its OpenAPI
// description is made from the same types that it answers with.
package api

import (
	"context"
	"log/slog"
	"net/http"
	"reflect"
	"strings"
	"sync"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"github.com/consentdesk/consentdesk/internal/access/apikey"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/desk"
	"github.com/consentdesk/consentdesk/internal/request"
)

const (
	prefix          = "/api/v1"
	descriptionPath = prefix + "/openapi.json"
	consentPath     = "/consents/{id}"
	securityScheme  = "key"
)

// Options are what the API needs.
type Options struct {
	Desk     *desk.Desk
	Requests *request.Service
	Keys     *apikey.Service
	Log      *audit.Log
	Rules    *consent.Rules
	Logger   *slog.Logger
	BaseURL  string
	Rate     float64 // requests a second, for each key
}

type server struct {
	Options
	huma        huma.API
	mux         *http.ServeMux
	description []byte
	limiters    sync.Map // a key's ID → *rate.Limiter
}

// New returns the API. It takes a request's RemoteAddr as the caller's address, and
// leaves the route in its Pattern.
func New(o Options) (http.Handler, error) {
	config := huma.Config{
		OpenAPI: &huma.OpenAPI{
			OpenAPI: "3.1.0",
			Info: &huma.Info{
				Title:       "consentdesk",
				Version:     "1",
				Description: "Ask whether a consent allows a use, say whose it is, and watch it. Find a caller, and take and follow customers' requests.",
			},
			Servers: []*huma.Server{{URL: o.BaseURL}},
			Components: &huma.Components{
				Schemas: huma.NewMapRegistry("#/components/schemas/", huma.DefaultSchemaNamer),
				SecuritySchemes: map[string]*huma.SecurityScheme{
					securityScheme: {Type: "http", Scheme: "bearer", Description: "An API key, which an admin makes."},
				},
			},
		},
		Formats:       huma.DefaultFormats,
		DefaultFormat: "application/json",
		Transformers:  []huma.Transformer{asProblem},
	}

	s := &server{Options: o, mux: http.NewServeMux()}
	s.huma = humago.New(s.mux, config)
	s.huma.UseMiddleware(s.requireScope, checkQuery)
	s.addCheck()
	s.addLink()
	s.addWatch()
	s.addRequests()
	s.addFind()
	s.mux.HandleFunc("/", s.noRoute)

	// More generators read OpenAPI 3.0 than 3.1.
	description, err := s.huma.OpenAPI().Downgrade()
	if err != nil {
		return nil, err
	}
	s.description = description
	return s, nil
}

func (s *server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.URL.Path == descriptionPath && (r.Method == http.MethodGet || r.Method == http.MethodHead) {
		w.Header().Set("Content-Type", "application/json")
		_, _ = w.Write(s.description) // it fails only if the client has left
		return
	}
	_, r.Pattern = s.mux.Handler(r)
	who, refusal := s.authenticate(r)
	if refusal != nil {
		refusal.send(w)
		return
	}
	s.mux.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), callerKey{}, who)))
}

// noRoute tells a wrong method from a wrong path.
func (s *server) noRoute(w http.ResponseWriter, r *http.Request) {
	var allowed []string
	for _, method := range []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodDelete} {
		other := &http.Request{Method: method, URL: r.URL}
		if _, pattern := s.mux.Handler(other); pattern != "/" {
			allowed = append(allowed, method)
		}
	}
	if len(allowed) == 0 {
		newProblem(http.StatusNotFound, "The API has no such route. "+descriptionPath+" lists them.").send(w)
		return
	}
	w.Header().Set("Allow", strings.Join(allowed, ", "))
	newProblem(http.StatusMethodNotAllowed, "This route takes "+strings.Join(allowed, " or ")+".").send(w)
}

// operation describes a route.
func (s *server) operation(id, method, path string, scope apikey.Scope, summary string) huma.Operation {
	schema := s.huma.OpenAPI().Components.Schemas.Schema(reflect.TypeFor[Problem](), true, "")
	failure := func(description string) *huma.Response {
		return &huma.Response{Description: description, Content: map[string]*huma.MediaType{problemType: {Schema: schema}}}
	}
	tooMany := failure("The key's rate is used up.")
	tooMany.Headers = map[string]*huma.Param{
		"Retry-After": {Description: "Seconds to wait.", Schema: &huma.Schema{Type: huma.TypeInteger}},
	}

	return huma.Operation{
		OperationID: id,
		Method:      method,
		Path:        prefix + path,
		Summary:     summary,
		Description: "It needs the scope `" + string(scope) + "`.",
		Security:    []map[string][]string{{securityScheme: {}}},
		Metadata:    map[string]any{scopeKey: scope},
		Responses: map[string]*huma.Response{
			"401":     failure("The key is missing, wrong or revoked."),
			"403":     failure("The key lacks the scope."),
			"404":     failure("There is no such consent or request."),
			"429":     tooMany,
			"default": failure("A 4xx for a request that cannot be used, or a 5xx for a failure at Attestr or in the portal."),
		},
	}
}

package api

import (
	"context"
	"encoding/json"
	"maps"
	"math"
	"net/http"
	"strconv"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/consentdesk/consentdesk/internal/problem"
)

const problemType = "application/problem+json"

// Problem is an error as RFC 9457 has it. It never repeats a value that was sent.
type Problem struct {
	Type        string `json:"type" doc:"Always about:blank: the status says what kind it is."`
	Title       string `json:"title"`
	Status      int    `json:"status"`
	Detail      string `json:"detail"`
	AttestrCode int    `json:"attestr_code,omitempty" doc:"Attestr's own code, where it gave one."`

	retryAfter int    // seconds
	challenge  string // for WWW-Authenticate
}

func newProblem(status int, detail string) *Problem {
	return &Problem{Type: "about:blank", Title: http.StatusText(status), Status: status, Detail: detail}
}

// refuseKey adds the challenge of RFC 6750, with any further attributes.
func refuseKey(status int, detail string, attributes ...string) *Problem {
	p := newProblem(status, detail)
	p.challenge = strings.Join(append([]string{`Bearer realm="consentdesk"`}, attributes...), ", ")
	return p
}

func (p *Problem) Error() string { return p.Detail }

// GetStatus is for huma.
func (p *Problem) GetStatus() int { return p.Status }

// ContentType is for huma.
func (p *Problem) ContentType(string) string { return problemType }

// GetHeaders is for huma.
func (p *Problem) GetHeaders() http.Header {
	headers := http.Header{}
	if p.challenge != "" {
		headers.Set("WWW-Authenticate", p.challenge)
	}
	if p.retryAfter > 0 {
		headers.Set("Retry-After", strconv.Itoa(p.retryAfter))
	}
	return headers
}

func (p *Problem) send(w http.ResponseWriter) {
	maps.Copy(w.Header(), p.GetHeaders())
	w.Header().Set("Content-Type", problemType)
	w.WriteHeader(p.Status)
	_ = json.NewEncoder(w).Encode(p) // it fails only if the client has left
}

// explain is the API's error handler.
func (s *server) explain(ctx context.Context, err error) *Problem {
	e := problem.Explain(err)
	p := newProblem(e.Status, e.Title+". "+e.Cause)
	if refusal := problem.AsRefusal(err); refusal != nil {
		p.Detail = refusal.Text
	}
	if e.Attestr != nil {
		p.AttestrCode = e.Attestr.Code
		p.retryAfter = int(math.Ceil(e.Attestr.RetryAfter.Seconds()))
		// A program would take 404 for "no such consent", which a plain one does not show.
		if e.Status == http.StatusNotFound && !problem.IsAbsent(err) {
			p.Status, p.Title = http.StatusBadGateway, http.StatusText(http.StatusBadGateway)
		}
	}
	if p.Status >= http.StatusInternalServerError && ctx.Err() == nil {
		problem.Log(ctx, s.Logger, "an API request failed", err)
	}
	return p
}

// asProblem replaces huma's own errors, which quote what was sent.
func asProblem(_ huma.Context, _ string, body any) (any, error) {
	model, ok := body.(*huma.ErrorModel)
	if !ok {
		return body, nil
	}

	var causes []string
	for _, detail := range model.Errors {
		_, field, named := strings.Cut(detail.Location, ".")
		if named {
			causes = append(causes, quoteName(field)+": "+detail.Message+".")
		} else if strings.HasPrefix(detail.Message, "expected required property") { // it names the field, and quotes nothing that was sent
			causes = append(causes, "The body is incomplete: "+detail.Message+".")
		}
	}
	switch {
	case model.Status == http.StatusRequestEntityTooLarge:
		return newProblem(model.Status, "The body is larger than the limit of 64 KiB."), nil
	case len(causes) == 0:
		return newProblem(model.Status, "The body must be one JSON object, sent as application/json."), nil
	}
	return newProblem(model.Status, strings.Join(causes[:min(len(causes), 10)], " ")), nil
}

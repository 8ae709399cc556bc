package api

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net/http"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"
	"golang.org/x/time/rate"

	"github.com/consentdesk/consentdesk/internal/access/apikey"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/desk"
)

const scopeKey = "scope"

// caller is who sent a request.
type caller struct {
	key     apikey.Key
	address string
}

type callerKey struct{}

func callerOf(ctx context.Context) caller { return ctx.Value(callerKey{}).(caller) }

func (c caller) actor() audit.Actor { return c.key.At(c.address) }

func (c caller) query(consentID string) desk.Query { return desk.Query{By: c.actor(), ID: consentID} }

// authenticate identifies the caller, within their key's rate.
func (s *server) authenticate(r *http.Request) (caller, *Problem) {
	scheme, secret, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") || secret == "" {
		// RFC 6750 names no error to a caller who sent no key.
		return caller{}, refuseKey(http.StatusUnauthorized, "Send an API key as Authorization: Bearer KEY.")
	}
	key, err := s.Keys.Identify(r.Context(), strings.TrimSpace(secret))
	if errors.Is(err, apikey.ErrUnknown) {
		return caller{}, refuseKey(http.StatusUnauthorized, "The API key is wrong, or has been revoked.", `error="invalid_token"`)
	}
	if err != nil {
		return caller{}, s.explain(r.Context(), err)
	}

	if !s.limiter(key.ID).Allow() {
		refusal := newProblem(http.StatusTooManyRequests, fmt.Sprintf("This key may make %g requests a second.", s.Rate))
		refusal.retryAfter = int(math.Ceil(1 / s.Rate))
		return caller{}, refusal
	}
	return caller{key: key, address: r.RemoteAddr}, nil
}

func (s *server) limiter(keyID int64) *rate.Limiter {
	known, ok := s.limiters.Load(keyID)
	if !ok {
		burst := int(min(math.Ceil(s.Rate), math.MaxInt32))
		known, _ = s.limiters.LoadOrStore(keyID, rate.NewLimiter(rate.Limit(s.Rate), burst))
	}
	return known.(*rate.Limiter)
}

func (s *server) requireScope(ctx huma.Context, next func(huma.Context)) {
	who, op := callerOf(ctx.Context()), ctx.Operation()
	scope := op.Metadata[scopeKey].(apikey.Scope)
	if who.key.Has(scope) {
		next(ctx)
		return
	}

	_, w := humago.Unwrap(ctx)
	event := audit.Event{Action: audit.Denied, Outcome: "refused", Detail: op.Method + " " + op.Path}
	if err := s.Log.Record(ctx.Context(), who.actor(), event); err != nil {
		s.explain(ctx.Context(), err).send(w)
		return
	}
	detail := "This key lacks the scope " + string(scope) + "."
	refuseKey(http.StatusForbidden, detail, `error="insufficient_scope"`, fmt.Sprintf("scope=%q", scope)).send(w)
}

package handlers

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"slices"
	"time"

	"github.com/labstack/echo/v4"
	"github.com/labstack/echo/v4/middleware"

	"github.com/consentdesk/consentdesk/internal/access/auth"
	"github.com/consentdesk/consentdesk/internal/pending"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/views"
)

const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; " +
	"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

// site adds to a Site the parts that New builds from it.
type site struct {
	Site
	cookies cookies
	sent    sentForms
	drafts  *pending.Store[[]views.Draft]
	origins *http.CrossOriginProtection
	uploads *uploadQueue
}

// These routes never look at a session.
var sessionless = []string{"/static/*", "/healthz", "/readyz", "/statusz", apiRoute}

// observe logs each request by its route. A path or query could hold a search or
// a one-time link.
func (s site) observe(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		started := time.Now()
		st := &state{
			id:       rand.Text()[:12],
			cookies:  s.cookies,
			drafts:   s.drafts,
			problems: s.Problems,
			frame:    views.Frame{Zone: s.Zone, Now: s.Now(), Demo: s.Demo, CanWithdraw: s.CanWithdraw, Business: s.Business, Route: c.Path()},
		}
		client := c.RealIP()
		c.Set(stateKey, st)
		c.Response().Header().Set("X-Request-Id", st.id)
		err := next(c)

		route, status, took := cmp.Or(c.Path(), "unknown"), c.Response().Status, time.Since(started)
		s.Metrics.Request(route, status, took)
		attrs := []slog.Attr{
			slog.String("request_id", st.id), slog.String("method", c.Request().Method), slog.String("route", route),
			slog.Int("status", status), slog.Int64("ms", took.Milliseconds()),
			slog.String("client", client), slog.Int64("operator", st.session.Operator.ID),
		}
		if st.err != nil {
			problem.Log(ctxOf(c), s.Logger, "request", st.err, attrs...)
		} else {
			s.Logger.LogAttrs(ctxOf(c), slog.LevelInfo, "request", attrs...)
		}
		if st.abort {
			panic(http.ErrAbortHandler)
		}
		return err
	}
}

// renderErrors answers a failure at once, so that its page is compressed and its status logged.
func renderErrors(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		if err := next(c); err != nil {
			c.Error(err)
		}
		return nil
	}
}

var recoverPanics = middleware.RecoverWithConfig(middleware.RecoverConfig{
	DisableErrorHandler: true,
	DisableStackAll:     true,
	LogErrorFunc:        func(_ echo.Context, err error, stack []byte) error { return fmt.Errorf("panic: %w\n%s", err, stack) },
})

func (s site) protectBrowser(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		h := c.Response().Header()
		h.Set("Content-Security-Policy", contentPolicy)
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Referrer-Policy", "same-origin")
		h.Set("Cache-Control", "no-store") // so that Back after sign-out shows nothing
		if s.cookies.secure(c) {
			h.Set("Strict-Transport-Security", "max-age=31536000")
		}
		// The API needs no such check, since a browser never adds an API key to a request by itself.
		if c.Path() != apiRoute && s.origins.Check(c.Request()) != nil {
			return &problem.Refusal{Status: http.StatusForbidden, Text: "The form was sent from another site, so it was refused."}
		}
		return next(c)
	}
}

func (s site) authenticate(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		if slices.Contains(sessionless, c.Path()) {
			return next(c)
		}
		if token := s.cookies.token(c); token != "" {
			session, err := s.Auth.Resume(c.Request().Context(), token)
			if err != nil && !errors.Is(err, auth.ErrSignedOut) {
				return err
			}
			st := stateOf(c)
			st.session = session
			if !session.AwaitsCode && !session.MustAddCodes {
				st.frame.Operator = session.Operator
			}
		}
		return next(c)
	}
}

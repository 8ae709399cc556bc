package handlers

import (
	"context"
	"errors"
	"net/http"
	"strconv"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/auth"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/search"
	"github.com/consentdesk/consentdesk/internal/sheet"
	"github.com/consentdesk/consentdesk/internal/withdrawal"
	"github.com/consentdesk/consentdesk/views"
)

const (
	stateKey = "state"
	pageSize = 50
	maxForm  = 64 << 10
)

// state is what the middleware and the handlers know about one request.
type state struct {
	id      string
	cookies cookies
	session auth.Session
	frame   views.Frame
	pending withdrawal.Pending // for an error page about a consent
	err     error              // for the log
	abort   bool               // a download failed half-way
}

func stateOf(c echo.Context) *state { return c.Get(stateKey).(*state) }

func ctxOf(c echo.Context) context.Context { return c.Request().Context() }

func operator(c echo.Context) auth.Operator { return stateOf(c).session.Operator }

func actor(c echo.Context) audit.Actor { return operator(c).At(c.RealIP()) }

func visitor(c echo.Context) auth.Visitor {
	return auth.Visitor{Address: c.RealIP(), Browser: strings.ToValidUTF8(c.Request().UserAgent(), "")}
}

var tidy = strings.NewReplacer("\x00", "", "\r\n", "\n")

// field returns a form or query value as tidy text.
func field(c echo.Context, name string) string {
	text := strings.ToValidUTF8(c.FormValue(name), "\ufffd")
	return strings.TrimSpace(tidy.Replace(text))
}

// number returns a form or query value that counts from 0, or 0.
func number(c echo.Context, name string) int {
	n, _ := strconv.ParseInt(c.FormValue(name), 10, 32)
	return int(max(n, 0))
}

// pageNumber counts from 1.
func pageNumber(c echo.Context) int { return max(number(c, "page"), 1) }

// readForm parses a post within its route's limit, and in memory.
func readForm(path string) echo.MiddlewareFunc {
	limit, refusal := int64(maxForm), problem.TooLarge("The form is larger than the limit of 64 KiB.")
	switch path {
	case "/search": // a character can take 12 bytes once it is encoded
		limit, refusal = 12*search.MaxText+maxForm, problem.TooLarge("The search text is longer than the limit of 10,000 characters.")
	case "/lists":
		limit, refusal = sheet.MaxBytes+maxForm, sheet.ErrTooLarge
	}
	return func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			r := c.Request()
			if r.Method != post {
				return next(c)
			}
			if r.ContentLength > limit {
				return refusal
			}
			r.Body = http.MaxBytesReader(c.Response(), r.Body, limit)
			err := r.ParseForm()
			if err == nil {
				err = r.ParseMultipartForm(2 * limit)
			}
			if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
				return refusal
			}
			if err != nil && !errors.Is(err, http.ErrNotMultipart) {
				return problem.Invalid("The form could not be read.")
			}
			return next(c)
		}
	}
}

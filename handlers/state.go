package handlers

import (
	"context"
	"strconv"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/access/auth"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/monitor"
	"github.com/consentdesk/consentdesk/internal/pending"
	"github.com/consentdesk/consentdesk/views"
)

const (
	stateKey = "state"
	pageSize = 50
)

// state is what the middleware and the handlers know about one request.
type state struct {
	id       string
	cookies  cookies
	problems *monitor.Problems
	drafts   *pending.Store[[]views.Draft]
	session  auth.Session
	frame    views.Frame
	answer   *answer // the page or redirect that was sent, for a double click
	err      error   // for the log
	abort    bool    // a download failed half-way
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

package handlers

import (
	"net/http"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/access/auth"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/consent/personal"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/views"
)

// access is who may use a route. The zero value lets nobody in.
type access int

const (
	anyone       access = iota + 1
	awaitingCode        // a password was given, and its one-time code is due
	addingCodes         // agents and up, even if they must first add one-time codes
	agents
	supervisors
	admins
)

var leastRole = map[access]auth.Role{addingCodes: auth.Agent, agents: auth.Agent, supervisors: auth.Supervisor, admins: auth.Admin}

func requireAccess(needed access, log *audit.Log) echo.MiddlewareFunc {
	return func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			session := stateOf(c).session
			switch {
			case needed == anyone:
			case session.ID == "":
				return sendToSignIn(c, "/login")
			case needed == awaitingCode && session.AwaitsCode:
			case needed == awaitingCode:
				return redirect(c, safeNext(c.QueryParam("next")))
			case session.AwaitsCode:
				return sendToSignIn(c, "/login/code")
			case session.MustAddCodes && needed != addingCodes:
				return sendToSignIn(c, "/account/codes")
			case !session.Operator.Role.AtLeast(leastRole[needed]):
				event := audit.Event{Action: audit.Denied, Outcome: "refused", Detail: c.Request().Method + " " + c.Path()}
				if err := log.Record(ctxOf(c), actor(c), event); err != nil {
					return err
				}
				return &problem.Refusal{Status: http.StatusForbidden}
			}
			return next(c)
		}
	}
}

// formPages post to their own address.
var formPages = []string{"/requests/new", "/lists", "/imports", "/operators", "/keys", "/erase"}

// returnTo is where to go after signing in. A search's text stays out of it.
func returnTo(c echo.Context) string {
	r := c.Request()
	switch {
	case r.Method == post && strings.HasPrefix(c.Path(), "/search/:token"):
		return "/search/" + url.PathEscape(c.Param("token"))
	case r.Method == post && strings.HasPrefix(c.Path(), customerRoute):
		return views.CustomerPath(c.Param("id"))
	case r.Method == post && c.Param("reference") != "":
		return views.RequestPath(c.Param("reference"))
	case r.Method == post && c.Param("id") != "":
		return views.ConsentPath(c.Param("id"))
	case r.Method == post && slices.Contains(formPages, c.Path()):
		return c.Path()
	case r.Method == post:
		return "/"
	case isDownload(c): // a browser would save the file, and go on showing the sign-in page
		page := url.URL{Path: path.Dir(r.URL.Path), RawQuery: r.URL.RawQuery}
		return page.RequestURI()
	case c.Path() == "/search":
		if ids := pasted.FindIDs(c.QueryParam("q")); len(ids) == 1 {
			return views.ConsentPath(ids[0])
		}
		return "/"
	case c.Path() == "/saved" && personal.Mask(c.QueryParam("q")) != c.QueryParam("q"):
		return "/saved"
	}
	return r.URL.RequestURI()
}

func withNext(step, next string) string {
	if next == "/" {
		return step
	}
	return step + "?next=" + url.QueryEscape(next)
}

// safeNext returns next if it is a path on this site. Browsers drop control
// characters, and read a backslash as a slash.
func safeNext(next string) string {
	odd := strings.ContainsFunc(next, func(r rune) bool { return r <= ' ' || r == '\\' || r > '~' })
	if _, err := url.ParseRequestURI(next); err != nil || odd || next[0] != '/' || strings.HasPrefix(next, "//") || len(next) > 2000 {
		return "/"
	}
	return next
}

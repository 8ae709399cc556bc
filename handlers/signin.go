package handlers

import (
	"strconv"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/access/auth"
	"github.com/consentdesk/consentdesk/internal/access/sso"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/ops/demo"
	"github.com/consentdesk/consentdesk/views"
)

type signInPages struct {
	auth   *auth.Service
	hasSSO bool
	demo   *demo.Guide
}

// SignIn is every way in: passwords, single sign-on and one-time links. provider is
// nil without single sign-on.
func SignIn(operators *auth.Service, provider *sso.Provider, log *audit.Log, guide *demo.Guide) Feature {
	h := signInPages{auth: operators, hasSSO: provider != nil, demo: guide}
	single := ssoPages{signIn: h, provider: provider, log: log}
	links := linkPages{signIn: h}
	return Feature{routes: []route{
		{get, "/login", anyone, h.form},
		{post, "/login", anyone, h.submit},
		{get, "/login/code", awaitingCode, h.codeForm},
		{post, "/login/code", awaitingCode, h.submitCode},
		{get, "/login/sso", anyone, single.begin},
		{get, "/login/sso/callback", anyone, single.finish},
		{post, "/logout", anyone, h.signOut},
		{get, "/setup/:token", anyone, links.setupForm},
		{post, "/setup/:token", anyone, links.setUp},
		{get, "/invite/:token", anyone, links.invitation},
		{post, "/invite/:token", anyone, links.accept},
	}}
}

func (h signInPages) page(email, next string) func(wrong string) templ.Component {
	return func(wrong string) templ.Component {
		return views.SignInPage(views.SignIn{
			Email: email, Next: safeNext(next), Wrong: wrong, Passwords: h.auth.Policy().Passwords, SSO: h.hasSSO, Demo: h.demo,
		})
	}
}

func (h signInPages) form(c echo.Context) error {
	next := c.QueryParam("next")
	if stateOf(c).frame.SignedIn() {
		return redirect(c, safeNext(next))
	}
	return render(c, h.page("", next)(""))
}

func (h signInPages) submit(c echo.Context) error {
	email, next := field(c, "email"), c.FormValue("next")
	token, err := h.auth.SignIn(ctxOf(c), visitor(c), email, c.Request().PostFormValue("password"))
	if err != nil {
		return retry(c, err, h.page(email, next))
	}
	return h.startSession(c, token, next)
}

// startSession gives the browser its new session, and ends any that it had.
func (h signInPages) startSession(c echo.Context, token, next string) error {
	if old := stateOf(c).session; old.ID != "" && !old.AwaitsCode {
		if err := h.auth.SignOut(ctxOf(c), actor(c), old.ID); err != nil {
			return err
		}
	}
	started, err := h.auth.Resume(ctxOf(c), token)
	if err != nil {
		return err
	}
	jar := stateOf(c).cookies
	if err := jar.write(c, sessionCookie, token); err != nil {
		return err
	}
	// The portal cannot set a cookie when a session times out, so it sets these two in advance.
	jar.setAskAgain(c)
	if err := jar.write(c, lastOperatorCookie, strconv.FormatInt(started.Operator.ID, 10)); err != nil {
		return err
	}
	return redirect(c, safeNext(next))
}

func (h signInPages) codeForm(c echo.Context) error {
	return render(c, views.CodePage(safeNext(c.QueryParam("next")), ""))
}

func (h signInPages) submitCode(c echo.Context) error {
	next := safeNext(c.FormValue("next"))
	token, err := h.auth.EnterCode(ctxOf(c), visitor(c), stateOf(c).session, field(c, "code"))
	if err != nil {
		return retry(c, err, func(wrong string) templ.Component { return views.CodePage(next, wrong) })
	}
	return h.startSession(c, token, next)
}

// signOut also works from a page whose session has already ended.
func (h signInPages) signOut(c echo.Context) error {
	// The cookies come first, so that they change even if the database takes no writes.
	stateOf(c).cookies.setAskAgain(c)
	if err := stateOf(c).cookies.write(c, sessionCookie, ""); err != nil {
		return err
	}
	if id := stateOf(c).session.ID; id != "" {
		if err := h.auth.SignOut(ctxOf(c), actor(c), id); err != nil {
			return err
		}
	}
	return redirectWithFlash(c, "/login", "You are signed out.")
}

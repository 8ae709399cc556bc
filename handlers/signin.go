package handlers

import (
	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/auth"
	"github.com/consentdesk/consentdesk/internal/demo"
	"github.com/consentdesk/consentdesk/views"
)

type signInPages struct {
	auth    *auth.Service
	cookies cookies
	hasSSO  bool
	demo    *demo.Guide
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
	return h.enter(c, token, next)
}

// enter gives the browser its new session, and ends any that it had.
func (h signInPages) enter(c echo.Context, token, next string) error {
	if old := stateOf(c).session; old.ID != "" && !old.AwaitsCode {
		if err := h.auth.SignOut(ctxOf(c), actor(c), old.ID); err != nil {
			return err
		}
	}
	if err := h.cookies.write(c, sessionCookie, token); err != nil {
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
	return h.enter(c, token, next)
}

func (h signInPages) signOut(c echo.Context) error {
	// The cookies come first, so that they change even if the database takes no writes.
	if h.hasSSO {
		h.cookies.setAskAgain(c, askAgainSeconds)
	}
	if err := h.cookies.write(c, sessionCookie, ""); err != nil {
		return err
	}
	if err := h.auth.SignOut(ctxOf(c), actor(c), stateOf(c).session.ID); err != nil {
		return err
	}
	return h.cookies.confirm(c, "/login", "You are signed out.")
}

package handlers

import (
	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/access/auth"
	"github.com/consentdesk/consentdesk/views"
)

// linkPages are opened by one-time links. Only a post uses a link up, so that
// a chat tool's preview of the link does not.
type linkPages struct{ signIn signInPages }

func (h linkPages) setupPage(c echo.Context) func(wrong string) templ.Component {
	return func(wrong string) templ.Component {
		return views.SetupPage(field(c, "email"), field(c, "name"), h.signIn.auth.Policy().Passwords, wrong)
	}
}

func (h linkPages) setupForm(c echo.Context) error {
	if err := h.signIn.auth.CheckSetupLink(ctxOf(c), c.Param("token")); err != nil {
		return err
	}
	return render(c, h.setupPage(c)(""))
}

func (h linkPages) setUp(c echo.Context) error {
	if err := h.signIn.auth.CheckSetupLink(ctxOf(c), c.Param("token")); err != nil {
		return err
	}
	admin := auth.Newcomer{Email: field(c, "email"), Name: field(c, "name"), Password: c.Request().PostFormValue("password")}
	token, err := h.signIn.auth.SetUp(ctxOf(c), visitor(c), c.Param("token"), admin)
	if err != nil {
		return retry(c, err, h.setupPage(c))
	}
	if h.signIn.auth.Policy().Passwords {
		return h.signIn.startSession(c, token, "/")
	}
	if err := stateOf(c).cookies.write(c, invitationCookie, token); err != nil {
		return err
	}
	return redirectWithFlash(c, "/login", "The admin is created. Now sign in with that admin’s account at your identity provider.")
}

func (h linkPages) invitationPage(c echo.Context, invited auth.Operator) func(wrong string) templ.Component {
	return func(wrong string) templ.Component {
		return views.InvitationPage(invited.Email, c.Param("token"), h.signIn.auth.Policy(), wrong)
	}
}

func (h linkPages) invitation(c echo.Context) error {
	invited, err := h.signIn.auth.Invited(ctxOf(c), c.Param("token"))
	if err != nil {
		return err
	}
	return render(c, h.invitationPage(c, invited)(""))
}

func (h linkPages) accept(c echo.Context) error {
	invited, err := h.signIn.auth.Invited(ctxOf(c), c.Param("token"))
	if err != nil {
		return err
	}
	token, err := h.signIn.auth.Accept(ctxOf(c), visitor(c), c.Param("token"), c.Request().PostFormValue("password"))
	if err != nil {
		return retry(c, err, h.invitationPage(c, invited))
	}
	return h.signIn.startSession(c, token, "/")
}

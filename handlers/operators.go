package handlers

import (
	"strconv"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/access/auth"
	"github.com/consentdesk/consentdesk/views"
)

type operatorPages struct {
	auth    *auth.Service
	baseURL string
}

// Operators lets admins invite and manage operators.
func Operators(operators *auth.Service, baseURL string) Feature {
	h := operatorPages{auth: operators, baseURL: baseURL}
	return Feature{routes: []route{
		{get, "/operators", admins, h.list},
		{post, "/operators", admins, h.invite},
		{post, "/operators/:operator/name", admins, h.rename},
		{post, "/operators/:operator/role", admins, h.setRole},
		{post, "/operators/:operator/disable", admins, h.disable},
		{post, "/operators/:operator/enable", admins, h.enable},
		{post, "/operators/:operator/remove", admins, h.remove},
		{post, "/operators/:operator/reset", admins, h.reset},
		{post, "/operators/:operator/sessions/end", admins, h.endSessions},
	}}
}

func (h operatorPages) list(c echo.Context) error { return h.page(c, views.Operators{}, nil) }

// page lists the operators, with what was wrong if an action was refused.
func (h operatorPages) page(c echo.Context, page views.Operators, refused error) (err error) {
	if page.All, err = h.auth.Operators(ctxOf(c)); err != nil {
		return err
	}
	return renderForm(c, refused, func(wrong string) templ.Component { return views.OperatorsPage(page, wrong) })
}

func (h operatorPages) invite(c echo.Context) error {
	typed := auth.Newcomer{Email: field(c, "email"), Name: field(c, "name"), Role: auth.Role(field(c, "role"))}
	added, err := h.auth.Add(ctxOf(c), actor(c), typed)
	if err != nil {
		return h.page(c, views.Operators{Typed: typed}, err)
	}
	return h.showLink(c, auth.Target{ID: added.ID}, auth.Reset{KeepCodes: true})
}

func (h operatorPages) reset(c echo.Context) error { return h.showLink(c, target(c), auth.Reset{}) }

// showLink renders the page instead of redirecting, since the link is not stored anywhere.
func (h operatorPages) showLink(c echo.Context, t auth.Target, reset auth.Reset) error {
	token, err := h.auth.Reset(ctxOf(c), actor(c), t, reset)
	if err != nil {
		return h.page(c, views.Operators{}, err)
	}
	return h.page(c, views.Operators{Link: h.baseURL + "/invite/" + token, LinkFor: t.ID}, nil)
}

func (h operatorPages) rename(c echo.Context) error {
	return h.report(c, "The name is changed.", h.auth.Rename(ctxOf(c), actor(c), target(c), field(c, "name")))
}

func (h operatorPages) setRole(c echo.Context) error {
	return h.report(c, "The role is changed.", h.auth.SetRole(ctxOf(c), actor(c), target(c), auth.Role(field(c, "role"))))
}

func (h operatorPages) disable(c echo.Context) error {
	return h.report(c, "The operator is disabled, and signed out everywhere.", h.auth.Disable(ctxOf(c), actor(c), target(c)))
}

func (h operatorPages) enable(c echo.Context) error {
	return h.report(c, "The operator is enabled.", h.auth.Enable(ctxOf(c), actor(c), target(c)))
}

func (h operatorPages) remove(c echo.Context) error {
	return h.report(c, "The invitation is removed.", h.auth.Remove(ctxOf(c), actor(c), target(c)))
}

func (h operatorPages) endSessions(c echo.Context) error {
	return h.report(c, "The operator is signed out everywhere.", h.auth.EndSessions(ctxOf(c), actor(c), target(c)))
}

// report says that a change was done, or why it was refused.
func (h operatorPages) report(c echo.Context, done string, err error) error {
	switch {
	case err != nil:
		return h.page(c, views.Operators{}, err)
	case target(c).ID == operator(c).ID: // they may no longer be allowed to see this page
		return redirectWithFlash(c, "/", done)
	}
	return redirectWithFlash(c, "/operators", done)
}

// target is the account that the path names, at the revision that the page showed.
func target(c echo.Context) auth.Target {
	id, _ := strconv.ParseInt(c.Param("operator"), 10, 64) // 0 is nobody
	return auth.Target{ID: id, Revision: int64(number(c, "revision"))}
}

package handlers

import (
	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/access/auth"
	"github.com/consentdesk/consentdesk/views"
)

type accountPages struct {
	auth *auth.Service
}

// Account is an operator's own password, one-time codes and sessions.
func Account(operators *auth.Service) Feature {
	h := accountPages{auth: operators}
	return Feature{routes: []route{
		{get, "/account", agents, h.show},
		{post, "/account/password", agents, h.changePassword},
		{post, "/account/sessions/end", agents, h.endSession},
		{get, "/account/codes", addingCodes, h.offerCodes},
		{post, "/account/codes", addingCodes, h.addCodes},
		{post, "/account/codes/renew", agents, h.renewRecoveryCodes},
		{post, "/account/codes/remove", agents, h.removeCodes},
	}}
}

// page shows the account, with what was wrong if an action was refused.
func (h accountPages) page(c echo.Context, refused error) error {
	devices, err := h.auth.Devices(ctxOf(c), operator(c).ID)
	if err != nil {
		return err
	}
	left, err := h.auth.RecoveryCodesLeft(ctxOf(c), operator(c).ID)
	if err != nil {
		return err
	}
	page := views.Account{Session: stateOf(c).session, Devices: devices, Policy: h.auth.Policy(), RecoveryCodesLeft: left}
	return renderForm(c, refused, func(wrong string) templ.Component { return views.AccountPage(page, wrong) })
}

func (h accountPages) show(c echo.Context) error { return h.page(c, nil) }

func (h accountPages) changePassword(c echo.Context) error {
	form := c.Request().PostForm
	if err := h.auth.ChangePassword(ctxOf(c), stateOf(c).session, c.RealIP(), form.Get("current"), form.Get("password")); err != nil {
		return h.page(c, err)
	}
	return redirectWithFlash(c, "/account", "Your password is changed, and your other sessions have ended.")
}

func (h accountPages) endSession(c echo.Context) error {
	if err := h.auth.SignOut(ctxOf(c), actor(c), field(c, "session")); err != nil {
		return err
	}
	return redirectWithFlash(c, "/account", "That session has ended.")
}

func (h accountPages) offerCodes(c echo.Context) error {
	key, err := h.auth.OfferCodes(ctxOf(c), stateOf(c).session)
	if err != nil {
		return err
	}
	return render(c, views.AddCodesPage(key, safeNext(c.QueryParam("next")), ""))
}

func (h accountPages) addCodes(c echo.Context) error {
	session, next := stateOf(c).session, safeNext(c.FormValue("next"))
	key, err := h.auth.OfferCodes(ctxOf(c), session)
	if err != nil {
		return err
	}
	recovery, err := h.auth.AddCodes(ctxOf(c), session, c.RealIP(), field(c, "code"))
	if err != nil {
		return retry(c, err, func(wrong string) templ.Component { return views.AddCodesPage(key, next, wrong) })
	}
	return render(c, views.RecoveryCodesPage(recovery, next))
}

func (h accountPages) renewRecoveryCodes(c echo.Context) error {
	recovery, err := h.auth.RenewRecoveryCodes(ctxOf(c), stateOf(c).session, c.RealIP(), c.Request().PostFormValue("current"))
	if err != nil {
		return h.page(c, err)
	}
	return render(c, views.RecoveryCodesPage(recovery, "/account"))
}

func (h accountPages) removeCodes(c echo.Context) error {
	if err := h.auth.RemoveOwnCodes(ctxOf(c), stateOf(c).session, c.RealIP(), c.Request().PostFormValue("current")); err != nil {
		return h.page(c, err)
	}
	return redirectWithFlash(c, "/account", "One-time codes are off.")
}

package handlers

import (
	"errors"

	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/auth"
	"github.com/consentdesk/consentdesk/internal/demo"
	"github.com/consentdesk/consentdesk/internal/saved"
	"github.com/consentdesk/consentdesk/internal/watch"
	"github.com/consentdesk/consentdesk/internal/withdrawal"
	"github.com/consentdesk/consentdesk/views"
)

const (
	shownOnHome      = 8
	shownAsAttention = 25
)

type homePage struct {
	saved       *saved.Service
	withdrawals *withdrawal.Service
	checker     *watch.Checker
	demo        *demo.Guide
	canWithdraw bool
}

func (h homePage) show(c echo.Context) error {
	ctx, me := ctxOf(c), operator(c)
	page := views.Home{Demo: h.demo, CanWithdraw: h.canWithdraw, Most: shownAsAttention}
	var errs [7]error
	page.Recent, errs[0] = h.saved.Recent(ctx, me.ID, shownOnHome)
	page.Saved, page.SavedTotal, errs[1] = h.saved.Page(ctx, me.ID, "", 0, shownOnHome)
	page.Changed, errs[2] = h.saved.Changed(ctx, me.ID, shownAsAttention)
	page.Ending, errs[3] = h.saved.Ending(ctx, me.ID, shownAsAttention)
	page.Load, errs[4] = h.checker.Load(ctx)
	if me.Role.AtLeast(auth.Supervisor) {
		page.Requests, errs[5] = h.withdrawals.Requests(ctx)
		page.Pending, errs[6] = h.withdrawals.Unconfirmed(ctx)
	}
	if err := errors.Join(errs[:]...); err != nil {
		return err
	}
	return render(c, views.HomePage(page))
}

func help(c echo.Context) error { return render(c, views.HelpPage()) }

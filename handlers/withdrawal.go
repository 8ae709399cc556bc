package handlers

import (
	"errors"
	"net/http"
	"slices"

	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/desk"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/withdrawal"
	"github.com/consentdesk/consentdesk/views"
)

var errWithdrawalOff = &problem.Refusal{
	Status: http.StatusForbidden,
	Text:   "Withdrawing is switched off in this portal. An admin can switch it on with CONSENTDESK_ALLOW_WITHDRAWAL.",
}

var withdrawalNews = map[withdrawal.Outcome]string{
	withdrawal.Queued:    "Attestr has queued the request. The portal will keep checking until it takes effect.",
	withdrawal.Uncertain: "Attestr failed to answer the request, and does not show the consent as ended. It is not known whether the request arrived.",
	withdrawal.Confirmed: "Attestr failed to answer the request, but a new lookup shows that the consent has ended.",
	withdrawal.NotSent:   "Nothing more was sent: this consent has ended, or is already being withdrawn.",
}

type withdrawalPages struct {
	withdrawals *withdrawal.Service
	desk        *desk.Desk
	searches    *Searches
	allowed     bool
}

// Withdrawals lets agents pass a request on and, if that is allowed, supervisors withdraw.
func Withdrawals(w *withdrawal.Service, d *desk.Desk, searches *Searches, allowed bool) Feature {
	h := withdrawalPages{withdrawals: w, desk: d, searches: searches, allowed: allowed}
	return Feature{routes: []route{
		{post, "/consents/:id/pass-on", agents, h.passOn},
		{post, "/search/:token/pass-on", agents, h.passOnSeveral},
		{post, "/consents/:id/pass-on/dismiss", supervisors, h.dismissRequests},
		{get, "/consents/:id/withdraw", supervisors, h.confirm},
		{post, "/consents/:id/withdraw", supervisors, h.send},
		{post, "/consents/:id/withdraw/dismiss", supervisors, h.dismiss},
	}}
}

func (h withdrawalPages) confirm(c echo.Context) error {
	if !h.allowed {
		return errWithdrawalOff
	}
	id := c.Param("id")
	showing, err := h.desk.ViewToWithdraw(ctxOf(c), consentRequest(c))
	// One that is pending can be sent again without a record.
	if failure, ok := errors.AsType[*desk.Failure](err); ok && failure.Withdrawal.Exists() {
		return render(c, views.WithdrawPage(id, failure.Withdrawal, nil))
	}
	if err != nil {
		return err
	}
	return render(c, views.WithdrawPage(id, showing.Withdrawal, showing))
}

func (h withdrawalPages) send(c echo.Context) error {
	if !h.allowed {
		return errWithdrawalOff
	}
	outcome, err := h.withdrawals.Withdraw(ctxOf(c), actor(c), c.Param("id"), field(c, "reason"), field(c, "again"))
	if err != nil {
		return err
	}
	return confirm(c, views.ConsentPath(c.Param("id")), withdrawalNews[outcome])
}

func (h withdrawalPages) passOn(c echo.Context) error {
	if err := h.withdrawals.PassOn(ctxOf(c), actor(c), []string{c.Param("id")}, field(c, "reason")); err != nil {
		return err
	}
	return confirm(c, views.ConsentPath(c.Param("id")), "The request is with the supervisors. The consent is unchanged until one of them acts.")
}

func (h withdrawalPages) passOnSeveral(c echo.Context) error {
	found, err := h.searches.open(c)
	if err != nil {
		return err
	}
	ticked := c.Request().PostForm["consent"]
	ids := slices.DeleteFunc(slices.Clone(found.Together()), func(id string) bool { return !slices.Contains(ticked, id) })
	if len(ticked) == 0 {
		return problem.Invalid("Nothing was passed on. Tick the consents that the customer wants to withdraw.")
	}
	if len(ids) != len(ticked) {
		return problem.Conflict("Nothing was passed on, since these results have changed.")
	}

	if err := h.withdrawals.PassOn(ctxOf(c), actor(c), ids, field(c, "reason")); err != nil {
		return err
	}
	return confirm(c, found.path, "The request for "+views.Count(len(ids), "consent")+" is with the supervisors. Nothing changes until one of them acts.")
}

func (h withdrawalPages) dismiss(c echo.Context) error {
	if err := h.withdrawals.Dismiss(ctxOf(c), actor(c), c.Param("id")); err != nil {
		return err
	}
	return confirm(c, "/", "Dismissed. The portal has stopped waiting for that withdrawal.")
}

func (h withdrawalPages) dismissRequests(c echo.Context) error {
	if err := h.withdrawals.DismissRequests(ctxOf(c), actor(c), c.Param("id")); err != nil {
		return err
	}
	return confirm(c, "/", "The request is dismissed.")
}

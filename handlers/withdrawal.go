package handlers

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/lookup"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/saved"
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
	lookup      *lookup.Service
	saved       *saved.Service
	log         *audit.Log
	cookies     cookies
	allowed     bool
}

func (h withdrawalPages) confirm(c echo.Context) error {
	if !h.allowed {
		return errWithdrawalOff
	}
	id, event := c.Param("id"), audit.Event{Action: audit.View, Detail: "before withdrawing"}
	found, err := h.lookup.Get(ctxOf(c), id)
	switch {
	case err == nil:
		_, err = h.saved.Visit(ctxOf(c), saved.Look{By: actor(c), Event: event, Found: found})
	case withdrawal.Pending(found.Withdrawal).Exists(): // it can be sent again without a record
		event.ConsentID, event.Outcome = id, audit.Outcome(err)
		err = h.log.Record(ctxOf(c), actor(c), event)
	default:
		err = recordFailure(c, h.log, h.lookup, event, found, err)
	}
	if err != nil {
		return err
	}
	return render(c, views.WithdrawPage(id, found))
}

func (h withdrawalPages) send(c echo.Context) error {
	if !h.allowed {
		return errWithdrawalOff
	}
	outcome, err := h.withdrawals.Withdraw(ctxOf(c), actor(c), c.Param("id"), field(c, "reason"), field(c, "again"))
	if err != nil {
		return err
	}
	return h.cookies.confirm(c, views.ConsentPath(c.Param("id")), withdrawalNews[outcome])
}

func (h withdrawalPages) passOn(c echo.Context) error {
	if err := h.withdrawals.PassOn(ctxOf(c), actor(c), c.Param("id"), field(c, "reason")); err != nil {
		return err
	}
	return h.cookies.confirm(c, views.ConsentPath(c.Param("id")), "The request is with the supervisors. The consent is unchanged until one of them acts.")
}

func (h withdrawalPages) dismiss(c echo.Context) error {
	if err := h.withdrawals.Dismiss(ctxOf(c), actor(c), c.Param("id")); err != nil {
		return err
	}
	return h.cookies.confirm(c, "/", "Dismissed. The portal has stopped waiting for that withdrawal.")
}

func (h withdrawalPages) dismissRequests(c echo.Context) error {
	if err := h.withdrawals.DismissRequests(ctxOf(c), actor(c), c.Param("id")); err != nil {
		return err
	}
	return h.cookies.confirm(c, "/", "The request is dismissed.")
}

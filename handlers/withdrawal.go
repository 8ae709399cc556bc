package handlers

import (
	"cmp"
	"errors"
	"net/http"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/desk"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/views"
)

var errWithdrawalOff = &problem.Refusal{
	Status: http.StatusForbidden,
	Text:   "Withdrawing is switched off in this portal. An admin can switch it on with CONSENTDESK_ALLOW_WITHDRAWAL.",
}

var withdrawalNews = map[desk.Outcome]string{
	desk.Queued:    "Attestr has queued the withdrawal. The portal will keep checking until it takes effect.",
	desk.Uncertain: "Attestr failed to answer the withdrawal. It is not known whether the request arrived.",
	desk.Confirmed: "Attestr failed to answer the withdrawal, but a new lookup shows that the consent has ended.",
	desk.NotNeeded: "Nothing more was sent, because no withdrawal was needed any more. This page shows how things stand.",
}

type withdrawalPages struct{ desk *desk.Desk }

// Withdrawals lets supervisors withdraw, if that is allowed.
func Withdrawals(d *desk.Desk) Feature {
	h := withdrawalPages{desk: d}
	return Feature{routes: []route{
		{get, "/consents/:id/withdraw", supervisors, ifAllowed(h.showConfirmation)},
		{post, "/consents/:id/withdraw", supervisors, ifAllowed(h.send)},
		{post, "/requests/:reference/withdraw", supervisors, ifAllowed(h.sendRequest)},
		{get, "/requests/withdraw", supervisors, ifAllowed(h.confirmBatch)},
		{post, "/requests/withdraw", supervisors, ifAllowed(h.startBatch)},
		{get, "/requests/batches/:batch", supervisors, h.showBatch},
		{post, "/consents/:id/withdraw/dismiss", supervisors, h.dismiss},
	}}
}

func ifAllowed(handle echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		if !stateOf(c).frame.CanWithdraw {
			return errWithdrawalOff
		}
		return handle(c)
	}
}

func (h withdrawalPages) showConfirmation(c echo.Context) error {
	detail, err := h.desk.ViewToWithdraw(ctxOf(c), consentQuery(c))
	// One that is unconfirmed can be sent again without a record.
	if failure, ok := errors.AsType[*desk.Failure](err); ok && failure.Withdrawal.Exists() {
		detail, err = &desk.Detail{Lookup: failure.Lookup}, nil
	}
	if err != nil {
		return err
	}
	return render(c, views.WithdrawPage(detail))
}

func (h withdrawalPages) send(c echo.Context) error {
	form := desk.WithdrawalForm{Reason: field(c, "reason"), Again: field(c, "again")}
	outcome, err := h.desk.Withdraw(ctxOf(c), consentQuery(c), form)
	return tellOutcomes(c, views.ConsentPath(c.Param("id")), desk.Outcomes{outcome: 1}, err)
}

func (h withdrawalPages) sendRequest(c echo.Context) error {
	outcomes, err := h.desk.WithdrawRequest(ctxOf(c), actor(c), c.Param("reference"), field(c, "reason"))
	return tellOutcomes(c, views.RequestPath(c.Param("reference")), outcomes, err)
}

// tellOutcomes says what was sent, even if something failed afterwards.
func tellOutcomes(c echo.Context, path string, outcomes desk.Outcomes, err error) error {
	var news []string
	for _, outcome := range []desk.Outcome{desk.Queued, desk.Uncertain, desk.Confirmed} {
		switch n := outcomes[outcome]; {
		case n == 1 && len(outcomes) == 1:
			news = append(news, withdrawalNews[outcome])
		case n > 0:
			news = append(news, "For "+views.Count(n, "consent")+": "+withdrawalNews[outcome])
		}
	}
	if n := outcomes[desk.NotNeeded]; n > 0 && news != nil {
		news = append(news, "For "+views.Count(n, "consent")+": "+withdrawalNews[desk.NotNeeded])
	}
	switch {
	case err == nil:
		return redirectWithFlash(c, path, cmp.Or(strings.Join(news, " "), withdrawalNews[desk.NotNeeded]))
	case news == nil:
		return err
	}
	return afterSending{cause: err, news: strings.Join(news, " ")}
}

// afterSending is a failure that came after a withdrawal had gone to Attestr.
type afterSending struct {
	cause error
	news  string
}

func (a afterSending) Error() string { return a.cause.Error() }

func (a afterSending) Unwrap() error { return a.cause }

func (a afterSending) explain() problem.Explanation {
	e := problem.Explain(a.cause)
	e.Cause = a.news + " Then this went wrong: " + e.Title + "."
	e.Title = "The withdrawal was sent, but the work is not finished"
	e.Next += " Then open the request, which shows what is still to be sent."
	return e
}

func (h withdrawalPages) dismiss(c echo.Context) error {
	if err := h.desk.DismissWithdrawal(ctxOf(c), consentQuery(c), field(c, "ticket")); err != nil {
		return err
	}
	return redirectWithFlash(c, "/", "Dismissed. The portal has stopped waiting for that withdrawal.")
}

func (h withdrawalPages) confirmBatch(c echo.Context) error {
	rows, err := h.desk.PlanBatch(ctxOf(c), actor(c), c.QueryParams()["reference"], c.QueryParam("all") != "")
	if err != nil {
		return err
	}
	return render(c, views.BatchConfirmationPage(rows))
}

func (h withdrawalPages) startBatch(c echo.Context) error {
	id, err := h.desk.StartBatch(ctxOf(c), actor(c), c.Request().PostForm["reference"], field(c, "reason"), shownAt(c))
	if err != nil {
		return err
	}
	return redirect(c, views.BatchPath(id))
}

func (h withdrawalPages) showBatch(c echo.Context) error {
	rows, err := h.desk.Batch(ctxOf(c), c.Param("batch"))
	if err != nil {
		return err
	}
	return render(c, views.BatchPage(rows))
}

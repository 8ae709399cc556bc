package handlers

import (
	"slices"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/desk"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/request"
	"github.com/consentdesk/consentdesk/views"
)

type requestPages struct{ desk *desk.Desk }

// Requests lets operators pass on what a customer asks, and follow it to its end.
func Requests(d *desk.Desk) Feature {
	h := requestPages{desk: d}
	return Feature{routes: []route{
		{post, "/consents/:id/pass-on", agents, h.passOn},
		{post, customerRoute + "/pass-on", agents, h.passOnForCustomer},
		{post, "/search/:token/pass-on", agents, h.passOnResults},
		{get, "/requests/new", agents, h.newForm},
		{post, "/requests/new", agents, h.passOnWithoutConsent},
		{get, "/requests/:reference", agents, h.show},
		{post, "/requests/:reference/note", agents, h.addNote},
		{post, "/requests/:reference/cancel", agents, h.cancel},
		{post, "/requests/:reference/close", supervisors, h.close},
		{post, "/consents/:id/pass-on/dismiss", supervisors, h.dismiss},
	}}
}

func requestForm(c echo.Context) desk.RequestForm {
	return desk.RequestForm{
		Kind:       request.Kind(field(c, "kind")),
		ConsentIDs: ticked(c),
		Ticket:     field(c, "ticket"),
		Reason:     field(c, "reason"),
		ReceivedOn: field(c, "received_on"),
		ShownAt:    shownAt(c),
	}
}

// ticked returns nil only if the form has no consent field at all.
func ticked(c echo.Context) []string {
	return slices.DeleteFunc(slices.Clone(c.Request().PostForm["consent"]), func(id string) bool { return id == "" })
}

// passedOn tells the agent what became of the form, and what to read out.
func passedOn(taken ...desk.TakenRequest) string {
	references := make([]string, len(taken))
	for i, r := range taken {
		references[i] = r.Reference
	}
	news := "The request is with the supervisors."
	if len(taken) == 1 && !taken[0].Waiting() {
		news = "Attestr shows that this has already ended, so the request is confirmed."
	} else if len(taken) == 1 && taken[0].Repeated {
		news = "The same request is already with the supervisors, so no second one was made."
	}
	return news + " Give the customer the reference " + strings.Join(references, ", ") + "."
}

func (h requestPages) passOn(c echo.Context) error {
	taken, err := h.desk.PassOn(ctxOf(c), consentQuery(c), requestForm(c))
	if err != nil {
		return err
	}
	return redirectWithFlash(c, consentPath(c), passedOn(taken))
}

func (h requestPages) passOnForCustomer(c echo.Context) error {
	taken, err := h.desk.PassOnForCustomer(ctxOf(c), consentQuery(c), requestForm(c))
	if err != nil {
		return err
	}
	return redirectWithFlash(c, customerPath(c), passedOn(taken))
}

func (h requestPages) passOnResults(c echo.Context) error {
	taken, err := h.desk.PassOnResults(ctxOf(c), actor(c), c.Param("token"), requestForm(c))
	if err != nil {
		return err
	}
	return redirectWithFlash(c, views.ResultsPath(c.Param("token")), passedOn(taken...))
}

func (h requestPages) newForm(c echo.Context) error { return render(c, views.NewRequestPage()) }

func (h requestPages) passOnWithoutConsent(c echo.Context) error {
	form := requestForm(c)
	if len(form.ConsentIDs) > 0 { // dropping them would lose a stop
		return problem.Invalid("Nothing was done, because this form takes no consent. Pass the request on from the customer’s page.")
	}
	taken, err := h.desk.TakeRequest(ctxOf(c), actor(c), form)
	if err != nil {
		return err
	}
	return redirectWithFlash(c, views.RequestPath(taken.Reference), passedOn(taken))
}

func (h requestPages) show(c echo.Context) error {
	detail, err := h.desk.Request(ctxOf(c), actor(c), c.Param("reference"))
	if err != nil {
		return err
	}
	return render(c, views.RequestPage(detail))
}

func (h requestPages) addNote(c echo.Context) error {
	if err := h.desk.AddNote(ctxOf(c), actor(c), c.Param("reference"), field(c, "text")); err != nil {
		return err
	}
	return redirectWithFlash(c, views.RequestPath(c.Param("reference")), "The note is added.")
}

func (h requestPages) cancel(c echo.Context) error {
	return h.closeAs(c, request.Cancelled, "The request is cancelled.")
}

func (h requestPages) close(c echo.Context) error {
	return h.closeAs(c, request.Outcome(field(c, "outcome")), "The request is closed.")
}

func (h requestPages) closeAs(c echo.Context, outcome request.Outcome, news string) error {
	form := desk.ClosingForm{Outcome: outcome, Reason: field(c, "reason"), ShownAt: shownAt(c)}
	if err := h.desk.Close(ctxOf(c), actor(c), c.Param("reference"), form); err != nil {
		return err
	}
	return redirectWithFlash(c, views.RequestPath(c.Param("reference")), news)
}

func (h requestPages) dismiss(c echo.Context) error {
	if err := h.desk.DismissRequests(ctxOf(c), consentQuery(c)); err != nil {
		return err
	}
	return redirectWithFlash(c, "/", "The request is dismissed.")
}

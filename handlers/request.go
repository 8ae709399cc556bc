package handlers

import (
	"io"
	"math"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/desk"
	"github.com/consentdesk/consentdesk/internal/files/sheet"
	"github.com/consentdesk/consentdesk/internal/request"
	"github.com/consentdesk/consentdesk/views"
)

type requestPages struct {
	desk     *desk.Desk
	requests *request.Service
	log      *audit.Log
}

// Requests lets agents pass on what a customer asks, and supervisors follow it to its end.
func Requests(d *desk.Desk, requests *request.Service, log *audit.Log) Feature {
	h := requestPages{desk: d, requests: requests, log: log}
	return Feature{routes: []route{
		{post, "/consents/:id/pass-on", agents, h.passOn},
		{post, customerRoute + "/pass-on", agents, h.passOnForCustomer},
		{post, "/search/:token/pass-on", agents, h.passOnResults},
		{post, "/consents/:id/pass-on/dismiss", supervisors, h.dismiss},
		{get, "/requests", supervisors, h.list},
		{get, "/requests/export.csv", supervisors, h.export},
		{get, "/requests/:reference", agents, h.show},
		{post, "/requests/:reference/close", supervisors, h.close},
	}}
}

func asking(c echo.Context) desk.Asking {
	return desk.Asking{Kind: request.Kind(field(c, "kind")), ConsentIDs: ticked(c), Reason: field(c, "reason"), ShownAt: shownAt(c)}
}

// ticked returns nil only if the form has no consent field at all.
func ticked(c echo.Context) []string {
	return slices.DeleteFunc(slices.Clone(c.Request().PostForm["consent"]), func(id string) bool { return id == "" })
}

func passedOn(references ...string) string {
	return "The request is with the supervisors. Give the customer the reference " + strings.Join(references, ", ") + "."
}

func (h requestPages) passOn(c echo.Context) error {
	reference, err := h.desk.PassOn(ctxOf(c), consentQuery(c), asking(c))
	if err != nil {
		return err
	}
	return redirectWithFlash(c, consentPath(c), passedOn(reference))
}

func (h requestPages) passOnForCustomer(c echo.Context) error {
	reference, err := h.desk.PassOnForCustomer(ctxOf(c), consentQuery(c), asking(c))
	if err != nil {
		return err
	}
	return redirectWithFlash(c, customerPath(c), passedOn(reference))
}

func (h requestPages) passOnResults(c echo.Context) error {
	references, err := h.desk.PassOnResults(ctxOf(c), actor(c), c.Param("token"), asking(c))
	if err != nil {
		return err
	}
	return redirectWithFlash(c, views.ResultsPath(c.Param("token")), passedOn(references...))
}

func (h requestPages) show(c echo.Context) error {
	detail, err := h.desk.Request(ctxOf(c), actor(c), c.Param("reference"))
	if err != nil {
		return err
	}
	return render(c, views.RequestPage(detail))
}

func (h requestPages) close(c echo.Context) error {
	if err := h.desk.Close(ctxOf(c), actor(c), c.Param("reference"), field(c, "reason")); err != nil {
		return err
	}
	return redirectWithFlash(c, views.RequestPath(c.Param("reference")), "The request is closed.")
}

func (h requestPages) dismiss(c echo.Context) error {
	if err := h.desk.DismissRequests(ctxOf(c), consentQuery(c)); err != nil {
		return err
	}
	return redirectWithFlash(c, "/", "The request is dismissed.")
}

func (h requestPages) list(c echo.Context) error {
	page := pageNumber(c)
	filter, report, err := h.report(c, audit.Requests, (page-1)*pageSize, pageSize)
	if err != nil {
		return err
	}
	pager := views.Pager{Path: views.RequestsPath("/requests", filter), Page: page, More: page*pageSize < report.Matching}
	return render(c, views.RequestsPage(views.Requests{Report: report, Filter: filter, Pager: pager}))
}

func (h requestPages) export(c echo.Context) error {
	_, report, err := h.report(c, audit.Export, 0, math.MaxInt)
	if err != nil {
		return err
	}
	return download(c, exportName(c, "requests.csv"), typeCSV, func(w io.Writer) error {
		return sheet.WriteExcelCSV(w, request.Table(report.Requests, stateOf(c).frame.Zone))
	})
}

func (h requestPages) report(c echo.Context, action audit.Action, offset, limit int) (request.Filter, request.Report, error) {
	filter, err := request.ReadFilter(field(c, "kind"), field(c, "state"), field(c, "month"))
	if err != nil {
		return filter, request.Report{}, err
	}
	report, err := h.requests.Report(ctxOf(c), filter, offset, limit)
	if err != nil {
		return filter, report, err
	}
	return filter, report, h.log.Record(ctxOf(c), actor(c), audit.Event{Action: action, Detail: views.Count(len(report.Requests), "request")})
}

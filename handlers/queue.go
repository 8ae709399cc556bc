package handlers

import (
	"io"

	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/desk"
	"github.com/consentdesk/consentdesk/internal/files/sheet"
	"github.com/consentdesk/consentdesk/internal/request"
	"github.com/consentdesk/consentdesk/views"
)

type queuePages struct {
	desk     *desk.Desk
	requests *request.Service
	log      *audit.Log
}

// Queue shows supervisors every request, the month's figures, and the stopped consents.
func Queue(d *desk.Desk, requests *request.Service, log *audit.Log) Feature {
	h := queuePages{desk: d, requests: requests, log: log}
	return Feature{routes: []route{
		{get, "/requests", supervisors, h.list},
		{get, "/requests/export.csv", supervisors, h.export},
		{get, "/requests/stopped", supervisors, h.stopped},
	}}
}

func requestFilter(c echo.Context) (request.Filter, error) {
	f := request.Filter{
		Kind: request.Kind(field(c, "kind")), State: request.State(field(c, "state")),
		Month: field(c, "month"), Due: field(c, "due"),
	}
	return f, f.Check()
}

func (h queuePages) list(c echo.Context) error {
	filter, err := requestFilter(c)
	if err != nil {
		return err
	}
	page := views.Requests{Filter: filter, Pager: views.Pager{Path: views.RequestsPath("/requests", filter), Page: pageNumber(c)}}
	if page.Queued, page.Pager.More, err = h.desk.Queue(ctxOf(c), actor(c), filter, (page.Pager.Page-1)*pageSize, pageSize); err != nil {
		return err
	}
	if page.Months, err = h.requests.Figures(ctxOf(c), filter); err != nil {
		return err
	}
	return render(c, views.RequestsPage(page))
}

func (h queuePages) export(c echo.Context) error {
	filter, err := requestFilter(c)
	if err != nil {
		return err
	}
	count, table, err := h.requests.Export(ctxOf(c), filter)
	if err != nil {
		return err
	}
	if err := h.log.Record(ctxOf(c), actor(c), audit.Event{Action: audit.Export, Detail: views.Count(count, "request")}); err != nil {
		return err
	}
	return download(c, exportName(c, "requests.csv"), typeCSV, func(w io.Writer) error { return sheet.WriteExcelCSV(w, table) })
}

func (h queuePages) stopped(c echo.Context) error {
	page := pageNumber(c)
	entries, more, err := h.desk.Stopped(ctxOf(c), actor(c), (page-1)*pageSize, pageSize)
	if err != nil {
		return err
	}
	return render(c, views.StoppedPage(entries, views.Pager{Path: "/requests/stopped", Page: page, More: more}))
}

package handlers

import (
	"io"

	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/files/bulk"
	"github.com/consentdesk/consentdesk/internal/files/sheet"
	"github.com/consentdesk/consentdesk/internal/pending"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/saved"
	"github.com/consentdesk/consentdesk/views"
)

const linesPerPage = 100

type listPages struct {
	bulk    *bulk.Service
	uploads *pending.Store[upload]
	rules   *consent.Rules
	saved   *saved.Service
	log     *audit.Log
}

// Lists checks many consents at once.
func Lists(lists *bulk.Service, rules *consent.Rules, s *saved.Service, log *audit.Log) Feature {
	h := listPages{bulk: lists, uploads: newUploads(), rules: rules, saved: s, log: log}
	return Feature{DropUploads: h.uploads.Clear, routes: []route{
		{get, "/lists", supervisors, h.index},
		{post, "/lists", supervisors, h.upload},
		{post, "/lists/column", supervisors, h.choose},
		{get, "/lists/:list", supervisors, h.show},
		{post, "/lists/:list/start", supervisors, h.start},
		{post, "/lists/:list/cancel", supervisors, h.cancel},
		{get, "/lists/:list/watch", supervisors, h.askToWatch},
		{post, "/lists/:list/watch", supervisors, h.watch},
		{post, "/lists/:list/delete", supervisors, h.remove},
		{get, "/lists/:list/result.csv", supervisors, h.downloadCSV},
		{get, "/lists/:list/result.xlsx", supervisors, h.downloadXLSX},
	}}
}

func (h listPages) show(c echo.Context) error {
	list, err := h.bulk.List(ctxOf(c), c.Param("list"))
	if err != nil {
		return err
	}
	page := views.List{List: list, Show: field(c, "show"), After: number(c, "after")}
	if list.State == bulk.Running { // progress alone, which shows no consent
		return render(c, views.ListPage(page))
	}
	lines, err := h.bulk.Lines(ctxOf(c), list.ID, page.Show, page.After, linesPerPage+1)
	if err != nil {
		return err
	}
	page.Lines, page.More = onePage(lines, linesPerPage)
	if err := h.log.Record(ctxOf(c), actor(c), audit.Event{Action: audit.List, Detail: "list " + list.ID + " viewed"}); err != nil {
		return err
	}
	return render(c, views.ListPage(page))
}

func (h listPages) start(c echo.Context) error {
	if err := h.bulk.Start(ctxOf(c), actor(c), c.Param("list"), field(c, "seen")); err != nil {
		return err
	}
	return redirect(c, views.ListPath(c.Param("list")))
}

func (h listPages) cancel(c echo.Context) error {
	if err := h.bulk.Cancel(ctxOf(c), actor(c), c.Param("list")); err != nil {
		return err
	}
	return redirect(c, views.ListPath(c.Param("list")))
}

func (h listPages) remove(c echo.Context) error {
	if err := h.bulk.Delete(ctxOf(c), actor(c), c.Param("list")); err != nil {
		return err
	}
	return redirectWithFlash(c, "/lists", "The list is deleted.")
}

// askToWatch gives the count and the daily budget before anything is watched.
func (h listPages) askToWatch(c echo.Context) error {
	list, ids, err := h.toWatch(c)
	if err != nil {
		return err
	}
	plan, err := h.saved.PlanWatchAll(ctxOf(c), operator(c).ID, ids)
	if err != nil {
		return err
	}
	return render(c, views.WatchAllPage(views.List{List: list, Show: field(c, "show")}, plan))
}

func (h listPages) watch(c echo.Context) error {
	list, ids, err := h.toWatch(c)
	if err != nil {
		return err
	}
	if err := h.saved.WatchAll(ctxOf(c), actor(c), list.ID, ids); err != nil {
		return err
	}
	return redirectWithFlash(c, "/saved", "Saved and watched: "+views.Count(len(ids), "consent")+".")
}

// toWatch returns the list, and the consents that were found in the rows of its filter.
func (h listPages) toWatch(c echo.Context) (bulk.List, []string, error) {
	list, err := h.bulk.List(ctxOf(c), c.Param("list"))
	if err != nil {
		return list, nil, err
	}
	if list.State == bulk.Running { // the count would be out of date at once
		return list, nil, problem.Conflict("This list is still being checked. Watch its consents when it has finished.")
	}
	ids, err := h.bulk.Found(ctxOf(c), list.ID, field(c, "show"))
	if err == nil && len(ids) == 0 {
		err = problem.Conflict("There is nothing to watch, because none of these rows has a consent that was found at Attestr.")
	}
	return list, ids, err
}

func (h listPages) downloadCSV(c echo.Context) error {
	return h.export(c, "csv", typeCSV, sheet.WriteExcelCSV)
}

func (h listPages) downloadXLSX(c echo.Context) error {
	return h.export(c, "xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", func(w io.Writer, table sheet.Table) error {
		return sheet.WriteXLSX(w, bulk.Columns, table)
	})
}

func (h listPages) export(c echo.Context, extension, contentType string, write func(io.Writer, sheet.Table) error) error {
	list, err := h.bulk.List(ctxOf(c), c.Param("list"))
	if err != nil {
		return err
	}
	if err := h.log.Record(ctxOf(c), actor(c), audit.Event{Action: audit.Export, Detail: "list " + list.ID + " as " + extension}); err != nil {
		return err
	}
	name := "consents-" + list.CreatedAt.In(h.rules.Zone()).Format("20060102-150405") + "." + extension
	return download(c, exportName(c, name), contentType, func(w io.Writer) error {
		return write(w, bulk.Table(h.bulk.AllLines(ctxOf(c), list.ID, field(c, "show")), h.rules.Zone()))
	})
}

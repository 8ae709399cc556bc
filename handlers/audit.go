package handlers

import (
	"context"
	"errors"
	"io"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/access/apikey"
	"github.com/consentdesk/consentdesk/internal/access/auth"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/directory/search"
	"github.com/consentdesk/consentdesk/internal/files/sheet"
	"github.com/consentdesk/consentdesk/views"
)

// AuditSources are the log, and what its filters are resolved with.
type AuditSources struct {
	Log       *audit.Log
	Operators *auth.Service
	Keys      *apikey.Service
	Rules     *consent.Rules
	Index     search.Index
	// ConsentsOfRequest refuses a reference that no request has.
	ConsentsOfRequest func(ctx context.Context, reference string) ([]string, error)
}

type auditPages struct{ AuditSources }

// Audit shows supervisors the audit log.
func Audit(sources AuditSources) Feature {
	h := auditPages{sources}
	return Feature{routes: []route{
		{get, "/audit", supervisors, h.show},
		{get, "/audit/export.csv", supervisors, h.export},
	}}
}

func (h auditPages) show(c echo.Context) error {
	operators, err := h.Operators.Operators(ctxOf(c))
	if err != nil {
		return err
	}
	keys, err := h.Keys.All(ctxOf(c))
	if err != nil {
		return err
	}
	filter, query, err := h.readFilter(c)
	page := views.Audit{Operators: operators, Keys: keys, Query: query, Condition: h.Log.Condition()}
	if several, ok := errors.AsType[severalConsentsError](err); ok {
		page.Choices = several.ids
	}
	if err != nil {
		return retry(c, err, func(wrong string) templ.Component { return views.AuditPage(page, wrong) })
	}
	filter.Before, filter.Limit = int64(number(c, "before")), pageSize+1
	entries, err := h.Log.Page(ctxOf(c), filter)
	if err != nil {
		return err
	}
	page.Entries, page.More = onePage(entries, pageSize)
	page.Paged = filter.Before != 0
	return render(c, views.AuditPage(page, ""))
}

func (h auditPages) export(c echo.Context) error {
	filter, query, err := h.readFilter(c)
	if err != nil {
		return err
	}
	if query.Has("consent") && !pasted.IsID(filter.ConsentID) {
		query.Set("consent", "other") // a word that is no ID may be personal
	}
	if err := h.Log.Record(ctxOf(c), actor(c), audit.Event{Action: audit.Export, Detail: "audit log " + query.Encode()}); err != nil {
		return err
	}
	return download(c, "audit-log.csv", typeCSV, func(w io.Writer) error {
		return sheet.WriteExcelCSV(w, h.Log.Table(ctxOf(c), filter, h.Rules.Zone()))
	})
}

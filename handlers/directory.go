package handlers

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/consent/personal"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/files/bulk"
	"github.com/consentdesk/consentdesk/internal/files/sheet"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/views"
)

const maxEndsWithin = 36500 // days

type directoryPages struct {
	directory *directory.Directory
	bulk      *bulk.Service
	log       *audit.Log
}

// Directory shows supervisors every consent that the portal knows.
func Directory(known *directory.Directory, lists *bulk.Service, log *audit.Log) Feature {
	h := directoryPages{directory: known, bulk: lists, log: log}
	return Feature{routes: []route{
		{get, "/directory", supervisors, h.show},
		{get, "/directory/export.csv", supervisors, h.export},
		{post, "/directory/check", supervisors, h.check},
	}}
}

func (h directoryPages) show(c echo.Context) error {
	ctx := ctxOf(c)
	filter, err := h.filter(c)
	if err != nil {
		return err
	}
	page := views.Directory{Filter: filter, After: readPlace(c)}
	if page.Overview, err = h.directory.Overview(ctx, filter); err != nil {
		return err
	}
	if page.Entries, page.Next, err = h.directory.Page(ctx, filter, page.After, pageSize); err != nil {
		return err
	}
	event := audit.Event{Action: audit.Browse, Detail: fmt.Sprintf("directory, %s: %d shown", describeFilter(filter), len(page.Entries))}
	if err := h.log.Record(ctx, actor(c), event); err != nil {
		return err
	}
	return render(c, views.DirectoryPage(page))
}

func (h directoryPages) export(c echo.Context) error {
	filter, err := h.filter(c)
	if err != nil {
		return err
	}
	event := audit.Event{Action: audit.Export, Detail: "directory, " + describeFilter(filter)}
	if err := h.log.Record(ctxOf(c), actor(c), event); err != nil {
		return err
	}
	return download(c, exportName(c, "directory.csv"), typeCSV, func(w io.Writer) error {
		return sheet.WriteExcelCSV(w, h.directory.Table(ctxOf(c), filter))
	})
}

// check makes a draft list of the matching consents. Its page says what it will cost
// before it starts.
func (h directoryPages) check(c echo.Context) error {
	filter, err := h.filter(c)
	if err != nil {
		return err
	}
	limit := sheet.MaxRows + 1 // one to spare, which shows that there are too many
	if field(c, "limit") != "" {
		if limit = number(c, "limit"); limit < 1 || limit > sheet.MaxRows {
			return problem.Invalid("The number to check is from 1 to 50,000, which is the limit of a list.")
		}
	}
	ids, err := h.directory.LongestUnchecked(ctxOf(c), filter, limit)
	if err != nil {
		return err
	}
	plan, err := bulk.PlanOf("Directory, "+describeFilter(filter), ids)
	if err != nil {
		return err
	}
	id, err := h.bulk.Create(ctxOf(c), actor(c), plan, time.Time{})
	if err != nil {
		return err
	}
	return redirect(c, views.ListPath(id))
}

// filter reads the filter. It also updates the stored states of consents that have run out
// since their last check.
func (h directoryPages) filter(c echo.Context) (directory.Filter, error) {
	f := directory.Filter{State: directory.State(field(c, "state")), Purpose: field(c, "purpose")}
	if f.State != "" && !slices.Contains(directory.States, f.State) {
		return f, problem.Invalid("There is no such state. The states are valid, not-valid, unknown, gone and unchecked.")
	}
	if err := problem.CheckLength("purpose", f.Purpose, 300); err != nil {
		return f, err
	}
	if text := field(c, "ends_within"); text != "" {
		days, err := strconv.Atoi(text)
		if err != nil || days < 1 || days > maxEndsWithin {
			return f, problem.Invalid("“Ends within” is a number of days, from 1 to 36,500.")
		}
		f.EndsWithin = days
	}
	if f.Finding = field(c, "finding"); f.Finding != "" && views.FindingFilters[f.Finding] == "" {
		return f, problem.Invalid("The filter for findings is on, used-after-withdrawal or used-outside-validity.")
	}
	return f, h.directory.Settle(ctxOf(c))
}

// readPlace reads the position in a link to the next page. Anything unreadable means the
// first page.
func readPlace(c echo.Context) directory.Place {
	var id, turnsAt int64
	if _, err := fmt.Sscanf(c.QueryParam("after"), "%d_%d", &id, &turnsAt); err != nil {
		return directory.Place{}
	}
	return directory.Place{ID: id, TurnsAt: time.UnixMilli(turnsAt)}
}

func describeFilter(f directory.Filter) string {
	var parts []string
	if f.State != "" {
		parts = append(parts, "state "+string(f.State))
	}
	if f.Purpose != "" {
		parts = append(parts, "purpose "+personal.Recorded.Mask(f.Purpose))
	}
	if f.EndsWithin > 0 {
		parts = append(parts, "ending within "+views.Count(f.EndsWithin, "day"))
	}
	if f.Finding != "" {
		parts = append(parts, strings.ToLower(views.FindingFilters[f.Finding]))
	}
	return cmp.Or(strings.Join(parts, ", "), "all consents")
}

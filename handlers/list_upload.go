package handlers

import (
	"strings"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/files/idcolumn"
	"github.com/consentdesk/consentdesk/internal/files/sheet"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/views"
)

func (h listPages) index(c echo.Context) error { return h.form(c, nil) }

// form shows the upload form and earlier lists, with what was wrong if an upload
// was refused.
func (h listPages) form(c echo.Context, refused error) error {
	page := views.Lists{
		Pasted: c.FormValue("ids"),
		On:     field(c, "on"),
		Pager:  views.Pager{Path: "/lists", Page: pageNumber(c)},
	}
	lists, err := h.bulk.Lists(ctxOf(c), (page.Pager.Page-1)*pageSize, pageSize+1)
	if err != nil {
		return err
	}
	page.Lists, page.Pager.More = onePage(lists, pageSize)
	return renderForm(c, refused, func(wrong string) templ.Component { return views.ListsPage(page, wrong) })
}

func (h listPages) upload(c echo.Context) error {
	u, err := h.read(c)
	if err != nil {
		return h.form(c, err)
	}
	if len(u.columns) > 1 {
		return render(c, views.ColumnPage("/lists/column", h.uploads.Keep(operator(c).ID, u), u.columns))
	}
	return h.create(c, u, u.columns[0])
}

func (h listPages) read(c echo.Context) (upload, error) {
	var u upload
	var err error
	if on := field(c, "on"); on != "" {
		u.day, err = h.rules.ParseDay(on)
		if err != nil {
			return u, problem.Invalid("The day cannot be read. Write it as year-month-day, such as 2026-03-04.")
		}
	}
	u.name, u.file, err = openPostedList(c)
	if err != nil {
		return u, err
	}
	u.columns, err = h.bulk.Finder().Find(ctxOf(c), u.file)
	return u, err
}

// openPostedList opens the form's file or its pasted text.
func openPostedList(c echo.Context) (name string, file *sheet.File, err error) {
	text := c.FormValue("ids") // untrimmed, since empty lines have row numbers
	hasText := strings.TrimSpace(text) != ""
	given, hasFile := c.Get(fileField).(uploadedFile)
	switch {
	case hasFile && hasText:
		return "", nil, problem.Invalid("Give a file or pasted IDs, not both.")
	case hasText:
		file, err = sheet.Read(strings.NewReader(text))
		return "Pasted text", file, err
	case !hasFile:
		return "", nil, problem.Invalid("Choose a file, or paste some IDs.")
	}
	file, err = given.open()
	return given.name, file, err
}

func (h listPages) choose(c echo.Context) error {
	u, ok := h.uploads.Take(operator(c).ID, field(c, "upload"))
	picked := number(c, "column")
	if !ok || picked >= len(u.columns) {
		return errUploadGone
	}
	return h.create(c, u, u.columns[picked])
}

func (h listPages) create(c echo.Context, u upload, column *idcolumn.Column) error {
	plan, err := h.bulk.Plan(ctxOf(c), u.name, column)
	if err != nil {
		return h.form(c, err)
	}
	id, err := h.bulk.Create(ctxOf(c), actor(c), plan, u.day)
	if err != nil {
		return err
	}
	return redirect(c, views.ListPath(id))
}

package handlers

import (
	"io"
	"mime/multipart"
	"strings"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/bulk"
	"github.com/consentdesk/consentdesk/internal/idcolumn"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/sheet"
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
	choice, err := h.read(c)
	if err != nil {
		return h.form(c, err)
	}
	if len(choice.Columns) > 1 {
		return render(c, views.ColumnPage("/lists/column", h.choices.Keep(choice), choice.Columns))
	}
	return h.create(c, choice, choice.Columns[0])
}

func (h listPages) read(c echo.Context) (bulk.Choice, error) {
	choice := bulk.Choice{OperatorID: operator(c).ID}
	var err error
	if on := field(c, "on"); on != "" {
		choice.Day, err = h.rules.ParseDay(on)
		if err != nil {
			return choice, problem.Invalid("The day cannot be read. Write it as year-month-day, such as 2026-03-04.")
		}
	}
	choice.Name, choice.File, err = givenList(c)
	if err != nil {
		return choice, err
	}
	choice.Columns, err = h.bulk.Finder().Find(ctxOf(c), choice.File)
	return choice, err
}

// givenList opens the form's file or its pasted text.
func givenList(c echo.Context) (name string, file *sheet.File, err error) {
	text := c.FormValue("ids") // untrimmed, since empty lines have row numbers
	hasText := strings.TrimSpace(text) != ""
	header, err := c.FormFile("file")
	hasFile := err == nil
	switch {
	case hasFile && hasText:
		return "", nil, problem.Invalid("Give a file or pasted IDs, not both.")
	case hasText:
		file, err = sheet.Read(strings.NewReader(text))
		return "Pasted text", file, err
	case !hasFile:
		return "", nil, problem.Invalid("Choose a file, or paste some IDs.")
	}
	name = header.Filename
	data, err := takeUpload(c.Request().MultipartForm, header)
	if err != nil {
		return "", nil, err
	}
	file, err = sheet.FromBytes(data)
	return name, file, err
}

// takeUpload returns a file's bytes, and lets go of the form's own copy, which can
// be twice as large and would be held for as long as the request lasts.
func takeUpload(form *multipart.Form, header *multipart.FileHeader) ([]byte, error) {
	from, err := header.Open()
	if err != nil {
		return nil, err
	}
	defer from.Close()
	data := make([]byte, header.Size)
	if _, err := io.ReadFull(from, data); err != nil {
		return nil, err
	}
	if err := form.RemoveAll(); err != nil {
		return nil, err
	}
	clear(form.File)
	return data, nil
}

func (h listPages) choose(c echo.Context) error {
	choice, ok := h.choices.Take(operator(c).ID, field(c, "upload"))
	picked := number(c, "column")
	if !ok || picked >= len(choice.Columns) {
		return h.form(c, errUploadGone)
	}
	return h.create(c, choice, choice.Columns[picked])
}

func (h listPages) create(c echo.Context, choice bulk.Choice, column *idcolumn.Column) error {
	plan, err := h.bulk.Plan(ctxOf(c), choice.Name, column)
	if err != nil {
		return h.form(c, err)
	}
	id, err := h.bulk.Create(ctxOf(c), actor(c), plan, choice.Day)
	if err != nil {
		return err
	}
	return redirect(c, views.ListPath(id))
}

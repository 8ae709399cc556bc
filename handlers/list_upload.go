package handlers

import (
	"io"
	"strings"
	"time"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/bulk"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/views"
)

func (h listPages) index(c echo.Context) error { return h.form(c, nil) }

// form shows the upload form and earlier lists, with what was wrong if an upload
// was refused.
func (h listPages) form(c echo.Context, refused error) error {
	page := views.Lists{Pasted: c.FormValue("ids"), On: field(c, "on"), Pager: views.Pager{Path: "/lists", Page: pageNumber(c)}}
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
	if len(choice.Plans) > 1 {
		return render(c, views.ColumnPage(h.choices.Keep(choice), choice.Plans))
	}
	return h.create(c, choice.Plans[0], choice.Day)
}

func (h listPages) read(c echo.Context) (choice bulk.Choice, err error) {
	choice.OperatorID = operator(c).ID
	if on := field(c, "on"); on != "" {
		if choice.Day, err = h.rules.ParseDay(on); err != nil {
			return choice, problem.Invalid("The day cannot be read. Write it as year-month-day, such as 2026-03-04.")
		}
	}
	pasted := c.FormValue("ids") // untrimmed, since empty lines have row numbers
	name, from := "Pasted text", io.Reader(strings.NewReader(pasted))
	if file, header, err := c.Request().FormFile("file"); err == nil {
		defer file.Close()
		if strings.TrimSpace(pasted) != "" {
			return choice, problem.Invalid("Give a file or pasted IDs, not both.")
		}
		name, from = header.Filename, file
	} else if strings.TrimSpace(pasted) == "" {
		return choice, problem.Invalid("Choose a file, or paste some IDs.")
	}
	choice.Plans, err = h.bulk.Plans(ctxOf(c), name, from)
	return choice, err
}

func (h listPages) choose(c echo.Context) error {
	choice, ok := h.choices.Take(operator(c).ID, field(c, "upload"))
	if !ok || number(c, "column") >= len(choice.Plans) {
		return h.form(c, problem.Conflict("That upload has been used or has expired. Give the file again."))
	}
	return h.create(c, choice.Plans[number(c, "column")], choice.Day)
}

func (h listPages) create(c echo.Context, plan bulk.Plan, day time.Time) error {
	id, err := h.bulk.Create(ctxOf(c), actor(c), plan, day)
	if err != nil {
		return err
	}
	return redirect(c, views.ListPath(id))
}

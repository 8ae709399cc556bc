package handlers

import (
	"io"
	"mime"
	"net/http"
	"time"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/access/auth"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/views"
)

const typeCSV = "text/csv; charset=utf-8"

func render(c echo.Context, page templ.Component) error { return renderAs(c, http.StatusOK, page) }

// renderAs fills a buffer first, so that a failure cannot send half a page.
func renderAs(c echo.Context, status int, page templ.Component) (err error) {
	st := stateOf(c)
	if st.frame.Flash, err = st.cookies.take(c, flashCookie); err != nil {
		return err
	}
	if err := showInterruption(c); err != nil {
		return err
	}
	if st.frame.Operator.Role.AtLeast(auth.Supervisor) {
		st.frame.Problems = st.problems.Current()
	}

	body := templ.GetBuffer()
	defer templ.ReleaseBuffer(body)
	if err := page.Render(views.WithFrame(ctxOf(c), &st.frame), body); err != nil {
		return err
	}
	st.answer = &answer{status: status, page: page}
	return c.HTMLBlob(status, body.Bytes())
}

// retry shows a form again with what was wrong. Any other error is passed on.
func retry(c echo.Context, err error, form func(wrong string) templ.Component) error {
	refusal := problem.AsRefusal(err)
	if refusal == nil {
		return err
	}
	return renderAs(c, refusal.Status, form(refusal.Text))
}

// renderForm is retry for a page that is also shown when nothing was refused.
func renderForm(c echo.Context, refused error, form func(wrong string) templ.Component) error {
	if refused == nil {
		return render(c, form(""))
	}
	return retry(c, refused, form)
}

// onePage cuts rows to one page. The caller reads one row more than fits, to learn whether more follow.
func onePage[Row any](rows []Row, size int) (page []Row, more bool) {
	return rows[:min(len(rows), size)], len(rows) > size
}

func redirect(c echo.Context, path string) error {
	stateOf(c).answer = &answer{status: http.StatusSeeOther, location: path}
	return c.Redirect(http.StatusSeeOther, path)
}

// consentPath keeps the day and the language that the form carried.
func consentPath(c echo.Context) string {
	return views.WithChoices(views.ConsentPath(c.Param("id")), field(c, "on"), askedLanguage(c))
}

func toConsent(c echo.Context) error { return redirect(c, consentPath(c)) }

// exportName marks the name of a file from the demo as simulated.
func exportName(c echo.Context, name string) string {
	if stateOf(c).frame.Demo {
		return "simulated-" + name
	}
	return name
}

// download streams a file.
func download(c echo.Context, name, contentType string, write func(io.Writer) error) error {
	w := c.Response()
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(time.Hour)) // if not, the server's own applies
	w.Header().Set(echo.HeaderContentType, contentType)
	w.Header().Set(echo.HeaderContentDisposition, mime.FormatMediaType("attachment", map[string]string{"filename": name}))
	err := write(w)
	if err != nil && !w.Committed {
		w.Header().Del(echo.HeaderContentType)
		w.Header().Del(echo.HeaderContentDisposition)
	}
	return err
}

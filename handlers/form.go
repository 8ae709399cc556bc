package handlers

import (
	"errors"
	"net/http"
	"os"

	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/files/sheet"
	"github.com/consentdesk/consentdesk/internal/problem"
)

const maxForm = 64 << 10

var (
	errLargeForm   = problem.TooLarge("The form is larger than the limit of 64 KiB.")
	errLargeSearch = problem.TooLarge("The search text is longer than the limit of 100,000 characters.")
)

// readForm parses a post within its route's limit, and in memory.
func readForm(path string, uploads *uploadQueue) echo.MiddlewareFunc {
	switch path {
	case "/search": // a character can take 12 bytes once it is encoded
		return formLimit{12*pasted.MaxText + maxForm, errLargeSearch}.parse
	case "/lists", "/imports":
		return uploads.limitUploads(formLimit{sheet.MaxBytes + maxForm, sheet.ErrTooLarge})
	case "/lists/column", "/imports/column": // these read a file that is waiting
		return uploads.limitUploads(formLimit{maxForm, errLargeForm})
	}
	return formLimit{maxForm, errLargeForm}.parse
}

// formLimit is the most that a route's form may hold, and what to say past that.
type formLimit struct {
	bytes   int64
	refusal error
}

func (l formLimit) parse(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		r := c.Request()
		if r.ContentLength > l.bytes {
			return l.refusal
		}
		r.Body = http.MaxBytesReader(c.Response(), r.Body, l.bytes)
		err := r.ParseForm()
		if err == nil {
			err = r.ParseMultipartForm(2 * l.bytes) //nolint:gosec // the body is bounded above
		}
		if err != nil && !errors.Is(err, http.ErrNotMultipart) {
			return l.explain(err)
		}
		r.Body = http.NoBody // which frees what receive buffered
		return next(c)
	}
}

func (l formLimit) explain(err error) error {
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return l.refusal
	}
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return &problem.Refusal{Status: http.StatusRequestTimeout}
	}
	return problem.Invalid("The form could not be read.")
}

package handlers

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"time"

	"github.com/labstack/echo/v4"
	"github.com/maypok86/otter/v2"

	"github.com/consentdesk/consentdesk/internal/problem"
)

var errSentBefore = problem.Conflict("That form has already been sent, so nothing was done a second time.")

// sentForms remembers the latest forms that carried the field "once".
type sentForms struct {
	hashes *otter.Cache[[sha256.Size]byte, struct{}]
}

func newSentForms() sentForms {
	return sentForms{otter.Must(&otter.Options[[sha256.Size]byte, struct{}]{MaximumSize: 10_000})}
}

// refuseRepeats stops what a reload or a double click sends again. A form that
// failed, or whose contents have changed, is no repeat.
func (s sentForms) refuseRepeats(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		if !c.Request().PostForm.Has("once") {
			return next(c)
		}
		hash := hashForm(c)
		if _, first := s.hashes.SetIfAbsent(hash, struct{}{}); !first {
			return errSentBefore
		}
		err := next(c)
		if err != nil || c.Response().Status >= http.StatusBadRequest {
			s.hashes.Invalidate(hash)
		}
		return err
	}
}

// shownAt is when a form's page was made. It is zero for a post that does not say.
func shownAt(c echo.Context) time.Time {
	at, _ := time.Parse(time.RFC3339, field(c, "shown"))
	return at
}

// hashForm takes one value at a time, since pasted text can have 20 MiB.
func hashForm(c echo.Context) [sha256.Size]byte {
	form, hash := c.Request().PostForm, sha256.New()
	for _, name := range slices.Sorted(maps.Keys(form)) {
		for _, value := range form[name] {
			fmt.Fprintf(hash, "%q %x\n", name, sha256.Sum256([]byte(value)))
		}
	}
	return [sha256.Size]byte(hash.Sum(nil))
}

package handlers

import (
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"sync/atomic"
	"time"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"
	"github.com/maypok86/otter/v2"

	"github.com/consentdesk/consentdesk/internal/problem"
)

// doubleClick is how long after a form's answer a repeat of the form gets that answer too.
// A browser drops the first answer when the button is pressed again, and that answer may
// be the only sight of a new key or link.
const doubleClick = time.Second

var errSentBefore = problem.Conflict("That form has already been sent, so nothing was done a second time.")

// sentForms is the one guard against a repeated post. It remembers the latest forms that
// carried the field "once", by a hash of their address and contents.
type sentForms struct {
	forms *otter.Cache[[sha256.Size]byte, *sentForm]
	now   func() time.Time
}

// sentForm is the first post of a form. The fields below done are set before it is closed.
type sentForm struct {
	sessionID  string
	done       chan struct{}
	answeredAt time.Time // zero if it failed
	answer     atomic.Pointer[answer]
}

// answer is a page or a redirect that can be sent a second time.
type answer struct {
	status   int
	location string
	page     templ.Component
	cookies  []string
}

func newSentForms(now func() time.Time) sentForms {
	return sentForms{otter.Must(&otter.Options[[sha256.Size]byte, *sentForm]{MaximumSize: 10_000}), now}
}

// actOnce lets a form act once. A double click gets the first post's answer, and a later
// repeat, such as a reload, is refused. A form that failed or has changed is no repeat.
func (s sentForms) actOnce(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		if !c.Request().PostForm.Has("once") {
			return next(c)
		}
		hash := hashForm(c)
		for {
			form, first := s.forms.SetIfAbsent(hash, &sentForm{sessionID: stateOf(c).session.ID, done: make(chan struct{})})
			if first {
				return s.act(c, hash, form, next)
			}
			select {
			case <-form.done:
			case <-ctxOf(c).Done():
				return ctxOf(c).Err()
			}
			if !form.answeredAt.IsZero() {
				return s.repeat(c, form)
			}
		}
	}
}

func (s sentForms) act(c echo.Context, hash [sha256.Size]byte, form *sentForm, next echo.HandlerFunc) error {
	defer func() {
		if given := stateOf(c).answer; given != nil && given.status < http.StatusBadRequest {
			given.cookies = c.Response().Header().Values(echo.HeaderSetCookie)
			form.answer.Store(given)
			form.answeredAt = s.now()
			time.AfterFunc(time.Minute, func() { form.answer.Store(nil) }) // a page may be large, or hold a secret
		} else {
			s.forms.Invalidate(hash)
		}
		close(form.done)
	}()
	// A double click aborts this request, which must not leave its work half done.
	original := c.Request()
	c.SetRequest(original.WithContext(context.WithoutCancel(original.Context())))
	defer c.SetRequest(original)
	return next(c)
}

func (s sentForms) repeat(c echo.Context, form *sentForm) error {
	given := form.answer.Load()
	if given == nil || form.sessionID != stateOf(c).session.ID || s.now().Sub(form.answeredAt).Abs() > doubleClick {
		return errSentBefore
	}
	c.Response().Header()[echo.HeaderSetCookie] = slices.Clone(given.cookies)
	if given.page == nil {
		return redirect(c, given.location)
	}
	return renderAs(c, given.status, given.page)
}

// shownAt is when a form's page was made. It is zero for a post that does not say.
func shownAt(c echo.Context) time.Time {
	at, _ := time.Parse(time.RFC3339, field(c, "shown"))
	return at
}

// hashForm takes one value at a time, since pasted text can have 20 MiB.
func hashForm(c echo.Context) [sha256.Size]byte {
	form, hash := c.Request().PostForm, sha256.New()
	fmt.Fprintf(hash, "%q\n", c.Request().URL.Path)
	for _, name := range slices.Sorted(maps.Keys(form)) {
		for _, value := range form[name] {
			fmt.Fprintf(hash, "%q %x\n", name, sha256.Sum256([]byte(value)))
		}
	}
	return [sha256.Size]byte(hash.Sum(nil))
}

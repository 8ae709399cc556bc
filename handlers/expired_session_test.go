package handlers_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
)

// signInAgain signs in on the page that a request was sent to.
func signInAgain(c *portaltest.Client, form *portaltest.Page, role string) *portaltest.Page {
	return c.Submit(form, "[action='/login']", "email", portaltest.Email(role), "password", portaltest.Password).Is(http.StatusOK)
}

func TestTypedTextOutlastsItsSession(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c, admin := p.SignIn("agent"), p.SignIn("admin")
	note := "</textarea>" + strings.Repeat("क", 980)
	for _, endSession := range []func(){
		func() { admin.Post("/operators/1/sessions/end").Is(http.StatusOK) },
		func() { p.Advance(3 * time.Hour) },
	} {
		endSession()
		c.Post(active+"/pass-on", "reason", "From another tab").Is(http.StatusOK)
		c.Post(active+"/customer/confirm", "answer", "9000004321").Is(http.StatusOK)
		c.Post(active+"/save", "note", note).Is(http.StatusOK)
		form := c.Post(active+"/save", "note", note).Says("get back what you typed").Lacks("कक")

		back := signInAgain(c, form, "agent").At(active).Says("note were not saved").Lacks("9000004321")
		portaltest.Equal(t, "the text", back.All("#interruption textarea"), []string{note, "From another tab"})
		c.Get(active).Lacks("कक", "nothing was sent")
	}
	p.Holds(0, "saved_lookups")
	portaltest.TextOf(t, p.Log()).Lacks("another tab")
}

func TestTypedTextIsNotShownToTheNextPersonAtTheDesk(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	p.Add("supervisor")
	c := p.SignIn("agent")
	p.Advance(3 * time.Hour)
	signInAgain(c, c.Post(active+"/save", "note", "Only mine"), "supervisor").Lacks("Only mine", "nothing was sent")
	signInAgain(c, c.Post("/logout"), "agent").Says("Only mine")
}

func TestADownloadAfterTheSessionEndedLeadsBackToItsPage(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c := p.SignIn("supervisor")
	for file, page := range map[string]string{
		"/audit/export.csv?action=view": "/audit?action=view", "/directory/export.csv": "/directory", "/requests/export.csv": "/requests",
	} {
		p.Advance(3 * time.Hour)
		signInAgain(c, c.Get(file), "supervisor").At(page).Says("was not downloaded")
	}
}

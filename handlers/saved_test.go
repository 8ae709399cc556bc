package handlers_test

import (
	"fmt"
	"net/http"
	"sync"
	"testing"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

func TestSaveEditFilterAndRemove(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t, "CONSENTDESK_FRESH_FOR=1h")
	c := p.SignIn("agent")
	c.Post(active+"/save", "note", "Ticket <b>1</b>").At(active).Says("Ticket <b>1</b>")
	c.Post(active+"/save", "note", "Ticket 2 टिकट").Says("Ticket 2").Lacks("Ticket &lt;")
	c.Post("/consents/"+samples.Withdrawn+"/save", "note", "100% sure").Is(http.StatusOK)

	p.Restart()
	c.Get("/").Says("Ticket 2", "4417-209184-5502")
	c.Get("/saved").Says("2 lookups", "Last seen valid", "KYC verification", "Checked just now", "Withdrawn")
	c.Get("/saved?q=टिकट+TICKET").Says("1 lookup", "4417-209183-5501")
	c.Get("/saved?q=%25").Says("1 lookup", "4417-209184-5502")
	filtered := c.Post("/saved", "q", "revoked").Says("1 lookup", "100% sure")
	portaltest.TextOf(t, filtered.Path()).Lacks("revoked")
	p.SignIn("supervisor").Get("/saved").Says("no saved lookups")

	c.Post(active+"/unsave", "next", "/saved").Says("1 lookup").Lacks("Ticket 2")
	portaltest.Equal(t, "lookups", p.Attestr.Lookups(), 2)
}

func TestANoteIsShownAsTyped(t *testing.T) {
	t.Parallel()
	const note = "Tickets 4455667788 4455667799, call 9812345678"
	c := portaltest.Start(t).SignIn("agent")
	portaltest.Equal(t, "the note", c.Post(active+"/save", "note", note).In("[name=note]").String(), note)
	c.Get("/saved").Says(note)
}

func TestTheNoteTheDayAndTheLanguageOutlastEachOther(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c := p.SignIn("agent")
	for _, button := range []string{"", "/refresh", "/save"} {
		page := c.Post(active+button, "note", "Half typed", "watch", "on", "on", "2026-03-04", "lang", "hi")
		got := []string{page.In("#note").String(), page.Attr("#on", "value"), page.Attr("#reply", "lang"), page.Attr("[name=watch][checked]", "name")}
		portaltest.Equal(t, "after "+button, got, []string{"Half typed", "2026-03-04", "hi", "watch"})
		portaltest.TextOf(t, page.Path()).Lacks("Half")
	}
	c.Post(active, "on", "2026-03-04", "lang", "hi").At(active + "?lang=hi&on=2026-03-04")
	c.Post(active+"/pass-on", "reason", "Ticket 1", "on", "2026-03-04").At(active + "?on=2026-03-04")
}

func TestManySavesAtOnceAllLandAndCanBePagedThrough(t *testing.T) {
	t.Parallel()
	c := portaltest.Start(t).SignIn("agent")
	var saving sync.WaitGroup
	for n := range 120 {
		saving.Go(func() {
			page, err := c.Staying().TryPost("/consents/"+samples.ID(n)+"/save", "note", fmt.Sprint("Note ", n))
			if err != nil || page.Status != http.StatusSeeOther {
				t.Errorf("save %d: %v %v", n, err, page)
			}
		})
	}
	saving.Wait()
	notes := map[string]bool{}
	for path := "/saved"; path != ""; {
		page := c.Get(path)
		for _, note := range page.All(".note") {
			notes[note] = true
		}
		path = page.Attr("[rel=next]", "href")
	}
	portaltest.Equal(t, "distinct notes", len(notes), 120)
}

func TestANoteFromAnOldTabDoesNotOverwriteANewerOne(t *testing.T) {
	t.Parallel()
	c := portaltest.Start(t).SignIn("agent")
	version := func(page *portaltest.Page) string { return page.Attr("[name=note_version]", "value") }
	oldTab := version(c.Get(active))
	c.Post(active+"/save", "note", "Newer", "note_version", oldTab).At(active)
	c.Post(active+"/save", "note", "Newer", "note_version", oldTab).At(active) // a double click loses nothing
	oldList := version(c.Get("/saved"))

	refreshed := c.Post(active+"/refresh", "note", "Typed in the old tab", "note_version", oldTab).Is(http.StatusOK)
	portaltest.Equal(t, "the version after Refresh kept the typed note", version(refreshed), oldTab)

	c.Post(active+"/unsave", "note_version", oldTab).Is(http.StatusConflict).Says("Newer")
	choice := c.Post(active+"/save", "note", "Typed in the old tab", "note_version", oldTab, "next", "/saved").Is(http.StatusConflict)
	portaltest.Equal(t, "both notes", choice.All("textarea"), []string{"Newer", "Typed in the old tab"})
	c.Get("/saved").Says("Newer").Lacks("old tab")

	c.Post(active+"/save", "note", "Both", "note_version", version(choice), "next", choice.Attr("[name=next]", "value")).At("/saved").Says("Both")
	c.Post(active+"/save", "note", "From the old list", "note_version", oldList).Is(http.StatusConflict).Says("Both", "From the old list")
}

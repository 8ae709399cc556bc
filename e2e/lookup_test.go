package e2e

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/mxschmitt/playwright-go"

	"github.com/consentdesk/consentdesk/attestr/attestrtest"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

func TestTheMainJob(t *testing.T) {
	t.Parallel()
	for _, scripts := range []bool{true, false} {
		t.Run(fmt.Sprint("scripts ", scripts), func(t *testing.T) {
			b := newTab(t, start(t, "serve"), scripts)
			b.open("/")
			b.signIn("agent")
			b.must(expect.Locator(b.Locator("#q")).ToBeFocused())

			b.search("  " + samples.Withdrawn + " ")
			b.at("/consents/" + samples.Withdrawn)
			b.must(expect.Page(b.Page).ToHaveTitle("Consent 4417-209184-5502 · consentdesk"))
			b.see("[data-verdict=not-valid]", "Not valid. Withdrawn on 4 Mar 2026 at 14:03 IST.")
			b.must(expect.Locator(b.Locator("#timeline > li strong")).ToHaveText([]string{"Registered", "Activated", "Withdrawn"}))
			b.must(expect.Locator(b.Locator("[data-print]")).ToBeVisible(playwright.LocatorAssertionsToBeVisibleOptions{Visible: &scripts}))

			b.fill("#on", "2026-03-04")
			b.must(b.Locator("#on").Press("Enter"))
			b.at("/consents/" + samples.Withdrawn + "?lang=en&on=2026-03-04")
			b.see("[data-verdict-on=partly]", "14:03")

			b.fill("[name=note]", "Ticket 4711")
			b.click("Save")
			b.see(".flash", "Saved.")
			b.click("Saved")
			b.see(".consents", "Ticket 4711")
			b.click("4417-209184-5502")
			b.verdict("not-valid")

			b.click("Test agent")
			b.click("Sign out")
			b.see(".flash", "You are signed out.")
			_, err := b.GoBack()
			b.must(err)
			b.see("h1", "Sign in")
			b.count("[data-verdict]", 0)
		})
	}
}

func TestABookmarkOpensAfterSignInEvenWithAWrongPasswordFirst(t *testing.T) {
	t.Parallel()
	b := newTab(t, start(t, "serve"), true)
	bookmark := "/consents/" + samples.AtNight + "?on=2026-03-04"
	b.open(bookmark)
	b.inspect("sign-in")
	b.fill("[name=email]", portaltest.Email("agent"))
	b.fill("[name=password]", "not the password")
	b.click("Sign in")
	b.see("[role=alert]", "do not match")
	b.inspect("sign-in-refused")
	b.signIn("agent")
	b.at(bookmark)
	b.count("[data-verdict-on=valid]", 1)
	b.inspect("past-day")
}

func TestALinkFromAHelpdeskFindsTheOperatorSignedInButItsFormsAreRefused(t *testing.T) {
	t.Parallel()
	p := start(t, "serve")
	b := signedIn(t, p, "agent")
	address := p.URL + "/consents/" + samples.Active
	helpdesk := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, `<!DOCTYPE html><a href="`+address+`">Consent</a><form method="post" action="`+address+`/save"><button>Post</button></form>`)
	}))
	defer helpdesk.Close()
	otherSite := strings.Replace(helpdesk.URL, "127.0.0.1", "localhost", 1)

	b.open(otherSite)
	b.click("Consent")
	b.verdict("valid")
	b.open(otherSite)
	b.click("Post")
	b.see("main", "sent from another site")
	p.Holds(0, "saved_lookups")
}

func TestSearchByWhatTheCustomerQuotes(t *testing.T) {
	t.Parallel()
	b := signedIn(t, start(t, "serve"), "agent")
	b.inspect("home-empty")
	b.search("4417-209183-5501")
	b.see("main", "Only consents that this portal has seen before")
	b.inspect("search-nothing")

	b.search(samples.Active)
	b.verdict("valid")
	b.open("/")
	b.search("4417 209183 5501")
	b.at("/consents/" + samples.Active)

	b.search("090000 04321")
	b.see("h1", "Customer")
	portaltest.TextOf(t, b.URL()).Lacks("04321")
	b.inspect("customer")
	b.click("4417-209183-5501")
	b.verdict("valid")
	_, err := b.GoBack()
	b.must(err)
	b.see("h1", "Customer")
}

func TestAnOutageShowsTheStoredCopyUntilAttestrRecovers(t *testing.T) {
	t.Parallel()
	p := start(t, "serve")
	b := signedIn(t, p, "agent")
	b.search(samples.Active)
	b.verdict("valid")

	p.Attestr.Fail("", attestrtest.Fault{Code: 5001})
	b.click("Refresh")
	b.see("[data-stale]", "stored copy")
	b.verdict("unknown")
	b.at("/consents/" + samples.Active + "?lang=en")
	b.inspect("stored-copy")

	p.Attestr.Recover("")
	b.click("Refresh")
	b.verdict("valid")
	b.count("[data-stale]", 0)
}

func TestAWholeLookupByKeyboardAlone(t *testing.T) {
	t.Parallel()
	p := start(t, "serve", "CONSENTDESK_PRIVACY_CONTACT=privacy@test.example")
	p.Add("agent")
	b := newTab(t, p, true)
	write := func(focused, text, key string) {
		t.Helper()
		b.must(expect.Locator(b.Locator(focused)).ToBeFocused())
		b.must(b.Keyboard().Type(text))
		b.press(key)
	}
	copies := func(key, ending string) {
		t.Helper()
		b.press(key)
		portaltest.Eventually(t, key+" copies "+ending, func() bool { return strings.HasSuffix(b.run("navigator.clipboard.readText()"), ending) })
	}
	b.open("/")
	write("[name=email]", portaltest.Email("agent"), "Tab")
	write("[name=password]", portaltest.Password, "Enter")
	write("#q", samples.Active, "Enter")
	b.verdict("valid")
	copies("c", "privacy@test.example")
	copies("l", p.URL+"/consents/"+samples.Active)
	copies("n", "4417-209183-5501")
	copies("i", samples.Active)

	b.press("s")
	write("[name=note]", "Ticket 12", "Enter")
	b.see(".flash", "Saved.")
	b.press("r")
	b.count(".flash", 0)
	portaltest.Equal(t, "lookups", p.Attestr.Lookups(), 2)

	b.press("?")
	b.see("dialog", "Keyboard shortcuts")
	b.inspect("shortcuts")
	b.press("Shift+Tab", "Space", "Escape") // switches them off
	b.count("dialog", 0)
	b.press("/")
	b.must(expect.Locator(b.Locator("#q")).Not().ToBeFocused())
}

func TestRevealLastsForOneView(t *testing.T) {
	t.Parallel()
	b := signedIn(t, start(t, "serve"), "agent")
	b.search(samples.Active)
	b.see("main", "s••••••@example.com")
	b.click("Reveal personal details")
	b.fill("[name=reason]", "Confirming the caller")
	b.click("Reveal")
	b.see("main", "sample.customer@example.com")
	b.inspect("revealed")
	_, err := b.Reload()
	b.must(err)
	portaltest.TextOf(t, b.text("main")).Has("s••••••@example.com").Lacks("sample.customer")
}

func TestALongTimelineFoldsAndPrintsWhole(t *testing.T) {
	t.Parallel()
	p := start(t, "serve")
	p.Put(samples.Record(1, "ACTIVE", samples.Far, slices.Repeat([]string{"USED"}, 40)...))
	b := signedIn(t, p, "agent")
	b.search(samples.ID(1))
	b.count("#timeline > li:visible", 2)
	b.inspect("folded")

	b.must(b.EmulateMedia(playwright.PageEmulateMediaOptions{Media: playwright.MediaPrint}))
	b.count("#timeline > li:visible", 40)
	b.count("button:visible, input:visible", 0)
	b.see(".printed:visible", "Printed by Test agent")

	b.must(b.EmulateMedia(playwright.PageEmulateMediaOptions{Media: playwright.MediaScreen}))
	b.click("Show 38 more events like this")
	b.count("#timeline > li:visible", 40)
}

func TestLaterViewsMakeOneRequest(t *testing.T) {
	t.Parallel()
	p := start(t, "serve")
	b := signedIn(t, p, "agent")
	before := strings.Count(p.Log(), `"route":"/static/*"`)
	b.open("/consents/" + samples.Active)
	b.open("/consents/" + samples.Withdrawn)
	portaltest.Eventually(t, "both views are logged", func() bool { return strings.Count(p.Log(), `"route":"/consents/:id"`) == 2 })
	portaltest.Equal(t, "requests for static files", strings.Count(p.Log(), `"route":"/static/*"`), before)
	portaltest.TextOf(t, p.Log()).Has(`"route":"/static/*"`)
}

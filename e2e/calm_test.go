package e2e

import (
	"encoding/json"
	"testing"

	"github.com/mxschmitt/playwright-go"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

// measures gives the words shown in main, the page's height, and the bottom of the control for withdrawing.
const measures = `JSON.stringify([
	document.querySelector("main").innerText.split(/\s+/).filter(Boolean).length,
	document.documentElement.scrollHeight,
	Math.ceil(document.querySelector(".actions summary").getBoundingClientRect().bottom)])`

// smallTargets names the controls that are under 44 px high, leaving out links in running text.
const smallTargets = `[...document.querySelectorAll("button, .button, summary, select, input:not([type=hidden], [type=checkbox], [type=radio]), label.choice, nav a, .name a")]
	.filter(e => e.checkVisibility() && e.getBoundingClientRect().height < 44).map(e => e.outerHTML).join(" ")`

func TestTheDetailViewIsCalm(t *testing.T) {
	t.Parallel()
	p := start(t, "serve")
	p.Put(samples.Record(1, "ACTIVE", samples.Far))
	p.Import("id,phone,customer", samples.Active+",9000004321,C-100001", samples.ID(1)+",,C-100001")
	b := signedIn(t, p, "agent")
	b.must(b.SetViewportSize(1366, 768))
	b.open("/consents/" + samples.ID(1))
	b.open("/consents/" + samples.Active)
	b.count("#others [data-consent]", 1)
	b.picture("E2E_GALLERY", "calm", true)

	var got [3]int
	b.must(json.Unmarshal([]byte(b.run(measures)), &got))
	t.Log("words, height and the control's bottom:", got)
	if got[0] > 220 || got[1] > 1200 || got[2] > 768 {
		t.Errorf("the words, the height and the control's bottom are %v, and must be within [220 1200 768]", got)
	}

	b.must(b.SetViewportSize(360, 800))
	portaltest.Equal(t, "small targets", b.run(smallTargets), "")
	b.click("Customer")
	b.see("h1", "Customer")
	portaltest.Equal(t, "small targets", b.run(smallTargets), "")
}

func TestNothingTypedIsLostByAnotherAction(t *testing.T) {
	t.Parallel()
	for _, scripts := range []bool{true, false} {
		b := newTab(t, start(t, "serve"), scripts)
		b.open("/consents/" + samples.Active)
		b.signIn("agent")
		holds := func(selector, value string) { b.must(expect.Locator(b.Locator(selector).First()).ToHaveValue(value)) }
		b.fill("#note", "Half typed")
		b.fill("#on", "2026-03-04")
		b.click("Pass on a request")
		b.fill("[name=reason]", "Ticket 4")

		for _, language := range []string{"hi", "hi", "ta"} {
			_, err := b.Locator("[name=lang]").SelectOption(playwright.SelectOptionValues{Values: &[]string{language}})
			b.must(err)
			b.must(b.Locator("#use").Click())
			b.count("#reply[lang="+language+"]", 1)
			holds("#note", "Half typed")
		}
		b.click("Full record")
		b.click("Show the raw record")
		b.must(expect.Locator(b.Locator("#raw")).ToBeInViewport())
		b.click("Save")
		b.see(".flash", "Saved.")
		b.count("[data-verdict-on=valid]", 1)
		if !scripts {
			continue
		}

		holds("[name=reason]", "Ticket 4")
		b.fill("#note", "Typed on")
		b.click("Pass on to a supervisor")
		b.see(".flash", "RQ-")
		holds("#note", "Typed on")
		holds("#on", "2026-03-04")
		portaltest.Equal(t, "what the browser still stores", b.run(`"" + sessionStorage.length`), "0")
	}
}

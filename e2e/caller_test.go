package e2e

import (
	"fmt"
	"testing"

	"github.com/mxschmitt/playwright-go"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

const customerExport = `Invented name,Agent email,Consent ID,Mobile,Customer ID
Caller One,agent@example.com,CXinVented00000001,+91 90000 11111,C-100001
Caller One,agent@example.com,CXinVented00000002,9000011111,C-100001
Caller Two,agent@example.com,CXinVented00000003,9.00012E+09,C-100002
`

// tabTo presses Tab until a control has the focus.
func (b tab) tabTo(selector string) {
	b.t.Helper()
	b.must(b.Locator(selector).First().WaitFor())
	for range 80 {
		focused, err := b.Locator(selector).And(b.Locator(":focus")).Count()
		b.must(err)
		if focused > 0 {
			return
		}
		b.press("Tab")
	}
	b.t.Fatalf("the keyboard does not reach %s", selector)
}

// use reaches a link or button by keyboard, and presses it.
func (b tab) use(words string) {
	b.t.Helper()
	b.tabTo(fmt.Sprintf(":is(a, button):text-is(%q)", words))
	b.press("Enter")
}

func TestFromAnUploadToACallersReplyByKeyboardAlone(t *testing.T) {
	t.Parallel()
	for _, scripts := range []bool{true, false} {
		t.Run(fmt.Sprint("scripts ", scripts), func(t *testing.T) {
			p := start(t, "serve")
			p.Put(samples.Record(1, "ACTIVE", samples.Far, "ACTIVATED"))
			p.Put(samples.Record(2, "REVOKED", samples.Far, "ACTIVATED", "REVOKED"))
			b := newTab(t, p, scripts)
			b.open("/")
			b.signIn("supervisor")
			inspect := func(name string) {
				if scripts { // axe is one
					b.inspect(name)
				}
			}

			b.use("Directory")
			b.see("main", "knows no consent yet")
			inspect("directory-empty")
			b.use("Import your customers")
			b.tabTo("[name=file]")
			inspect("imports")
			chooser, err := b.ExpectFileChooser(func() error { return b.Keyboard().Press("Space") })
			b.must(err)
			b.must(chooser.SetFiles(portaltest.WriteFile(t, "invented-customers.csv", []byte(customerExport))))
			b.use("Read the file")
			b.see("h1", "Confirm the columns")
			inspect("import-columns")
			b.use("Import 3 rows")
			b.see("main", "The phone was rounded")
			inspect("import-result")

			b.tabTo("#q")
			b.must(b.Keyboard().Type("90000 11111"))
			b.press("Enter")
			b.count("[data-last=unchecked]", 2)
			inspect("caller-unchecked")
			if scripts {
				b.press("a")
			} else {
				b.use("Check all 2 with Attestr")
			}
			b.count("[data-last=valid], [data-last=not-valid]", 2)
			b.see("#reply", "5000-000002-0001")

			b.tabTo("[name=lang]")
			b.press("ArrowDown")
			if scripts {
				b.use("Copy")
				b.see(".toast", "Not copied")
			}
			b.use("Change language")
			b.see("[name=lang]", "Hindi · हिन्दी")
			b.see("#reply[lang=hi]", "5000-000002-0001")
			b.see("#reply-card", "model-translated")
			inspect("caller-checked")
			if scripts {
				b.press("c")
				b.see(".toast", "Copied in Hindi")
				portaltest.Equal(t, "the clipboard", b.run("navigator.clipboard.readText()"), b.text("#reply"))
			}
			portaltest.Equal(t, "lookups", p.Attestr.Lookups(), 2)
		})
	}
}

func TestThePublishedRecordFromSearchToTimeline(t *testing.T) {
	t.Parallel()
	b := signedIn(t, start(t, "serve"), "agent")
	b.search("CX3S-m5YMohWXqt7b-")
	b.verdict("not-valid")
	b.see("#timeline", "23 May 2026, 17:36")
	b.see("#timeline", "taken from the record")
	b.inspect("published")
}

// TestTheDemoHasCustomers also takes pictures for the docs.
func TestTheDemoHasCustomers(t *testing.T) {
	t.Parallel()
	b := enterDemo(t, "admin", "ATTESTR_RATE=200")
	b.click("Try an invented caller: 90000 00001")
	b.click("Check all 3 with Attestr")
	b.count("[data-verdict]", 3)
	b.open(b.URL() + "?lang=hi")
	b.picture("E2E_SCREENSHOTS", "caller", false)
	b.click("Pass on a request")
	b.inspect("demo-caller")
	b.click("Erase what this portal stores…")
	b.see("h1", "3 consents")
	b.inspect("erase-several")

	b.open("/consents/CXdemoCaller_001_2")
	b.see("[data-finding]", "after the withdrawal")
	b.count("#others [data-consent]", 2)
	b.inspect("finding-and-others")
	b.must(b.EmulateMedia(playwright.PageEmulateMediaOptions{Media: playwright.MediaPrint}))
	b.must(expect.Locator(b.Locator("[data-finding]")).ToBeVisible())
	b.picture("E2E_GALLERY", "finding-print", true)
	b.must(b.EmulateMedia(playwright.PageEmulateMediaOptions{Media: playwright.MediaScreen}))

	b.open("/directory?state=unchecked")
	b.click("Check these…")
	b.click("Start checking")
	b.see("h1", "Finished")
	b.click("Directory")
	b.see("main", "Never checked: 0 of 600")
	b.picture("E2E_SCREENSHOTS", "directory", false)
	b.open("/directory?ends_within=7")
	b.inspect("directory")
	b.must(b.EmulateMedia(playwright.PageEmulateMediaOptions{Media: playwright.MediaPrint}))
	b.picture("E2E_GALLERY", "directory-print", true)
	b.must(b.EmulateMedia(playwright.PageEmulateMediaOptions{Media: playwright.MediaScreen}))

	b.open("/imports")
	b.must(b.Locator("[name=file]").SetInputFiles(portaltest.WriteFile(t, "invented-customers.csv", []byte(customerExport))))
	b.click("Read the file")
	b.see("h1", "Confirm the columns")
	b.picture("E2E_SCREENSHOTS", "import", false)

	b.open("/requests")
	for _, state := range []string{"Open", "Sent", "Confirmed", "Closed as done", "Closed as refused", "Closed as cancelled", "Overdue"} {
		b.see("tbody", state)
	}
	b.picture("E2E_SCREENSHOTS", "requests", true)
	b.inspect("requests")

	b.open("/")
	b.click("An invented family: 90000 00002")
	b.count("[data-customer]", 2)
	b.open("/")
	b.inspect("home-with-rows")
}

func TestFromAFamilysPhoneToOnePersonsReplyByKeyboardAlone(t *testing.T) {
	t.Parallel()
	p := start(t, "serve")
	for n := 1; n <= 3; n++ {
		p.Put(samples.Record(n, "ACTIVE", samples.Far))
	}
	p.Import("id,phone,email,customer",
		samples.ID(1)+",9000011111,first@example.com,C-100001", samples.ID(2)+",9000011111,second@example.com,C-100002", samples.ID(3)+",,,C-100002")
	b := signedIn(t, p, "agent")
	b.tabTo("#q")
	b.must(b.Keyboard().Type("90000 11111"))
	b.press("Enter")
	b.see("h1", "2 customers found")
	b.inspect("family")

	b.tabTo("[data-customer]:has-text('s••••••@example.com') .button")
	b.press("Enter")
	b.count("[data-consent]", 2)
	b.press("v")
	b.must(b.Keyboard().Type("second@example.com"))
	b.press("Enter")
	b.count("[data-confirmed=yes]", 1)
	b.press("a")
	b.see("#reply", "5000-000003-0001")
	b.press("c")
	b.see(".toast", "Copied")
	portaltest.TextOf(t, b.run("navigator.clipboard.readText()")).Has("5000-000002-0001").Lacks("5000-000001-0001")
}

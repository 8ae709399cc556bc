package e2e

import (
	"testing"

	"github.com/mxschmitt/playwright-go"

	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

func TestWorkGoesOnAfterASessionHasEnded(t *testing.T) {
	t.Parallel()
	p := start(t, "serve")
	b := signedIn(t, p, "supervisor")
	b.OnDownload(func(file playwright.Download) { t.Errorf("the browser saved %s", file.SuggestedFilename()) })
	b.open("/consents/" + samples.Active)
	b.fill("#note", "Call back on Monday")
	p.Exec("DELETE FROM sessions")
	b.click("Save")
	b.see("main", "get back what you typed")
	b.signIn("supervisor")
	b.must(expect.Locator(b.Locator("#note")).ToHaveValue("Call back on Monday"))
	b.inspect("session-ended")
	b.click("Save")
	b.see("main", "Your saved note")

	b.open("/audit")
	p.Exec("DELETE FROM sessions")
	b.click("Download CSV")
	b.signIn("supervisor")
	b.at("/audit")
	b.see("#interruption", "was not downloaded")
}

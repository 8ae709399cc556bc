package e2e

import (
	"testing"

	"github.com/consentdesk/consentdesk/attestr/attestrtest"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

func TestAProblemIsShownOnEveryPage(t *testing.T) {
	t.Parallel()
	p := start(t, "serve", "CONSENTDESK_KEEP_AUDIT_DAYS=90")
	b := signedIn(t, p, "admin")
	p.Attestr.Fail("", attestrtest.Fault{Code: 4016})
	b.open("/consents/" + samples.Active)
	b.see("[data-problem]", "token")
	b.inspect("problem-banner")
	b.must(b.SetViewportSize(360, 800))
	portaltest.Equal(t, "the advice has the card's width", b.run(`String(document.querySelector("dd").offsetWidth > 280)`), "true")
	b.click("See Status")
	b.see("main [data-problem]", "ATTESTR_AUTH_TOKEN")
	b.inspect("problem-status")
}

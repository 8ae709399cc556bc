package handlers_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

func TestAStatementNamesTheBusinessAndSaysWhetherSharingWasAgreed(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t, "CONSENTDESK_BUSINESS_NAME=Asha & Sons")
	p.Put(samples.Record(1, "ACTIVE", samples.Far))
	p.Put(strings.Replace(samples.Record(2, "REVOKED", samples.Far, "REVOKED"), "STORE", "SHARE", 1))
	p.Put(samples.Record(3, "DECLINED", samples.Far))
	p.Import("id,customer,notice", one+",Cu-7,Version 3", two+",Cu-7,", three+",Cu-7,")

	page := p.SignIn("agent").Post(caller+"/statement", "reason", "Asked").Is(http.StatusOK)
	page.Says("Your consents with Asha & Sons", "cannot tell you with whom", "at any time").Lacks("your business", "BUSINESS_NAME")
	page.In(".card:contains('5000-000001')").Has("You agreed on 1 Feb 2026 by mobile OTP", "Verify, Store", "did not list sharing", "Version 3")
	page.In(".card:contains('5000-000002')").Has("What you agreed to", "Verify, Share", "The terms included sharing your data")
	page.In(".card:contains('5000-000003')").Has("It was declined").Lacks("agreed")
}

func TestAStatementOfAStoppedConsentDoesNotCallItValid(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	p.Put(samples.Record(1, "ACTIVE", samples.Far))
	c := p.SignIn("agent")
	c.Post("/consents/"+one+"/pass-on", "kind", "withdraw", "reason", "Sounded angry").Is(http.StatusOK)

	page := c.Post(caller+"/statement", "reason", "Asked").Is(http.StatusOK)
	page.Says("will not use your data").Lacks("is valid", "at any time", "angry")
	page.In("[data-request]").Has("your request to withdraw it", page.Attr("[data-request]", "data-request"))
}

func TestAStatementOfFiftyLargeRecordsStaysUnderTheSizeLimit(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t, "ATTESTR_RATE=200")
	var rows []string
	for n := 1; n <= 50; n++ {
		record := samples.Record(n, "ACTIVE", samples.Far, slices.Repeat([]string{"USED"}, 250)...)
		// Each of these characters takes five bytes of HTML.
		long := strings.NewReplacer(`"PAN"`, `"`+strings.Repeat("&", 80)+`"`, "Identity check", strings.Repeat("&", 10_000))
		p.Put(long.Replace(record))
		rows = append(rows, samples.ID(n)+",Cu-7")
	}
	p.Import("id,customer", rows...)

	page := p.SignIn("agent").Post(caller+"/statement", "reason", "Asked").Is(http.StatusOK)
	if size := len(page.String()); size > 5<<20 {
		t.Errorf("the statement has %d bytes", size)
	}
	page.In(".card:contains('5000-000050')").Has("It is valid", "KYC verification", "Sharing", "too long to print", "250 uses", "These are the latest")
	portaltest.Equal(t, "uses listed", page.Count(".statement li"), 50*20)
}

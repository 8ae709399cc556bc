package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/mxschmitt/playwright-go"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

func TestFromTheCallToTheMonthsFiguresAndTheCustomersPack(t *testing.T) {
	t.Parallel()
	p := start(t, "serve", "CONSENTDESK_ALLOW_WITHDRAWAL=true")
	p.Attestr.SetRevokeDelay(time.Hour)
	p.Put(samples.Record(1, "ACTIVE", samples.Far, "ACTIVATED", "USED"))
	p.Import("id,phone,customer,notice", samples.Active+",9000011111,C-100001,https://example.com/notice/3", samples.ID(1)+",,C-100001,Version 2")

	agent := signedIn(t, p, "agent")
	agent.search("9000011111")
	agent.click("Check all 2 with Attestr")
	agent.count("[data-verdict=valid]", 2)
	agent.click("Pass on a request")
	for _, id := range []string{samples.Active, samples.ID(1)} {
		agent.must(agent.Locator("[value=" + id + "]").Check())
	}
	agent.fill("[name=ticket]", "T-88")
	agent.click("Pass on to a supervisor")
	reference := portaltest.TextOf(t, agent.text(".flash")).Match(`RQ-\w+-\w+`)
	agent.see("#reply", reference)

	b := signedIn(t, p, "supervisor")
	b.see("#backlog", "T-88")
	b.inspect("home-request")
	b.click(reference)
	b.see("main", "This cannot be undone")
	b.inspect("request")
	b.must(b.Locator("button.danger").Dblclick())
	b.see("main", "Attestr has not confirmed it yet")
	portaltest.Equal(t, "requests to Attestr", p.Attestr.Revocations(), 2)

	p.Stop()
	p.Put(samples.Record(1, "REVOKED", samples.Far, "ACTIVATED", "USED", "REVOKED"))
	p.Put(strings.Replace(string(samples.File(t, "records/active.json")), `"ACTIVE"`, `"REVOKED"`, 1))
	p.Start("serve")
	b = signedIn(t, p, "supervisor")
	b.click("Requests")
	b.reloadUntil("[data-request] .valid")
	b.must(expect.Locator(b.Locator(".month strong, .month [data-label=Ended]")).ToHaveText([]string{"1", "1"}))

	b.search(reference)
	b.click("Customer")
	b.click("Evidence pack")
	b.fill("[name=reason]", "The customer asked")
	p.Run("evidence", "verify", b.download("Download evidence pack")).Has("intact", samples.Active, samples.ID(1))

	b.click("Evidence pack")
	b.click("Statement to print")
	b.fill("[name=reason]", "The customer asked")
	b.click("Make the statement")
	b.see("main", "बचत खाते के लिए पहचान की जाँच")
	b.see("main", "We completed that request on")
	b.inspect("statement")
	if dir := os.Getenv("E2E_GALLERY"); dir != "" {
		_, err := b.PDF(playwright.PagePdfOptions{Path: new(filepath.Join(dir, "statement.pdf")), Format: new("A4")})
		b.must(err)
	}
}

func TestASupervisorWithdrawsOneConsent(t *testing.T) {
	t.Parallel()
	p := start(t, "serve", "CONSENTDESK_ALLOW_WITHDRAWAL=true")
	p.Attestr.SetRevokeDelay(time.Hour)
	b := signedIn(t, p, "supervisor")
	b.search(samples.Active)
	b.click("Withdraw this consent…")
	b.see("main", "This cannot be undone")
	b.inspect("withdraw")
	b.fill("[name=reason]", "Ticket 88")
	b.must(b.Locator("button.danger").Dblclick())
	b.see("[data-withdrawal]", "Withdrawal sent by Test supervisor")
	b.verdict("unknown")
	b.inspect("withdrawing")
	portaltest.Equal(t, "requests to Attestr", p.Attestr.Revocations(), 1)

	p.Put(`{"_id":"` + samples.Active + `","status":"REVOKED"}`)
	b.reloadUntil("[data-verdict=not-valid]")
	b.count("[data-withdrawal]", 0)
	b.open("/")
	b.count("#attention", 0)
}

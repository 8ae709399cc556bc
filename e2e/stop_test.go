package e2e

import (
	"net/http"
	"testing"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

func TestAStopReachesTheSystemsAndHoldsUntilAttestrShowsTheEnding(t *testing.T) {
	t.Parallel()
	receiver := portaltest.NewReceiver(t, http.StatusOK) // it verifies with the Standard Webhooks library
	p := start(t, "serve", receiver.Settings...)
	id := samples.ID(1)
	p.Put(samples.Record(1, "ACTIVE", samples.Far, "ACTIVATED"))
	p.Import("id,phone,customer", id+",9000011111,C-100001")
	key, client := p.Key("crm", "request,find"), generateClient(t, p)

	agent := signedIn(t, p, "agent")
	agent.search("9000011111")
	reference := agent.passOn("withdraw", "SR-2026-12-000123")
	portaltest.TextOf(t, receiver.AwaitType("request.opened").Body).Has(reference, "SR-2026-12-000123", `"stopped":true`).Lacks("1111")

	p.Kill()
	p.Start("serve")
	node(t, key, "testdata/crm.mjs", client, p.URL, "+91 90000 11111").
		Has(`{"ticket":"SR-2026-12-000123","was":"open","now":"closed","changed":1}`, `{"stopped":true}`)
	portaltest.TextOf(t, receiver.AwaitType("request.ended").Body).Has(reference, `"outcome":"done"`)
	portaltest.Equal(t, "a list's verdict", p.Try(id, "bulk", "-").Out.Has(reference).Column("verdict"), []string{"unknown"})

	b := signedIn(t, p, "supervisor")
	b.click("Requests")
	b.click("Stopped consents")
	b.inspect("stopped-consents")
	b.click("5000-000001-0001")
	b.see("[data-stopped]", reference)
	b.verdict("valid")
	b.inspect("stopped")

	p.Put(samples.Record(1, "REVOKED", samples.Far, "ACTIVATED", "REVOKED"))
	b.click("Refresh")
	b.verdict("not-valid")
	b.count("[data-stopped]", 0)
}

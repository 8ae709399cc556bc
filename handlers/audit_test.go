package handlers_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

func TestTheAuditLogsConsentFilterResolvesOrRefuses(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	p.Import("id,customer", samples.Active+",CUST-1001", samples.AtNight+",CUST-1001")
	c := p.SignIn("supervisor")
	const reference = `RQ-\w{3}-\w{3}`
	one := c.Post(active+"/pass-on", "reason", "Ticket 1").In(".flash").Match(reference)
	both := c.Post(active+"/customer/pass-on", "kind", "complaint", "reason", "Ticket 2", "consent", samples.Active, "consent", samples.AtNight).
		In(".flash").Match(reference)

	c.Get("/audit?consent="+strings.ToLower(one)).In("tbody").Has(samples.Active, "Ticket 1")
	choices := c.Get("/audit?action=pass-on&consent=" + both).Is(http.StatusBadRequest).Says("covers 2 consents")
	c.Get(choices.Attr("#choices a[href*='"+samples.AtNight+"']", "href")).In("tbody").Has("Ticket 2").Lacks("Ticket 1")

	for _, text := range []string{"CUST-1001", "CUST-unknown", "9000004321", "RQ-222-222"} {
		c.Get("/audit?consent=" + text).IsRefused().Lacks("No entry matches")
		c.Get("/audit/export.csv?consent=" + text).IsRefused()
	}
}

func TestTheAuditLogsOperatorFilterTellsNamesakesAndKeysApart(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	for _, email := range []string{"first@test.example", "second@test.example"} {
		p.Run("operator", "add", email, "--role", "agent", "--name", "Asha Rao")
	}
	for name, id := range map[string]string{"crm": samples.Active, "billing": samples.AtNight} {
		system := p.Visitor()
		system.Header.Set("Authorization", "Bearer "+p.Key(name, "check"))
		system.Get("/api/v1/consents/" + id).Is(http.StatusOK)
	}
	p.Run("apikey", "revoke", "crm")

	c := p.SignIn("supervisor")
	c.Get("/audit").In("[name=operator]").Has("Asha Rao (first@test.example)", "Asha Rao (second@test.example)", "crm", "billing")
	for _, query := range []string{"operator=key:crm", "operator=key:crm&action=check"} {
		page := c.Get("/audit?" + query)
		portaltest.Equal(t, "chosen", page.In("[name=operator] [selected]").String(), "crm")
		portaltest.Equal(t, query, c.Get(page.Attr("a[href*=export]", "href")).Column("consent_id"), []string{samples.Active})
	}
	c.Get("/audit?operator=key:portal").IsRefused()
}

package problem_test

import (
	"strings"
	"testing"

	"github.com/oauth2-proxy/mockoidc"

	"github.com/consentdesk/consentdesk/attestr/attestrtest"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

func TestOnlyThePortalsOwnFaultsAreErrors(t *testing.T) {
	t.Parallel()
	provider, settings := portaltest.IdentityProvider(t)
	p := portaltest.Start(t, settings...)
	agent, system := p.SignIn("agent"), p.Visitor()
	system.Header.Set("Authorization", "Bearer "+p.Key("crm", "check"))
	logOf := func(request func(), level string) portaltest.Text {
		t.Helper()
		start := len(p.Log())
		request()
		portaltest.Eventually(t, level+" is logged", func() bool { return strings.Contains(p.Log()[start:], `"level":"`+level+`"`) })
		return portaltest.TextOf(t, p.Log()[start:])
	}
	page := func() { agent.Get("/consents/" + samples.Active) }
	api := func() { system.Get("/api/v1/consents/" + samples.Active) }

	p.Attestr.Fail(samples.AtNight, attestrtest.Fault{Code: 4293})
	logOf(func() { agent.Get("/consents/" + samples.AtNight) }, "WARN").Has("xattestrid").Lacks("ERROR")
	logOf(func() { system.Get("/api/v1/consents/" + samples.AtNight) }, "WARN").Has("xattestrid").Lacks("ERROR")
	provider.QueueUser(&mockoidc.MockUser{Subject: "1", Email: portaltest.Email("agent")})
	logOf(func() { p.Visitor().Get("/login/sso") }, "WARN").Lacks("ERROR")

	p.Exec(`CREATE TRIGGER broken BEFORE INSERT ON audit_log BEGIN SELECT RAISE(ABORT, 'broken'); END`)
	logOf(page, "ERROR").Has(`"route":"/consents/:id"`).Lacks("WARN")
	logOf(api, "ERROR").Has("an API request failed").Lacks("WARN")
}

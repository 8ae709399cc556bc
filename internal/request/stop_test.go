package request_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

// stoppedEverywhere checks each place that a system or a person acts on.
func stoppedEverywhere(t *testing.T, p *portaltest.Portal, api *portaltest.Client, reference string, stopped bool) {
	t.Helper()
	c := p.SignIn("supervisor")
	api.Get("/api/v1/consents/"+one).Has(`"verdict":"valid"`, fmt.Sprintf(`"allowed":%t`, !stopped), fmt.Sprintf(`"withdrawal_requested":%t`, stopped))

	verdict := map[bool]string{true: "unknown", false: "valid"}[stopped]
	list := c.Get(c.RunList(c.Post("/lists", "ids", one)).Path() + "/result.csv")
	for _, result := range []portaltest.Text{list.Is(http.StatusOK).Text, p.Try(one, "bulk", "-").Out} {
		portaltest.Equal(t, "a list's verdict", result.Column("verdict"), []string{verdict})
		portaltest.Equal(t, "its reason names the request", strings.Contains(result.Column("reason")[0], reference), stopped)
	}
	portaltest.Equal(t, "a list as of a past day", p.Try(one, "bulk", "-", "--on", "2026-08-31").Out.Column("verdict"), []string{"valid"})

	directory := c.Get("/directory/export.csv")
	portaltest.Equal(t, "the directory", directory.Column("stopped")[slices.Index(directory.Column("consent_id"), one)] == "yes", stopped)
	page := c.Get("/consents/" + one).Verdict("valid")
	portaltest.Equal(t, "the page's stop", page.Count("[data-stopped] ~ [data-verdict], [data-stopped] ~ * [data-verdict]") == 1, stopped)
	portaltest.Equal(t, "the reply offers to withdraw", strings.Contains(page.In("#reply").String(), "at any time"), !stopped)
	portaltest.Equal(t, "among the stopped", c.Get("/requests/stopped").Rows("main")[one] != "", stopped)
}

func TestWhatEachOutcomeDoesToAStop(t *testing.T) {
	t.Parallel()
	for outcome, stays := range map[string]bool{"done": true, "refused": false, "cancelled": false, "": false} {
		t.Run("outcome "+outcome, func(t *testing.T) {
			p, agent, supervisor := withCustomer(t)
			api, reference := system(p), passOn(agent, "withdraw", one)
			stoppedEverywhere(t, p, api, reference, true)
			supervisor.Post("/requests/"+reference+"/close", "reason", "In our loan system", "outcome", outcome).Says("The request is closed")
			stoppedEverywhere(t, p, api, reference, stays)
		})
	}
}

func TestAStopAfterDoneOutlastsErasureAndPruningUntilAttestrShowsTheEnding(t *testing.T) {
	t.Parallel()
	p, agent, supervisor := withCustomer(t)
	api, reference := system(p), passOn(agent, "withdraw", one)
	supervisor.Post("/requests/"+reference+"/close", "reason", "In our loan system", "outcome", "done").Is(http.StatusOK)
	passOn(agent, "complaint", two)
	supervisor.Post("/requests/"+supervisor.Get("/requests/export.csv").Column("reference")[0]+"/close", "reason", "Explained").Is(http.StatusOK)
	p.SignIn("admin").Post("/erase", "consent", one, "reason", "Asked").Says("is erased")

	p.Skip(800 * day)
	portaltest.Eventually(t, "the complaint is pruned", func() bool { return p.Count("requests") == 1 })
	api.Get("/api/v1/consents/"+one).Has(`"allowed":false`, reference)

	p.Put(samples.Record(1, "REVOKED", samples.Far))
	p.SignIn("agent").Post("/consents/" + one + "/refresh").Verdict("not-valid").Lacks("data-stopped")
	export := p.SignIn("supervisor").Get("/requests/export.csv")
	portaltest.Equal(t, "the request", slices.Concat(export.Column("state"), export.Column("outcome")), []string{"closed", "done"})
}

func TestAListThatWasCheckedBeforeAStopHeedsIt(t *testing.T) {
	t.Parallel()
	p, agent, c := withCustomer(t)
	today := c.RunList(c.Post("/lists", "ids", one+"\n"+two)).Path()
	past := c.RunList(c.Post("/lists", "ids", one, "on", "2026-08-31")).Path()
	reference := passOn(agent, "withdraw", one)
	p.Put(samples.Record(1, "REVOKED", samples.Far))
	agent.Post("/consents/" + one + "/refresh").Verdict("not-valid")

	result := c.Get(today + "/result.csv").Has(reference)
	portaltest.Equal(t, "today's list", result.Column("verdict"), []string{"unknown", "valid"})
	portaltest.Equal(t, "the past day's", c.Get(past+"/result.csv").Column("verdict"), []string{"valid"})
}

func TestEachRequestsStartAndEndAreAnnouncedOnce(t *testing.T) {
	t.Parallel()
	receiver := portaltest.NewReceiver(t, http.StatusOK)
	p := portaltest.Start(t, append(receiver.Settings, "CONSENTDESK_PUBLIC_URL=http://desk.example")...)
	p.Import("id,phone,customer", one+",9000011111,C-100001", two+",,C-100001")
	c := p.SignIn("admin").Staying()
	c.Post(customer+"/pass-on", "consent", one, "consent", two, "ticket", "SR-2026-12-000123", "reason", "Asha, 9000011111").Is(http.StatusSeeOther)
	opened := portaltest.TextOf(t, receiver.AwaitType("request.opened").Body)
	reference := opened.Match(`"reference":"(RQ-[\w-]+)"`)
	opened.Has(`"ticket":"SR-2026-12-000123"`, `"due_on":"2026-09-04"`, `"url":"http://desk.example/requests/`+reference, two+`","state":"open","stopped":true`)
	opened.Lacks("Asha", "1111", "C-100001")

	c.Post("/consents/" + one + "/pass-on/dismiss").Is(http.StatusSeeOther)
	c.Post("/erase", "consent", one, "reason", "Asked").Is(http.StatusSeeOther)
	p.Holds(1, "deliveries")
	c.Post("/requests/"+reference+"/close", "reason", "In our loan system", "outcome", "done").Is(http.StatusSeeOther)
	portaltest.TextOf(t, receiver.AwaitType("request.ended").Body).Has(`"state":"closed"`, `"outcome":"done"`, `"ended_at":"2026-09-01T10:0`)
	c.Post("/requests/"+reference+"/cancel", "reason", "Changed their mind").Is(http.StatusSeeOther)
	p.Holds(2, "deliveries")

	// A request whose message cannot be stored is not stored either.
	p.Exec(`CREATE TRIGGER full BEFORE INSERT ON deliveries BEGIN SELECT RAISE(ABORT, 'disk full'); END`)
	c.Post("/consents/"+two+"/pass-on", "ticket", "T-2").Is(http.StatusInternalServerError)
	p.Holds(1, "requests")
}

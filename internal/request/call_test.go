package request_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/internal/request"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

func take(c *portaltest.Client, path string, fields ...string) string {
	return c.Post(path, fields...).In(".flash").Match(`RQ-\w{3}-\w{3}`)
}

func TestEveryKindHasItsOwnReplyWording(t *testing.T) {
	t.Parallel()
	_, agent, _ := withCustomer(t)
	for _, row := range request.Kinds {
		reference := passOn(agent, string(row.Kind), one)
		agent.Get("/requests/" + reference).Says(row.Label)
		agent.Get("/consents/" + one).In("#reply").Has(reference).Lacks("We have received your request.")
	}
}

func TestATicketIsShownWholeAndFoundAndJoinsARepeat(t *testing.T) {
	t.Parallel()
	const ticket = "SR-2026-12-000123"
	p, agent, supervisor := withCustomer(t)
	path := "/consents/" + one + "/pass-on"
	reference := take(agent, path, "ticket", ticket)
	agent.Post("/search", "q", " #sr-2026-12-000123\u200b").At("/requests/" + reference).Says(ticket)

	portaltest.Equal(t, "the repeat", take(supervisor, path, "ticket", ticket, "reason", "Rang from 9000011111"), reference)
	portaltest.Equal(t, "its retry", take(supervisor, path, "ticket", ticket, "reason", "Rang from 9000011111"), reference)
	portaltest.Equal(t, "notes", agent.Get("/requests/"+reference).All(".note"), []string{"The customer asked again. Rang from ••••••1111"})
	take(agent, path, "ticket", ticket, "received_on", "2026-08-20")
	portaltest.Equal(t, "the due day after an earlier receipt", supervisor.Get("/requests/export.csv").Column("due_on"), []string{"2026-08-23"})
	take(agent, path, "ticket", ticket, "kind", "erase")
	agent.Post("/search", "q", ticket).Says("2 requests with that ticket")

	for _, fields := range [][]string{{"ticket", strings.Repeat("9", 65)}, {"ticket", "a\nb"}, {"ticket", "T", "received_on", "2026-09-02"}, {"ticket", "T", "received_on", "1/9/26"}} {
		agent.Post(path, fields...).Is(http.StatusBadRequest)
	}
	p.Holds(2, "requests")
	for _, mistyped := range []string{"RQ-222-222", "rq 7k3 m9O"} {
		agent.Post("/search", "q", mistyped).Is(http.StatusNotFound).Says("No request has that reference")
	}
	p.Stop()
	p.Stored().Lacks(ticket, "Rang from")
	p.Run("key", "rotate")
	p.Start("serve")
	p.SignIn("agent").Post("/search", "q", ticket).Says("2 requests with that ticket")
}

func TestATicketThatIsAlsoACustomerIDShowsBoth(t *testing.T) {
	t.Parallel()
	_, agent, _ := withCustomer(t)
	reference := take(agent, "/consents/"+one+"/pass-on", "ticket", "C-2")
	agent.Post("/search", "q", "C-2").Says(reference).Lists(other, "unchecked")
}

func TestACallerWhoCannotBeFound(t *testing.T) {
	t.Parallel()
	_, agent, supervisor := withCustomer(t)
	form := agent.Get(agent.Post("/search", "q", "9000099999").Attr("a:contains('without a consent')", "href"))
	reference := agent.Submit(form, "[action$=new]", "kind", "erase", "reason", "Not found", "received_on", "2026-08-20").Says("names no consent").Match(`RQ-\w{3}-\w{3}`)
	if take(agent, "/requests/new", "kind", "erase", "reason", "Not found") == reference {
		t.Error("two callers without a ticket became one request")
	}
	supervisor.Post("/requests/"+reference+"/close", "reason", "Deleted", "outcome", "done").Says("closed as done")
	export := supervisor.Get("/requests/export.csv?month=2026-08")
	for column, want := range map[string]string{"consent_id": "", "received_at": "2026-08-20T00:00:00+05:30", "due_on": "2026-11-18", "hours_taken": "298.00"} {
		portaltest.Equal(t, column, export.Column(column), []string{want})
	}
}

func TestNotesAreForOperatorsAlone(t *testing.T) {
	t.Parallel()
	p, agent, supervisor := withCustomer(t)
	path := "/requests/" + passOn(agent, "complaint", one)
	agent.Post(path+"/note", "text", " ").Is(http.StatusBadRequest)
	agent.Post(path+"/note", "text", strings.Repeat("x", 1001)).Is(http.StatusBadRequest)
	agent.Post(path+"/note", "text", "<b>Angry</b>, ring 9000011111").Says("<b>Angry</b>, ring ••••••1111")
	supervisor.Get("/requests").Says("1 note")
	agent.Post(customer + "/check").In("#reply").Lacks("Angry")
	agent.Post(customer+"/statement", "reason", "Asked").Lacks("Angry")

	for range 99 {
		agent.Staying().Post(path+"/note", "text", "Again").Is(http.StatusSeeOther)
	}
	agent.Post(path+"/note", "text", "Again").Is(http.StatusConflict).Says("100 notes")
	p.Run("data", "verify")
}

func TestAnyOperatorCancelsWhileNothingHasBeenSent(t *testing.T) {
	t.Parallel()
	p, agent, supervisor := withCustomer(t)
	api := system(p)
	cancelled := "/requests/" + passOn(agent, "withdraw", one)
	agent.Post(cancelled+"/cancel", "reason", "Changed their mind").Says("closed as cancelled by Test agent")
	supervisor.Post(cancelled+"/withdraw", "reason", "From an old page").Says("Nothing more was sent")

	done := "/requests/" + passOn(agent, "withdraw", one)
	supervisor.Post(done+"/close", "reason", "In our loan system", "outcome", "done").Is(http.StatusOK)
	agent.Post(done+"/cancel", "reason", "Changed their mind").Says("closed as cancelled")
	api.Get("/api/v1/consents/" + one).Has(`"allowed":true`)
	agent.Post(done+"/cancel", "reason", "Again").Is(http.StatusConflict)

	sent := "/requests/" + passOn(agent, "withdraw", one)
	old := supervisor.Get(sent)
	p.Advance(time.Second)
	p.SignIn("admin").Post(sent+"/withdraw", "reason", "Asked").Lacks("Cancel this request")
	agent.Post(sent+"/cancel", "reason", "Too late").Is(http.StatusConflict).Says("already been sent")
	supervisor.Submit(old, "[action$=close]", "reason", "Customer changed mind", "outcome", "refused").Is(http.StatusConflict)
	portaltest.Equal(t, "withdrawals", p.Attestr.Revocations(), 1)
}

func TestTheReplyGivesAnOutcomeForThirtyDays(t *testing.T) {
	t.Parallel()
	p, agent, supervisor := withCustomer(t)
	reference := passOn(agent, "complaint", one)
	supervisor.Post("/requests/"+reference+"/close", "reason", "A private reason", "outcome", "refused").Is(http.StatusOK)
	agent.Post(customer+"/check").In("#reply").Has("We rejected that complaint on 1 Sep 2026", reference).Lacks("private")

	p.Advance(31 * day)
	agent = p.SignIn("agent")
	page := agent.Post(customer + "/check")
	page.In("#reply").Lacks(reference)
	page.In("details#ended-requests").Has(reference, "Closed as refused")
	agent.Post(customer+"/statement", "reason", "Asked").Says(reference)
}

func TestAConsentLastSeenAsEndedIsCheckedAtOnce(t *testing.T) {
	t.Parallel()
	p, agent, supervisor := withCustomer(t)
	p.Put(samples.Record(1, "REVOKED", samples.Far))
	agent.Post(customer + "/check").Is(http.StatusOK)
	agent.Post(customer+"/pass-on", "consent", one, "ticket", "T-1").Says("already ended")

	mixed := passOn(agent, "withdraw", one, two)
	portaltest.Equal(t, "lookups", p.Attestr.Lookups(), 4)
	supervisor.Post("/requests/"+mixed+"/close", "reason", "Still needed", "outcome", "refused").In(".facts .tag").Has("1 withdrawn, 1 closed as refused")
	supervisor.Get("/requests").In("[data-request=" + mixed + "] .tag").Lacks("Confirmed")
}

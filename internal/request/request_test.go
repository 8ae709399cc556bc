package request_test

import (
	"archive/zip"
	"io/fs"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/attestr/attestrtest"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

const day = 24 * time.Hour

var (
	one, two, other = samples.ID(1), samples.ID(2), samples.ID(3)
	customer        = "/consents/" + one + "/customer"
)

// withCustomer has a customer with two consents, and a relative with one.
func withCustomer(t *testing.T) (p *portaltest.Portal, agent, supervisor *portaltest.Client) {
	t.Helper()
	p, supervisor = start(t)
	for n := 1; n <= 3; n++ {
		p.Put(samples.Record(n, "ACTIVE", samples.Far, "USED"))
	}
	p.Import("id,phone,customer,notice", one+",9000011111,C-1,https://example.com/notice/2", two+",9000011111,C-1,javascript:v3", other+",9000011111,C-2,")
	return p, p.SignIn("agent"), supervisor
}

func passOn(c *portaltest.Client, kind string, ids ...string) string {
	fields := []string{"kind", kind, "reason", "Ticket 4455667788"}
	for _, id := range ids {
		fields = append(fields, "consent", id)
	}
	return c.Post(customer+"/pass-on", fields...).In(".flash").Match(`RQ-\w{3}-\w{3}`)
}

func system(p *portaltest.Portal) *portaltest.Client {
	c := p.Visitor()
	c.Header.Set("Authorization", "Bearer "+p.Key("billing", "check"))
	return c
}

func TestARequestIsFollowedToItsEndForEachConsent(t *testing.T) {
	t.Parallel()
	p, agent, supervisor := withCustomer(t)
	agent.Post(customer+"/pass-on", "reason", "Ticket 9").Is(http.StatusBadRequest).Says("Ticket 9")
	agent.Post(customer+"/pass-on", "reason", "Ticket 9", "consent", one, "consent", other).Is(http.StatusConflict)
	agent.Post(customer+"/pass-on", "reason", "Ticket 9", "consent", one, "kind", "other").Is(http.StatusBadRequest)
	reference := passOn(agent, "withdraw", one, two)
	portaltest.Equal(t, "the same form again", passOn(agent, "withdraw", two, one), reference)

	path, marked := "/requests/"+reference, "[data-request="+reference+"]"
	agent.Post("/search", "q", "about "+strings.ToLower(strings.ReplaceAll(reference, "-", " "))).At(path).Lacks("Withdraw at Attestr")
	portaltest.Equal(t, "rows that show it", agent.Post(customer+"/check").Count("[data-consent] "+marked), 2)
	for _, lang := range []string{"en", "hi", "bn", "mr", "te", "ta", "gu", "kn", "ml"} {
		agent.Get(customer + "?lang=" + lang).In("#reply").Has(reference)
	}
	agent.Get("/consents/" + one).In("#reply").Has(reference)

	var posts sync.WaitGroup
	for range 3 {
		posts.Go(func() { supervisor.Post(path+"/withdraw", "reason", "Asked").At(path) })
	}
	posts.Wait()
	supervisor.Post(path+"/withdraw", "reason", "Asked").Says("Nothing more was sent")
	portaltest.Equal(t, "withdrawals", p.Attestr.Revocations(), 2)

	p.Restart()
	p.Put(samples.Record(1, "REVOKED", samples.Far))
	agent.Post("/consents/" + one + "/refresh").In(marked).Has("Confirmed")
	export := supervisor.Get("/requests/export.csv")
	portaltest.Equal(t, "states", export.Column("state"), []string{"confirmed", "sent"})
	portaltest.Equal(t, "ended", []bool{export.Column("closed_at")[0] != "", export.Column("closed_at")[1] != ""}, []bool{true, false})
}

func TestClosingNeedsAReasonAndLeavesATrace(t *testing.T) {
	t.Parallel()
	p, agent, supervisor := withCustomer(t)
	api := system(p)
	complaint := "/requests/" + passOn(agent, "complaint", one)
	api.Get("/api/v1/consents/" + one).Has(`"allowed":true`)
	supervisor.Post(complaint+"/withdraw", "reason", "Asked").Is(http.StatusConflict)

	withdrawal := "/requests/" + passOn(agent, "withdraw", one)
	api.Get("/api/v1/consents/" + one).Has(`"allowed":false`)
	supervisor.Post(withdrawal + "/close").Is(http.StatusBadRequest)
	supervisor.Post(withdrawal+"/close", "reason", "=Changed their mind").Says("closed by Test supervisor", "Changed their mind")
	supervisor.Post(withdrawal+"/close", "reason", "Again").Is(http.StatusConflict)
	supervisor.Post(withdrawal+"/withdraw", "reason", "From an old page").Says("Nothing more was sent")
	api.Get("/api/v1/consents/" + one).Has(`"allowed":true`)

	p.Put(samples.Record(1, "REVOKED", samples.Far))
	agent.Post("/consents/" + one + "/refresh")
	export := supervisor.Get("/requests/export.csv")
	portaltest.Equal(t, "states", export.Column("state"), []string{"open", "closed"})
	portaltest.Equal(t, "reasons", export.Column("closing_reason"), []string{"", "'=Changed their mind"})
	p.Holds(1, "audit_log WHERE action = 'close'")
}

func TestErasingAndPruningEndNoRequest(t *testing.T) {
	t.Parallel()
	p, agent, _ := withCustomer(t)
	passOn(agent, "withdraw", one)
	p.SignIn("admin").Post("/erase", "consent", one, "reason", "Asked").Says("is erased")
	portaltest.Equal(t, "the reason", p.SignIn("supervisor").Get("/requests/export.csv").Column("reason"), []string{""})

	p.Skip(800 * day)
	portaltest.Eventually(t, "the rest is pruned", func() bool { return p.Count("directory") == 0 })
	system(p).Get("/api/v1/consents/"+one).Has(`"allowed":false`, `"withdrawal_requested":true`)
}

func TestAFullDiskAfterAttestrAcceptedSaysWhatIsKnown(t *testing.T) {
	t.Parallel()
	p, agent, supervisor := withCustomer(t)
	path := "/requests/" + passOn(agent, "withdraw", one, two)
	p.Exec(`CREATE TRIGGER full BEFORE INSERT ON audit_log WHEN new.outcome = 'queued' BEGIN SELECT RAISE(ROLLBACK, 'disk full'); END`)
	supervisor.Post(path+"/withdraw", "reason", "Asked").Is(http.StatusServiceUnavailable).Says("Attestr has queued").Lacks("Nothing is shown or changed")

	p.Exec(`DROP TRIGGER full`)
	portaltest.Equal(t, "states", supervisor.Get("/requests/export.csv").Column("state"), []string{"sent", "open"})
	supervisor.Post(path+"/withdraw", "reason", "Asked")
	portaltest.Equal(t, "withdrawals", p.Attestr.Revocations(), 2)
}

func TestAFindingLeadsToAComplaint(t *testing.T) {
	t.Parallel()
	const id = "CX3aFter0000000016"
	p, supervisor := start(t)
	agent := p.SignIn("agent")
	page := agent.Get("/consents/" + id)
	supervisor.Get("/").In("#attention").Has("new finding", "Used after the withdrawal")
	supervisor.Get("/directory?finding=used-outside-validity").Lists()
	export := supervisor.Get("/directory/export.csv?finding=used-after-withdrawal")
	portaltest.Equal(t, "the kind", export.Column("finding_kinds"), []string{"used-after-withdrawal"})

	agent.Submit(page, "[data-finding] form", "reason", "Ticket 5").In("#reply").Has("your complaint", "RQ-")
	supervisor.Get("/").Lacks("new finding").In("#backlog").Has("Complaint RQ-")
}

func TestAStatementAndAPackCoverOneCustomer(t *testing.T) {
	t.Parallel()
	p, agent, supervisor := withCustomer(t)
	reference := passOn(agent, "withdraw", one)
	agent.Post(customer + "/statement").Is(http.StatusBadRequest)
	page := agent.Post(customer+"/statement", "reason", "Asked").Lacks("5000-000003", "Ticket 44", "9000011111")
	page.Says("5000-000001", "5000-000002", "KYC verification", "Identity: PAN", "– PAN", "javascript:v3", reference, "does not cover")
	portaltest.Equal(t, "links to notices", page.All(".facts a"), []string{"https://example.com/notice/2"})
	p.Holds(2, "audit_log WHERE action = 'statement'")

	p.Attestr.Fail(two, attestrtest.Fault{Code: 4005})
	pack := supervisor.Post(customer+"/evidence", "reason", "For the Board").Is(http.StatusOK).String()
	p.Run("evidence", "verify", portaltest.WriteFile(t, "pack.zip", []byte(pack))).Has("intact", `Missing, since Attestr gave no record: ["`+two)
	archive, err := zip.NewReader(strings.NewReader(pack), int64(len(pack)))
	portaltest.Must(t, err)
	file := func(pattern string) portaltest.Text {
		names, err := fs.Glob(archive, pattern)
		portaltest.Must(t, err)
		portaltest.Equal(t, pattern, len(names), 1)
		data, err := fs.ReadFile(archive, names[0])
		portaltest.Must(t, err)
		return portaltest.TextOf(t, string(data))
	}
	portaltest.Equal(t, "the record", file("*/record.json").String(), samples.Record(1, "ACTIVE", samples.Far, "USED"))
	file("customer.csv").Has(one+",customer,C-1,the business").Lacks(other, "C-2")
	file("requests.csv").Has(reference)
	file("report.html").Has("Missing.", two, "https://example.com/notice/2")

	p.Attestr.Fail(one, attestrtest.Fault{Code: 4005})
	supervisor.Post(customer+"/evidence", "reason", "For the Board").Is(http.StatusServiceUnavailable)
}

func TestARequestThatNowSpansTwoCustomersIsNotWithdrawnInOneStep(t *testing.T) {
	t.Parallel()
	p, agent, supervisor := withCustomer(t)
	path := "/requests/" + passOn(agent, "withdraw", one, two)
	p.Import("id,customer", two+",C-2")
	supervisor.Get(path).Says("a different customer").Lacks("Withdraw at Attestr")
	supervisor.Post(path+"/withdraw", "reason", "From an old page").Is(http.StatusConflict)
	portaltest.Equal(t, "withdrawals", p.Attestr.Revocations(), 0)
}

func TestAReasonLosesTheCustomersIDAndKeepsItsTicket(t *testing.T) {
	t.Parallel()
	p, agent, supervisor := withCustomer(t)
	p.Import("id,customer", one+",CUST-777001")
	agent.Post("/consents/"+one+"/pass-on", "reason", "cust-777001, ticket CUST-7770012")
	portaltest.Equal(t, "the reason", supervisor.Get("/requests/export.csv").Column("reason"), []string{"••••••7001, ticket CUST-7770012"})
}

func TestARelinkedConsentDoesNotTakeItsRequestOrConfirmationToTheNewCustomer(t *testing.T) {
	t.Parallel()
	p, agent, supervisor := withCustomer(t)
	p.Import("id,customer", one+",C-3")
	agent.Post(customer+"/confirm", "answer", "C-3").Has(`data-confirmed="yes"`)
	reference := passOn(agent, "withdraw", one)
	p.Import("id,customer", one+",C-4")

	page := agent.Post(customer + "/check").Lacks("data-confirmed")
	page.In("#reply").Lacks(reference)
	agent.Post(customer+"/statement", "reason", "Asked").Lacks(reference)
	agent.Get("/consents/"+one).Says(reference, "an earlier customer")
	supervisor.Get("/requests/" + reference).Says("now another customer’s")
	supervisor.Post("/requests/"+reference+"/withdraw", "reason", "Asked").Is(http.StatusConflict)
	portaltest.Equal(t, "withdrawals", p.Attestr.Revocations(), 0)
}

func TestAnOldPageDoesNotAskAgainForWhatHasEnded(t *testing.T) {
	t.Parallel()
	p, agent, supervisor := withCustomer(t)
	path := "/consents/" + one
	old := agent.Get(path)
	agent.Submit(old, "[action$=pass-on]", "reason", "Ticket 1")
	p.Advance(time.Second)
	supervisor.Post(path + "/pass-on/dismiss")
	agent.Submit(old, "[action$=pass-on]", "reason", "Ticket 1").Is(http.StatusConflict)
	p.Holds(1, "requests")

	old = supervisor.Get(path + "/withdraw")
	p.Advance(time.Second)
	supervisor.Submit(old, "[action$=withdraw]", "reason", "Ticket 2")
	p.Put(samples.Record(1, "REVOKED", samples.Far))
	supervisor.Post(path + "/refresh").Verdict("not-valid")
	p.Put(samples.Record(1, "ACTIVE", samples.Far))
	supervisor.Post(path + "/refresh").Verdict("valid")
	p.Advance(time.Second) // so that it is no double click
	supervisor.Submit(old, "[action$=withdraw]", "reason", "Ticket 2").Is(http.StatusConflict)
	portaltest.Equal(t, "withdrawals", p.Attestr.Revocations(), 1)
	supervisor.Submit(supervisor.Get(path+"/withdraw"), "[action$=withdraw]", "reason", "Ticket 3")
	portaltest.Equal(t, "with a new page", p.Attestr.Revocations(), 2)
}

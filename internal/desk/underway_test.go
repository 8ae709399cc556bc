package desk_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/attestr/attestrtest"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

// oneCustomerWith gives one customer n active consents, and returns their IDs.
func oneCustomerWith(p *portaltest.Portal, n int) (ids []string) {
	var rows []string
	for i := 1; i <= n; i++ {
		p.Put(samples.Record(i, "ACTIVE", samples.Far))
		ids, rows = append(ids, samples.ID(i)), append(rows, samples.ID(i)+",9000011111,C-100001")
	}
	p.Import("id,phone,customer", rows...)
	return ids
}

// passOn takes a request to withdraw some of one customer's consents, with the ticket T-1, and returns its address.
func passOn(c *portaltest.Client, ids ...string) string {
	fields := []string{"ticket", "T-1", "reason", "Reason of T-1"}
	for _, id := range ids {
		fields = append(fields, "consent", id)
	}
	return "/requests/" + c.Post(customerOf(ids[0])+"/pass-on", fields...).In(".flash").Match(`RQ-\w{3}-\w{3}`)
}

func customerOf(id string) string { return "/consents/" + id + "/customer" }

func TestClosingARequestStopsItsRemainingWithdrawals(t *testing.T) {
	t.Parallel()
	p, g := startGated(t)
	c, colleague := p.SignIn("supervisor"), p.SignIn("admin")
	path := passOn(c, oneCustomerWith(p, 15)...)

	g.during(http.MethodPost, 4,
		func() {
			c.Post(path+"/withdraw", "reason", "Asked").Says("For 5 consents", "For 10 consents: Nothing more was sent")
		},
		func() {
			colleague.Post(path+"/close", "reason", "Wrong caller", "outcome", "refused").Is(http.StatusOK)
		})
	portaltest.Equal(t, "withdrawals", p.Attestr.Revocations(), 5)
	p.Holds(1, "requests")
}

func TestAnAnswerFromBeforeARequestDoesNotConfirmIt(t *testing.T) {
	t.Parallel()
	ended, renewed := samples.Record(1, "REVOKED", samples.Far), samples.Record(1, "ACTIVE", samples.Far)
	stillStopped := func(t *testing.T, p *portaltest.Portal) {
		t.Helper()
		p.Holds(1, "request_consents WHERE state = 'open'")
		p.Attestr.Recover("")
		p.Advance(2 * time.Hour)
		system(p).Get("/api/v1/consents/"+one).Has(`"verdict":"valid"`, `"allowed":false`)
	}
	// seenEnded leaves an answer that says "ended", while Attestr has renewed the consent and cannot be reached.
	seenEnded := func(t *testing.T) (*portaltest.Portal, *portaltest.Client) {
		t.Helper()
		p := portaltest.Start(t, "CONSENTDESK_FRESH_FOR=1h")
		c := p.SignIn("agent")
		p.Put(ended)
		c.Get("/consents/" + one).Verdict("not-valid")
		p.Put(renewed)
		p.Attestr.Fail("", attestrtest.Fault{Code: 4005})
		c.Post("/consents/"+one+"/pass-on", "ticket", "T-1").Is(http.StatusOK)
		return p, c
	}

	t.Run("a stored copy", func(t *testing.T) {
		p, c := seenEnded(t)
		c.Get("/consents/" + one).Has("data-stopped")
		stillStopped(t, p)
	})
	t.Run("a copy that is reworked at a restart", func(t *testing.T) {
		p, _ := seenEnded(t)
		p.Exec(`UPDATE directory SET rules = 'older'`)
		p.Restart()
		portaltest.Eventually(t, "it is reworked", func() bool { return p.Count("directory WHERE rules = 'older'") == 0 })
		stillStopped(t, p)
	})
	t.Run("a slow answer, and then its reuse", func(t *testing.T) {
		p, g := startGated(t, "CONSENTDESK_FRESH_FOR=1h")
		c := p.SignIn("agent")
		p.Put(ended)
		g.during(http.MethodGet, 0, func() { c.Get("/consents/" + one).Is(http.StatusOK) }, func() {
			p.Put(renewed)
			c.Staying().Post("/consents/"+one+"/pass-on", "ticket", "T-1").Is(http.StatusSeeOther)
		})
		c.Get("/consents/" + one).Has("data-stopped")
		stillStopped(t, p)
	})
}

func TestWorkUnderWayDoesNotBringErasedConsentsBack(t *testing.T) {
	t.Parallel()
	for _, work := range []string{"/check", "/statement", "/evidence"} {
		t.Run(work, func(t *testing.T) {
			p, g := startGated(t)
			oneCustomerWith(p, 12)
			c, admin := p.SignIn("supervisor"), p.SignIn("admin")
			confirmation := admin.Get(customerOf(one) + "/erase")

			g.during(http.MethodGet, 0,
				func() { c.Post(customerOf(one)+work, "reason", "Asked").Is(http.StatusNotFound).Lacks("5000-0000") },
				func() { admin.Post(confirmation.Path(), "reason", "Asked").Says("12 consents is erased") })
			for _, table := range []string{"directory", "copies", "visits"} {
				p.Holds(0, table)
			}
		})
	}
}

func TestARequestIsWithdrawnAfterAnErasureAndStoresNothing(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t, "CONSENTDESK_ALLOW_WITHDRAWAL=true")
	admin := p.SignIn("admin")
	path := passOn(admin, oneCustomerWith(p, 3)...)
	admin.Post(path+"/note", "text", "Rang again").Is(http.StatusOK)
	admin.Get(customerOf(one)+"/erase").Says("still waiting for 1 request", "at least one year")
	admin.Post(customerOf(one)+"/erase", "reason", "Asked").Says("3 consents is erased")
	admin.Post("/search", "q", "t-1").At(path).Says("T-1").Lacks("Reason of", "Rang again")

	admin.Post(path+"/withdraw", "reason", "Asked").Says("For 3 consents")
	portaltest.Eventually(t, "it is confirmed", func() bool {
		p.Advance(time.Second)
		return p.Count("requests WHERE state = 'confirmed'") == 1
	})
	p.Holds(0, "directory")
	p.Holds(0, "copies")
}

func TestAFailedErasureLeavesTheCellsOfLists(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	oneCustomerWith(p, 1)
	admin := p.SignIn("admin")
	list := admin.Post("/lists", "ids", samples.Active+"\nC-100001").Says("C-100001").Path()

	p.Exec(`CREATE TRIGGER full BEFORE INSERT ON audit_log WHEN new.action = 'erase' BEGIN SELECT RAISE(ROLLBACK, 'disk full'); END`)
	admin.Post("/erase", "consent", one, "reason", "Asked").Is(http.StatusServiceUnavailable)
	p.Exec(`DROP TRIGGER full`)
	admin.Get(list).Says("C-100001")
	admin.Post("/erase", "consent", one, "reason", "Asked").Says("is erased")
	admin.Get(list).Lacks("C-100001")
}

package request_test

import (
	"net/http"
	"sync"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/attestr/attestrtest"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

const (
	active   = "/consents/" + samples.Active
	withdraw = active + "/withdraw"
	revoked  = `{"_id":"` + samples.Active + `","status":"REVOKED"}`
)

// start returns a portal whose withdrawals stay queued at Attestr.
func start(t *testing.T) (*portaltest.Portal, *portaltest.Client) {
	t.Helper()
	p := portaltest.Start(t, "CONSENTDESK_ALLOW_WITHDRAWAL=true")
	p.Attestr.SetRevokeDelay(time.Hour)
	return p, p.SignIn("supervisor")
}

func TestARequestIsPassedOnEvenWhereWithdrawalIsOff(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	agent, c := p.SignIn("agent"), p.SignIn("supervisor")
	c.Get(withdraw).Is(http.StatusForbidden).Says("switched off")
	c.Post(withdraw, "reason", "Asked").Is(http.StatusForbidden)
	portaltest.Equal(t, "requests to Attestr", p.Attestr.Revocations(), 0)

	agent.Post(active + "/pass-on").Is(http.StatusBadRequest)
	agent.Post(active+"/pass-on", "reason", "Ticket 1").Verdict("valid").In("[data-request]").Has("Request to withdraw", "Ticket 1")
	agent.Get("/").Lacks("waiting request")
	c.Get("/").In("#backlog").Has("1 waiting request", "Request to withdraw")
	c.Post(active + "/pass-on/dismiss").Lacks("waiting request")
	c.Post(active + "/pass-on/dismiss").Is(http.StatusConflict).Says("nothing to dismiss")
	c.Post(withdraw + "/dismiss").Is(http.StatusConflict).Says("nothing to dismiss")

	agent.Post(active+"/pass-on", "reason", "Ticket 2")
	p.Put(revoked)
	agent.Post(active + "/refresh")
	c.Get("/").Lacks("waiting request")
}

func TestTheVerdictIsUnknownEverywhereUntilALookupConfirms(t *testing.T) {
	t.Parallel()
	p, c := start(t)
	c.Get(withdraw).Says("4417-209183-5501", "cannot be undone", "delete", "Download evidence pack")
	c.Post(withdraw).Is(http.StatusBadRequest)
	c.Post(active+"/pass-on", "reason", "Ticket 3")

	var clicks sync.WaitGroup
	for range 5 {
		clicks.Go(func() { c.Post(withdraw, "reason", "Ticket 3").Verdict("unknown") })
	}
	clicks.Wait()
	c.Post(withdraw, "reason", "Ticket 3").Says("Nothing more was sent")
	portaltest.Equal(t, "requests to Attestr", p.Attestr.Revocations(), 1)
	p.Holds(1, "audit_log WHERE action = 'withdraw' AND outcome = 'attempt'")
	p.Run("audit", "export").Has(`"reason":"Ticket 3","outcome":"attempt"`, `"outcome":"queued","detail":"xattestrid `)

	portaltest.Equal(t, "the request", c.Get("/requests/export.csv").Column("state"), []string{"sent"})

	p.Restart()
	p.SignIn("agent").Get(active).Verdict("unknown").In("[data-withdrawal]").Has("Test supervisor", "1 Sep 2026")
	portaltest.Equal(t, "in a list", p.Try(samples.Active, "bulk", "-").Out.Column("verdict"), []string{"unknown"})

	p.Put(revoked)
	p.Advance(time.Minute)
	portaltest.Eventually(t, "the portal confirms it unasked", func() bool { return p.Count("withdrawals") == 0 })
	c.Get(active).Verdict("not-valid").Lacks("data-withdrawal")
}

func TestAnUnconfirmedWithdrawalCanBeSentAgainOrDismissed(t *testing.T) {
	t.Parallel()
	p, c := start(t)
	c.Post(withdraw, "reason", "First")
	c.Get("/").Lacks("Needs attention")
	p.Advance(11 * time.Minute)
	c.Get("/").In("#attention").Has("still unconfirmed")

	again := c.Get(withdraw).Attr("[name=again]", "value")
	c.Post(withdraw, "reason", "Second", "again", again)
	c.Post(withdraw, "reason", "Second", "again", again)
	portaltest.Equal(t, "requests to Attestr", p.Attestr.Revocations(), 2)

	p.Attestr.Fail(samples.Active, attestrtest.Fault{Code: 4002})
	c.Post(active + "/refresh").Is(http.StatusNotFound).Says("Withdrawal sent")
	c.Get("/").In("#attention").Has("no longer has this consent")
	c.Post(withdraw + "/dismiss").Lacks("Needs attention")
}

func TestARefusalLeavesNothingPending(t *testing.T) {
	t.Parallel()
	p, c := start(t)
	for n, code := range []int{4031, 4291, 4005} {
		p.Attestr.Fail("", attestrtest.Fault{Code: code, RevokeOnly: true})
		c.Post(withdraw, "reason", "Asked").Is([]int{502, 503, 503}[n]).Says("What to do").Verdict("")
		c.Get(active).Verdict("valid")
		portaltest.Equal(t, "requests to Attestr", p.Attestr.Revocations(), n+1)
	}
	portaltest.Equal(t, "outcomes", c.Get("/requests/export.csv").Column("outcome"), []string{"refused", "refused", "refused"})
	c.Get(active).Lacks("data-stopped")
}

func TestAfterAFaultTheConsentIsLookedUpAndNothingIsResent(t *testing.T) {
	t.Parallel()
	p, c := start(t)
	p.Attestr.Fail("", attestrtest.Fault{Code: 5001, RevokeOnly: true})
	c.Post(withdraw, "reason", "Asked").Verdict("unknown").Says("not known whether")
	c.Get("/").In("#attention").Has("not known whether")
	c.Post(withdraw + "/dismiss")

	c.Get(active).Verdict("valid")
	p.Put(revoked) // as if the request had got through
	c.Post(withdraw, "reason", "Asked").Verdict("not-valid").Says("shows that the consent has ended")
	portaltest.Equal(t, "requests to Attestr", p.Attestr.Revocations(), 2)
}

package request_test

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/attestr/attestrtest"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

func listed(page *portaltest.Page, within string) []string {
	return page.All(within + " [data-request] .code")
}

func TestTheQueueGoesByDueDay(t *testing.T) {
	t.Parallel()
	p, agent, c := withCustomer(t)
	path := "/consents/" + one + "/pass-on"
	complaint := take(agent, path, "kind", "complaint", "ticket", "T-1", "received_on", "2026-08-01")
	fresh := take(agent, path, "ticket", "T-2")
	dueToday := take(agent, path, "ticket", "T-3", "received_on", "2026-08-29")
	late := take(agent, path, "ticket", "T-4", "received_on", "2026-08-28")

	page := c.Get("/requests").Says("T-4", "KYC verification", "Caller not confirmed")
	portaltest.Equal(t, "the order", listed(page, "tbody"), []string{late, dueToday, fresh, complaint})
	portaltest.Equal(t, "the overdue", listed(c.Get("/requests?due=overdue"), "tbody"), []string{late})
	c.Get("/").In("#backlog").Has("4 waiting requests", "1 overdue")
	c.Get("/requests?due=soon").Is(http.StatusBadRequest)

	c.Post("/requests/"+dueToday+"/close", "reason", "Done", "outcome", "done").Is(http.StatusOK)
	p.Restart("CONSENTDESK_DUE_DAYS=withdraw=1, Complaint=30")
	export := c.Get("/requests/export.csv")
	portaltest.Equal(t, "due days, the ended one last", export.Column("due_on"), []string{"2026-08-29", "2026-08-31", "2026-09-02", "2026-09-01"})
	for _, wrong := range []string{"withdraw=91", "withdraw=0", "withdraw", "other=3", "erase=3,erase=4"} {
		p.Set("CONSENTDESK_DUE_DAYS=" + wrong)
		p.Refuse("operator", "list").Has("CONSENTDESK_DUE_DAYS")
	}
}

func TestAMonthsFiguresAreAboutTheRequestsReceivedInIt(t *testing.T) {
	t.Parallel()
	p, agent, _ := withCustomer(t)
	p.Restart("CONSENTDESK_METRICS_LISTEN=127.0.0.1:0")
	passOn(agent, "complaint", one)
	requests := []string{passOn(agent, "withdraw", one), passOn(agent, "withdraw", two), passOn(agent, "withdraw", one, two), passOn(agent, "erase", one)}
	for i, hours := range []time.Duration{71, 50, 839, 0} { // they take 71, 121, 960 and 960 hours
		p.Advance(hours * time.Hour)
		p.SignIn("supervisor").Post("/requests/"+requests[i]+"/close", "reason", "Done", "outcome", "done").Is(http.StatusOK)
	}

	c := p.SignIn("supervisor")
	c.Get("/requests").Says("Took 71 hours")
	for query, want := range map[string][]string{
		"":               {"Sep 2026", "5", "4", "2", "1", "22 days 13 hours", "40 days"},
		"kind=withdraw":  {"Sep 2026", "3", "3", "1", "0", "5 days 1 hour", "40 days"},
		"kind=complaint": {"Sep 2026", "1", "0", "0", "1", "", ""},
		"month=2026-10":  {},
	} {
		portaltest.Equal(t, "figures for "+query, c.Get("/requests?"+query).All(".month td"), want)
	}
	hours := c.Get("/requests/export.csv?kind=withdraw&month=2026-09").Column("hours_taken")
	portaltest.Equal(t, "hours of the rows", len(hours), 4)
	portaltest.TextOf(t, strings.Join(hours, " ")).Match(`^960\.\d\d 960\.\d\d 121\.\d\d 71\.\d\d$`)
	c.Get("/requests/export.csv?month=September").Is(http.StatusBadRequest)
	p.Metrics().Has("consentdesk_requests_waiting 1\n", "consentdesk_requests_oldest_age_seconds 3.456")
}

// withRequests takes a request to withdraw each of n customers' one consent.
func withRequests(p *portaltest.Portal, c *portaltest.Client, n int) (references []string) {
	for i := range n {
		p.Put(samples.Record(i, "ACTIVE", samples.Far))
		references = append(references, take(c, "/consents/"+samples.ID(i)+"/pass-on", "ticket", fmt.Sprint("T-", i)))
	}
	return references
}

func finished(t *testing.T, c *portaltest.Client, path string) (page *portaltest.Page) {
	t.Helper()
	portaltest.Eventually(t, "the batch ends", func() bool {
		page = c.Get(path)
		return page.Count("[data-progress]") == 0
	})
	return page
}

func TestSentWithdrawalsHideNoNewRequestAtHome(t *testing.T) {
	t.Parallel()
	p, c := start(t)
	withRequests(p, c, 26)
	finished(t, c, c.Submit(c.Get("/requests/withdraw?all=on"), "[action$=withdraw]", "reason", "Asked").Path()).Says("Sent 26 of 26")
	reference := take(c, active+"/pass-on", "kind", "access", "ticket", "T-new")
	home := c.Get("/").Says("27 waiting requests", "26 sent to Attestr")
	portaltest.Equal(t, "the most urgent", listed(home, "#backlog"), []string{reference})
}

func TestABatchSendsWhatItsConfirmationListedAndReportsTheRest(t *testing.T) {
	t.Parallel()
	p, c := start(t)
	references := withRequests(p, c, 6)
	complaint := take(c, active+"/pass-on", "kind", "complaint", "ticket", "T-9")
	confirmation := c.Get("/requests/withdraw?" + url.Values{"reference": append(references[:5:5], complaint)}.Encode())
	confirmation.Says("Withdraw 5 consents for 5 requests?", "5000-000004-0001").Lacks("5000-000005-0001")
	portaltest.Equal(t, "left out", confirmation.All("[data-unsent] .code"), []string{complaint})

	p.Advance(time.Second)
	c.Post("/requests/"+references[1]+"/cancel", "reason", "Changed their mind").Is(http.StatusOK)
	p.Attestr.Fail(samples.ID(2), attestrtest.Fault{Code: 4031, RevokeOnly: true})
	p.Put(samples.Record(3, "REVOKED", samples.Far))
	p.Attestr.SetDelay(20 * time.Millisecond)
	path := c.Submit(confirmation, "[action$=withdraw]", "reason", "Asked").Path()
	p.Restart()

	report := finished(t, c, path).Says("of 5 requests")
	portaltest.Equal(t, "withdrawals, with the refused one", p.Attestr.Revocations(), 3)
	p.Holds(2, "withdrawals")
	report.In("[data-unsent]").Has(references[1], references[2], references[3]).Lacks(references[4])
	p.Holds(0, "batches WHERE reason IS NOT NULL")

	c.Get("/requests/withdraw").Is(http.StatusBadRequest).Says("Tick at least one")
	c.Post("/requests/withdraw", "reference", references[5]).Is(http.StatusBadRequest)
	c.Post("/requests/withdraw", "reference", references[5], "reference", "RQ-222-222", "reason", "Asked").Is(http.StatusNotFound)
}

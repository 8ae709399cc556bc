package watch_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/attestr/attestrtest"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

const interval = 6*time.Hour + time.Minute

// desk is a portal at which an agent stays signed in for weeks.
type desk struct {
	*portaltest.Portal
	t        *testing.T
	agent    *portaltest.Client
	receiver *portaltest.Receiver
}

func newDesk(t *testing.T, settings ...string) desk {
	t.Helper()
	receiver := portaltest.NewReceiver(t, http.StatusOK)
	settings = append(settings, "CONSENTDESK_SESSION_IDLE=999h", "CONSENTDESK_SESSION_LIFETIME=999h")
	p := portaltest.Start(t, append(settings, receiver.Settings...)...)
	return desk{p, t, p.SignIn("agent"), receiver}
}

func path(n int) string { return "/consents/" + samples.ID(n) }

func (d desk) watch(n int, till time.Time) {
	d.Put(samples.Record(n, "ACTIVE", till, "ACTIVATED"))
	d.agent.Get(path(n))
	d.agent.Post(path(n)+"/save", "watch", "on").Is(http.StatusOK)
}

// after moves the clock, and expects so many lookups and no more.
func (d desk) after(wait time.Duration, lookups int) {
	d.t.Helper()
	before := d.Attestr.Lookups()
	d.Advance(wait)
	portaltest.Eventually(d.t, "the checks are made", func() bool { return d.Attestr.Lookups() >= before+lookups })
	portaltest.Settle()
	portaltest.Equal(d.t, "lookups after "+wait.String(), d.Attestr.Lookups()-before, lookups)
}

func TestAConsentIsCheckedOnceHoweverManyWatchIt(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.watch(1, samples.Far)
	other := d.SignIn("supervisor")
	other.Post(path(1)+"/save", "watch", "on").Is(http.StatusOK)
	d.after(5*time.Hour, 0)
	d.after(61*time.Minute, 1)
	d.agent.Get("/").Lacks("Needs attention")

	d.Put(samples.Record(1, "REVOKED", samples.Far, "ACTIVATED", "REVOKED"))
	d.after(interval, 1)
	d.Holds(1, "deliveries")
	d.agent.Get("/").In("#attention").Has("from ACTIVE to REVOKED", "1 new event")
	d.agent.Get(path(1))
	d.agent.Get("/").Lacks("Needs attention")
	other.Get("/").In("#attention").Has("5000-000001-0001")

	d.after(interval, 1)
	d.Holds(1, "deliveries")
	d.after(8*24*time.Hour, 0) // it has been ended for a week
}

func TestChecksStopWhenTheLastWatcherDoes(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.watch(1, samples.Far)
	other := d.SignIn("supervisor")
	other.Post(path(1)+"/save", "watch", "on").Is(http.StatusOK)
	d.agent.Post(path(1)+"/unsave", "next", "/").Is(http.StatusOK)
	d.after(interval, 1)
	other.Post(path(1)+"/save", "note", "Kept, but not watched", "next", "/").Is(http.StatusOK)
	d.after(interval, 0)
}

func TestAChangeFoundByAnyLookupCounts(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.watch(1, samples.Far)
	d.Put(samples.Record(1, "ACTIVE", samples.Far, "ACTIVATED", "USED"))
	d.SignIn("supervisor").Post(path(1) + "/refresh")
	portaltest.TextOf(t, d.receiver.Await(1).Body).Has(`"changes":["events"]`)

	d.Put(samples.Record(1, "ACTIVE", samples.Far.AddDate(-1, 0, 0), "ACTIVATED", "USED"))
	d.Set("CONSENTDESK_WEBHOOK_URL=") // a command need not know of the webhook
	d.Run("check", samples.ID(1))
	portaltest.TextOf(t, d.receiver.Await(2).Body).Has(`"changes":["dates"]`)
	d.agent.Get("/").In("#attention").Has("1 new event", "end date changed")
}

func TestTimeAloneCanChangeAVerdict(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.watch(1, d.Now().Add(time.Hour))
	d.agent.Get("/").In("#attention").Has("ends soon")
	d.after(61*time.Minute, 1)
	portaltest.TextOf(t, d.receiver.Await(1).Body).Has(`"before":{"status":"ACTIVE","verdict":"valid"}`, `"after":{"status":"ACTIVE","verdict":"not-valid"}`)
	d.agent.Get("/").In("#attention").Has("“Valid” to “Not valid”").Lacks("ends soon")
}

func TestAnOutageIsNoChange(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.watch(1, samples.Far)
	d.Attestr.Fail("", attestrtest.Fault{Code: 4005})
	d.after(interval, 1)
	d.agent.Get(path(1)).Verdict("unknown").Lacks("data-changes")
	d.Attestr.Recover("")
	d.after(31*time.Minute, 1)
	d.agent.Get("/").Lacks("Needs attention")
	d.Holds(0, "deliveries")
}

func TestTheBudgetGoesToTheLongestUncheckedAndOutlastsARestart(t *testing.T) {
	t.Parallel()
	d := newDesk(t, "CONSENTDESK_WATCH_DAILY_BUDGET=2")
	for _, n := range []int{3, 1, 2} {
		d.watch(n, samples.Far)
		d.Put(samples.Record(n, "REVOKED", samples.Far))
		d.Advance(time.Minute)
	}
	d.agent.Get("/saved").Says("budget is too small", "12 lookups a day")
	d.after(interval, 2)
	d.agent.Get("/").In("#attention").Has("000003", "000001").Lacks("000002")
	d.Restart()
	d.after(time.Hour, 0)
	d.after(8*time.Hour, 2) // the next day, in India
	d.agent.Get("/").In("#attention").Has("000002")
}

func TestAWatchThatHasStoppedSaysSoAndAGoneConsentLeavesAttention(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c := p.SignIn("agent")
	c.Get("/consents/" + samples.Active)
	c.Post("/consents/"+samples.Active+"/save", "watch", "on").Is(http.StatusOK)
	p.Attestr.Fail(samples.Active, attestrtest.Fault{Code: 4002})
	p.Advance(time.Second)
	p.Try("", "check", samples.Active)
	c.Get("/").In("#attention").Has("no longer has it")
	c.Post("/consents/" + samples.Active + "/refresh").Is(http.StatusNotFound)
	c.Get("/").Says("watched").Lacks("Needs attention")

	p.Advance(8 * 24 * time.Hour)
	portaltest.Equal(t, "tags", p.SignIn("agent").Get("/saved").All(".more .tag"), []string{"watch stopped"})
}

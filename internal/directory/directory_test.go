package directory_test

import (
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/attestr/attestrtest"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

var (
	one, two, three = samples.ID(1), samples.ID(2), samples.ID(3)
	absent          = attestrtest.Fault{Code: 4002}
	outage          = attestrtest.Fault{Code: 4005}
)

func path(id string) string { return "/consents/" + id }

func TestAConsentThatIsGoneKeepsItsLastKnownState(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	p.Put(samples.Record(1, "ACTIVE", samples.Far))
	agent, other := p.SignIn("agent"), p.SignIn("supervisor")
	agent.Post(path(one)+"/save", "note", "Mine")
	agent.Get("/saved").Lists(one, "valid").Says("Last seen valid", "KYC verification")

	p.Put(samples.Record(1, "REVOKED", samples.Far, "REVOKED"))
	other.Post(path(one) + "/refresh")
	agent.Get("/saved").Lists(one, "not-valid")

	p.Attestr.Fail(one, absent)
	other.Post(path(one) + "/refresh").Is(http.StatusNotFound).Says("last known as withdrawn")
	for _, page := range []*portaltest.Page{agent.Get("/saved"), agent.Get("/"), other.Get("/directory?state=gone")} {
		page.Lists(one, "gone").Says("Last known as withdrawn").Lacks("ACTIVE")
	}
	p.Holds(0, "copies")
	agent.Post("/search", "q", "invented1@example.com").Says("Nothing matches")

	p.Attestr.Recover(one)
	agent.Get(path(one)).Says("from ACTIVE to REVOKED")
	agent.Get("/saved").Lists(one, "not-valid")
}

func TestAListGivesTheVerdictAndNotAttestrsWord(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t, "CONSENTDESK_SESSION_IDLE=9999h", "CONSENTDESK_SESSION_LIFETIME=9999h", "CONSENTDESK_ALLOW_WITHDRAWAL=true")
	p.Put(samples.Record(1, "ACTIVE", samples.Far, "REVOKED"))
	p.Put(samples.Record(2, "ACTIVE", p.Now().Add(time.Hour)))
	p.Put(samples.Record(3, "ACTIVE", samples.Far))
	c := p.SignIn("supervisor")
	for _, id := range []string{one, two, three} {
		c.Get(path(id))
	}
	c.Get("/").Lists(one, "unknown", two, "valid", three, "valid").In("[data-last=unknown]").Lacks("ACTIVE")
	c.Get("/directory?ends_within=1").Lists(two, "valid")

	p.Advance(2 * time.Hour)
	c.Get("/").Lists(one, "unknown", two, "not-valid", three, "valid").Says("Has run out", "2 hours ago")
	c.Get("/directory?state=not-valid").Lists(two, "not-valid")
	portaltest.Equal(t, "lookups", p.Attestr.Lookups(), 3)

	p.Attestr.SetRevokeDelay(time.Hour)
	c.Post(path(three)+"/withdraw", "reason", "Asked")
	c.Get("/directory?state=valid").Lists()
	c.Get("/directory?state=unknown").Lists(one, "unknown", three, "unknown")
	c.Post(path(three) + "/withdraw/dismiss")
	c.Get("/directory?state=valid").Lists(three, "valid")
}

func TestAnErasureHoldsAgainstALookupUnderWay(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	agent, admin := p.SignIn("agent"), p.SignIn("admin")
	agent.Get(path(samples.Active))

	p.Attestr.SetDelay(2 * time.Second)
	var lookup sync.WaitGroup
	lookup.Go(func() { agent.Post(path(samples.Active) + "/refresh").Verdict("valid") })
	portaltest.Eventually(t, "the call is under way", func() bool { return p.Attestr.Lookups() == 2 })
	admin.Post("/erase", "consent", samples.Active, "reason", "Asked").Says("is erased")
	lookup.Wait()

	for _, table := range []string{"directory", "copies", "entry_terms", "search_terms", "visits"} {
		p.Holds(0, table)
	}
	p.Attestr.SetDelay(0)
	p.Attestr.Fail("", outage)
	agent.Get(path(samples.Active)).Is(http.StatusServiceUnavailable)

	p.Attestr.Recover("")
	agent.Get(path(samples.Active))
	p.Holds(1, "copies")
}

func TestAnErasureHoldsWhileAWithdrawalIsBeingConfirmed(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t, "CONSENTDESK_ALLOW_WITHDRAWAL=true")
	p.Attestr.SetRevokeDelay(time.Hour)
	admin := p.SignIn("admin")
	admin.Post(path(samples.Active)+"/withdraw", "reason", "Asked")
	admin.Post("/erase", "consent", samples.Active, "reason", "Asked")

	p.Put(`{"_id":"` + samples.Active + `","status":"REVOKED"}`)
	p.Advance(time.Minute)
	portaltest.Eventually(t, "it is confirmed", func() bool { return p.Count("withdrawals") == 0 })
	p.Holds(0, "directory")
	p.Holds(0, "copies")
}

func TestAPlain404DeletesAndAnnouncesNothing(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t, portaltest.NewReceiver(t, http.StatusOK).Settings...)
	c := p.SignIn("supervisor")
	c.Post(path(samples.Active)+"/save", "watch", "on")
	for _, body := range []string{"<html>Not Found</html>", `{"message":"no route"}`, ""} {
		p.Attestr.Fail("", attestrtest.Fault{Status: http.StatusNotFound, Body: body})
		c.Post(path(samples.Active)+"/refresh").Is(http.StatusNotFound).Says("no consent with that ID", "gateway")
	}
	c.Get("/saved").Lists(samples.Active, "valid")
	p.Holds(1, "copies")
	p.Holds(0, "deliveries")
	p.Refuse("bulk", portaltest.WriteFile(t, "ids.txt", []byte(samples.Active))).Has("not answered")
}

// moveTo gives the portal a new simulator, and so a new address and token.
func moveTo(t *testing.T, p *portaltest.Portal, records ...string) *attestrtest.Server {
	t.Helper()
	sim := attestrtest.NewServer()
	t.Cleanup(sim.Close)
	for _, record := range records {
		portaltest.Must(t, sim.Put([]byte(record)))
	}
	p.Restart("ATTESTR_BASE_URL="+sim.URL, "ATTESTR_AUTH_TOKEN="+sim.Token)
	return sim
}

func TestNewCredentialsDeleteNothingUntilTheyShowTheSameAccount(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t, portaltest.NewReceiver(t, http.StatusOK).Settings...)
	p.Put(samples.Record(1, "ACTIVE", samples.Far))
	c := p.SignIn("admin")
	c.Post(path(one)+"/save", "watch", "on")

	moveTo(t, p, samples.Record(2, "ACTIVE", samples.Far))
	c.Get(path(one)).Is(http.StatusNotFound).Says("nothing was deleted")
	c.Get("/status").Says("No lookup has succeeded yet")
	p.Holds(1, "copies")
	p.Holds(0, "deliveries")

	c.Get(path(two)).Verdict("valid")
	c.Get(path(one)).Is(http.StatusNotFound)
	c.Get("/saved").Lists(one, "gone")
	c.Get("/status").Lacks("different account", "No answer has yet shown")
	p.Holds(1, "deliveries")
}

func TestAnotherAccountNeitherSeesNorDeletesTheFirstOnesData(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t, portaltest.NewReceiver(t, http.StatusOK).Settings...)
	p.Put(samples.Record(1, "ACTIVE", samples.Far))
	c := p.SignIn("admin")
	c.Post(path(one)+"/save", "watch", "on")

	sim := moveTo(t, p, strings.Replace(samples.Record(2, "ACTIVE", samples.Far), "OXinvented", "OXanother", 1))
	c.Get(path(two)).Verdict("valid")
	c.Get(path(one)).Is(http.StatusNotFound)
	c.Get("/status").Says("different account", "OXinvented", "OXanother")
	portaltest.TextOf(t, p.Log()).Has("different account")
	c.Get("/saved").Lists(one, "unchecked")
	c.Get("/directory?state=valid").Lists(two, "valid").Says("Never checked: 0 of 1")
	c.Post("/search", "q", "invented1@example.com").Lists()
	sim.Fail("", outage)
	c.Get(path(one)).Is(http.StatusServiceUnavailable)
	p.Holds(0, "deliveries")

	p.Attestr.Fail("", outage)
	p.Restart("ATTESTR_BASE_URL="+p.Attestr.URL, "ATTESTR_AUTH_TOKEN="+p.Attestr.Token)
	c.Get(path(one)).Says("stored copy")
	c.Get("/status").Lacks("different account")
}

func TestCredentialsThatAnsweredForTwoAccountsAreReplacedWithoutAnAlarm(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	p.Put(strings.Replace(samples.Record(1, "ACTIVE", samples.Far), "OXinvented", "OXanother", 1))
	p.Put(samples.Record(2, "ACTIVE", samples.Far))
	c := p.SignIn("admin")
	c.Get(path(one))
	c.Get(path(two))

	moveTo(t, p, samples.Record(2, "ACTIVE", samples.Far))
	c.Get(path(two))
	c.Get(path(one)).Is(http.StatusNotFound).Says("nothing was deleted")
	c.Get("/status").Lacks("different account")
	c.Get("/").Lists(one, "valid", two, "valid")
}

func TestALinkOutlivesTheCopyAndHasItsOwnRetention(t *testing.T) {
	t.Parallel()
	const day = 24 * time.Hour
	p := portaltest.Start(t, "CONSENTDESK_KEEP_LINKS_DAYS=0200")
	p.Put(samples.Record(1, "ACTIVE", samples.Far))
	p.Import("id,phone", one+",9000011111", two+",9000022222")
	p.Advance(50 * day)
	p.SignIn("agent").Get(path(one))

	p.Skip(140 * day) // past 0200 in octal
	portaltest.Eventually(t, "the copy is pruned", func() bool { return p.Count("copies") == 0 })
	c := p.SignIn("agent")
	c.Post("/search", "q", "9000011111").Lists(one, "valid")
	c.Post("/search", "q", "9000022222").Lists(two, "unchecked")
	c.Post("/search", "q", "invented1@example.com").Lists()

	p.Skip(20 * day)
	portaltest.Eventually(t, "the unused link is pruned", func() bool { return p.Count("directory") == 1 })
	p.SignIn("agent").Post("/search", "q", "9000011111").Lists(one, "valid")

	p.Skip(50 * day)
	portaltest.Eventually(t, "all is pruned", func() bool { return p.Count("directory")+p.Count("entry_terms") == 0 })
	p.Holds(0, "directory_totals WHERE count != 0")
}

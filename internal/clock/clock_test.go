package clock_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

const (
	day  = 24 * time.Hour
	year = 365 * day
)

var one, two = samples.ID(1), samples.ID(2)

// stocked has a watched consent that ends in a month, with a request, and one that was only imported.
func stocked(t *testing.T) (*portaltest.Portal, *portaltest.Receiver) {
	t.Helper()
	receiver := portaltest.NewReceiver(t, http.StatusOK)
	p := portaltest.Start(t, receiver.Settings...)
	p.Put(samples.Record(1, "ACTIVE", p.Now().Add(30*day)))
	p.Import("id,phone", one+",9000011111", two+",9000022222")
	c := p.SignIn("admin")
	c.Get("/consents/" + one)
	c.Post("/consents/"+one+"/save", "watch", "on")
	c.Post("/consents/"+one+"/pass-on", "reason", "Ticket 1")
	portaltest.TextOf(t, receiver.Await(1).Body).Has("request.opened")
	return p, receiver
}

func awaitLog(t *testing.T, p *portaltest.Portal, text string) {
	t.Helper()
	portaltest.Eventually(t, "the log says "+text, func() bool { return strings.Contains(p.Log(), text) })
}

func TestAWrongClockDestroysNothingAndLeavesNoTrace(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		jump    time.Duration
		restart bool
	}{
		"ahead at a start": {3 * year, true}, "ahead while it runs": {3 * year, false},
		"behind at a start": {-3 * year, true}, "behind while it runs": {-100 * day, false},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p, receiver := stocked(t)
			misset := func(d time.Duration) {
				if c.restart {
					p.Stop()
					defer p.Start("serve")
				}
				p.Misset(d)
			}
			misset(c.jump)
			awaitLog(t, p, "the clock may be wrong")
			admin := p.SignIn("admin")
			admin.Post("/consents/" + one + "/refresh")
			admin.Get("/directory")
			admin.Get("/status").In("[data-clock]").Has("Attestr’s answers say", "1 Sep 2026")
			portaltest.Settle()

			misset(-c.jump)
			portaltest.Eventually(t, "the clock is corrected", func() bool { return p.Count("clock WHERE corrections > 0") == 1 })
			admin = p.SignIn("admin")
			admin.Get("/status").Lacks("data-clock")
			portaltest.Eventually(t, "the states are right", func() bool { return admin.Get("/directory?state=valid").Rows("main")[one] == "valid" })
			admin.Post("/search", "q", "9000022222").Lists(two, "unchecked")
			portaltest.Equal(t, "the request", admin.Get("/requests/export.csv").Column("state"), []string{"open"})
			p.Holds(1, "copies")
			p.Holds(0, "audit_log WHERE action = 'prune'")
			p.Holds(1, "deliveries") // the request's, and no other

			p.Put(samples.Record(1, "REVOKED", samples.Far))
			p.Advance(7 * time.Hour)
			portaltest.TextOf(t, receiver.AwaitType("consent.changed").Body).Has("REVOKED")
			p.Run("audit", "verify")
		})
	}
}

func TestAnErasureUnderAWrongClockBlocksNothingLater(t *testing.T) {
	t.Parallel()
	p, _ := stocked(t)
	p.Misset(3 * year)
	p.SignIn("admin").Post("/erase", "consent", one, "reason", "Asked").Says("is erased")
	p.Misset(-3 * year)

	c := p.SignIn("admin")
	c.Get("/consents/" + one)
	portaltest.Eventually(t, "the clock is corrected", func() bool { return p.Count("clock WHERE corrections > 0") == 1 })
	p.Import("id,phone", one+",9000011111")
	c.Post("/search", "q", "9000011111").Lists(one, "valid")
}

func TestAPortalThatWasOffForYearsPrunesOnceAttestrVouchesForTheClock(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	p.Import("id,phone", two+",9000022222")
	p.Stop()
	p.Advance(3 * year)
	p.Start("serve")
	awaitLog(t, p, "the clock may be wrong")
	c := p.SignIn("admin")
	c.Get("/status").In("[data-clock]").Has("one lookup confirms it")
	portaltest.Settle()
	p.Holds(1, "directory")

	c.Get("/consents/" + samples.Missing).Is(http.StatusNotFound)
	portaltest.Eventually(t, "it prunes", func() bool { return p.Count("directory") == 0 })
}

func TestAClockThatIsBehindGivesNoWrongValidAndRedatesNoRequest(t *testing.T) {
	t.Parallel()
	p, _ := stocked(t)
	received := p.SignIn("admin").Get("/requests/export.csv").Column("received_at")
	p.Put(samples.Record(2, "ACTIVE", p.Now().Add(3*time.Hour)))
	p.Skip(6 * time.Hour)
	p.Misset(-6*time.Hour - time.Second)
	p.SignIn("admin").Get("/consents/" + two).Verdict("unknown").Says("but not by Attestr's")
	p.Advance(time.Minute)
	awaitLog(t, p, "the clock may be wrong")

	p.Misset(6*time.Hour + time.Second)
	c := p.SignIn("admin")
	c.Get("/consents/" + two).Verdict("not-valid")
	portaltest.Eventually(t, "the clock is corrected", func() bool { return p.Count("clock WHERE corrections > 0") == 1 })
	portaltest.Equal(t, "when it was received", c.Get("/requests/export.csv").Column("received_at"), received)
}

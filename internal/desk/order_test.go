package desk_test

import (
	"net/http"
	"path"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/attestr/attestrtest"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

var one, two = samples.ID(1), samples.ID(2)

func system(p *portaltest.Portal) *portaltest.Client {
	c := p.Visitor()
	c.Header.Set("Authorization", "Bearer "+p.Key("billing", "check,link,watch"))
	return c
}

func put(t *testing.T, c *portaltest.Client, route, body string) {
	t.Helper()
	page, err := c.Send(http.MethodPut, "/api/v1/consents/"+route, "application/json", strings.NewReader(body))
	portaltest.Must(t, err)
	page.Is(http.StatusNoContent)
}

func TestWhatAnotherProcessStoredOutvotesMemory(t *testing.T) {
	t.Parallel()
	for _, withdrawn := range []bool{true, false} {
		p := portaltest.Start(t, "CONSENTDESK_ALLOW_WITHDRAWAL=true", "CONSENTDESK_FRESH_FOR=1h")
		p.Put(samples.Record(1, "ACTIVE", samples.Far))
		p.Attestr.SetRevokeDelay(time.Hour)
		c, api := p.SignIn("supervisor"), system(p)
		if withdrawn {
			c.Post("/consents/"+one+"/withdraw", "reason", "Asked")
		}
		api.Get("/api/v1/consents/" + one).Has(`"status":"ACTIVE"`)

		p.Put(samples.Record(1, "REVOKED", samples.Far))
		p.Run("check", one)
		api.Get("/api/v1/consents/"+one).Has(`"allowed":false`, `"verdict":"not-valid"`)
		c.Get("/consents/" + one).Verdict("not-valid")
	}
}

func TestAnOlderLookupThatEndsLastIsNeitherStoredNorAnnounced(t *testing.T) {
	t.Parallel()
	receiver := portaltest.NewReceiver(t, http.StatusOK)
	p := portaltest.Start(t, receiver.Settings...)
	p.Put(samples.Record(1, "ACTIVE", samples.Far))
	c := p.SignIn("agent")
	c.Get("/consents/" + one)
	c.Post("/consents/"+one+"/save", "watch", "on")

	p.Attestr.SetDelay(time.Second)
	var slow sync.WaitGroup
	slow.Go(func() { p.Run("check", one) })
	portaltest.Eventually(t, "the slow lookup has its answer", func() bool { return p.Attestr.Lookups() == 2 })
	p.Attestr.SetDelay(0)
	p.Put(samples.Record(1, "REVOKED", samples.Far))
	c.Post("/consents/" + one + "/refresh").Verdict("not-valid")
	slow.Wait()

	c.Get("/saved").Lists(one, "not-valid")
	p.Holds(1, "deliveries")
}

func TestAFirstSightingThatIsNotValidIsAnnounced(t *testing.T) {
	t.Parallel()
	receiver := portaltest.NewReceiver(t, http.StatusOK)
	p := portaltest.Start(t, receiver.Settings...)
	p.Attestr.Fail("", attestrtest.Fault{Code: 4005})
	api := system(p)
	put(t, api, one+"/watch", "")
	put(t, api, two+"/watch", "")
	portaltest.Eventually(t, "a check has failed", func() bool { return p.Count("audit_log WHERE action = 'recheck'") > 0 })

	p.Put(samples.Record(1, "REVOKED", samples.Far))
	p.Put(samples.Record(2, "ACTIVE", samples.Far))
	p.Attestr.Recover("")
	portaltest.Eventually(t, "both are checked", func() bool {
		p.Advance(time.Minute) // one jump could come before the checks begin their rest
		return p.Count("copies") == 2
	})
	portaltest.TextOf(t, receiver.Await(1).Body).Has(one, `"after":{"status":"REVOKED","verdict":"not-valid"}`)
	p.Holds(1, "deliveries")
}

func TestEachConsentOfAListHasAnAuditEntry(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c := p.SignIn("supervisor")
	list := c.RunList(c.Post("/lists", "ids", samples.Withdrawn+"\n"+samples.Active))
	p.Try(samples.Withdrawn, "bulk", "-")

	export := c.Get("/audit/export.csv?action=list&consent=" + samples.Withdrawn)
	portaltest.Equal(t, "details", export.Column("detail"), []string{"bulk; verdict: not-valid", "list " + path.Base(list.Path()) + "; verdict: not-valid"})
	portaltest.Equal(t, "the list's actor", export.Column("operator")[1], portaltest.Email("supervisor"))
}

func TestAnyDateThatCanBeReadIsStoredAndShown(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c, api := p.SignIn("supervisor"), system(p)
	var ids []string
	for n, end := range []string{`"9999-12-31"`, `"9999-12-31T23:59:59Z"`, `"9999-12-31T23:59:59-12:00"`, `253402300800000`} {
		p.Put(strings.Replace(samples.Record(n, "ACTIVE", samples.Far), `"2099-01-01T00:00:00Z"`, end, 1))
		c.Post("/consents/"+samples.ID(n)+"/save", "watch", "on").Verdict("valid")
		api.Get("/api/v1/consents/" + samples.ID(n)).Has(`"allowed":true`)
		ids = append(ids, samples.ID(n))
	}
	list := c.RunList(c.Post("/lists", "ids", strings.Join(ids, "\n")))
	portaltest.Equal(t, "verdicts", c.Get(list.Path()+"/result.csv").Column("verdict"), slices.Repeat([]string{"valid"}, 4))
}

func TestOneWritesFailureIsItsOwn(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t, "CONSENTDESK_FRESH_FOR=0s")
	c := p.SignIn("supervisor")
	p.Exec(`CREATE TRIGGER unfit BEFORE INSERT ON copies WHEN new.consent_id = '` + samples.Withdrawn + `' BEGIN SELECT RAISE(ABORT, 'unfit'); END`)
	var views sync.WaitGroup
	for range 20 {
		views.Go(func() { c.Get("/consents/" + samples.Withdrawn).Is(http.StatusInternalServerError) })
		views.Go(func() { c.Get("/consents/" + samples.Active).Verdict("valid") })
	}
	views.Wait()

	result := c.Get(c.RunList(c.Post("/lists", "ids", samples.Withdrawn+"\n"+samples.Active)).Path() + "/result.csv")
	portaltest.Equal(t, "verdicts", result.Column("verdict"), []string{"unknown", "valid"})
	portaltest.Equal(t, "errors", result.Column("error"), []string{"Something went wrong in the portal.", ""})
}

func TestNewRulesReworkTheDirectoryWithoutALookup(t *testing.T) {
	t.Parallel()
	receiver := portaltest.NewReceiver(t, http.StatusOK)
	p := portaltest.Start(t, receiver.Settings...)
	p.Put(strings.Replace(samples.Record(1, "ACTIVE", samples.Far), `"consentValidTill":"2099-01-01T00:00:00Z"`, `"termDays":30`, 1))
	c := p.SignIn("supervisor")
	c.Get("/consents/" + samples.Active)
	c.Post("/consents/"+samples.Active+"/save", "watch", "on")
	c.Get("/consents/" + one).Verdict("unknown").Says("data.termDays")
	c.Post("/consents/"+one+"/save", "watch", "on")

	setting := p.Run("check", one).Match(`CONSENTDESK_FIELD_MEANINGS=\S*\?`)
	p.Restart(strings.Replace(setting, "?", "days", 1))
	lookups := p.Attestr.Lookups()
	portaltest.TextOf(t, receiver.Await(1).Body).Has(one, `"verdict":"not-valid"`)
	c.Get("/directory?state=not-valid").Lists(one, "not-valid").Says("3 Mar 2026")
	portaltest.Equal(t, "lookups", p.Attestr.Lookups(), lookups)
	p.Holds(1, "deliveries")
}

func TestABusyKeyLeavesAShareForTheOthers(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t, "ATTESTR_RATE=20", "ATTESTR_TIMEOUT=3s", "CONSENTDESK_API_RATE=1000", "CONSENTDESK_FRESH_FOR=0s")
	busy, quiet := system(p), p.Visitor()
	quiet.Header.Set("Authorization", "Bearer "+p.Key("quiet", "check"))
	c := p.SignIn("supervisor")

	var flood sync.WaitGroup
	var done atomic.Bool
	for n := range 100 {
		flood.Go(func() {
			for !done.Load() {
				busy.Get("/api/v1/consents/" + samples.ID(n))
			}
		})
	}
	portaltest.Eventually(t, "the key has used up the burst", func() bool { return p.Attestr.Lookups() > 20 })
	for range 3 {
		quiet.Get("/api/v1/consents/" + samples.Active).Has(`"allowed":true`)
	}
	c.RunList(c.Post("/lists", "ids", samples.Active+"\n"+samples.Withdrawn)).Says("Withdrawn")
	done.Store(true)
	flood.Wait()
}

func TestACommandWithOtherMeaningsLeavesTheJudgingToThePortal(t *testing.T) {
	t.Parallel()
	receiver := portaltest.NewReceiver(t, http.StatusOK)
	p := portaltest.Start(t, append(receiver.Settings, "CONSENTDESK_STATUS_MEANINGS=LIVE=active")...)
	p.Put(samples.Record(1, "LIVE", samples.Far))
	c := p.SignIn("supervisor")
	c.Post("/consents/"+one+"/pass-on", "reason", "Asked")
	c.Post("/consents/"+one+"/save", "watch", "on")
	judged := func() bool { return p.Count("directory WHERE rules = 'unjudged'") == 0 }

	p.Set("CONSENTDESK_STATUS_MEANINGS=LIVE=ended")
	p.Run("check", one).Has("not-valid")
	portaltest.Eventually(t, "the portal has judged it", judged)
	c.Get("/directory").Lists(one, "valid")
	p.Holds(1, "request_consents WHERE state = 'open'")
	p.Holds(0, "deliveries WHERE consent_id != ''")

	p.Put(samples.Record(1, "REVOKED", samples.Far))
	p.Run("check", one)
	c.Get("/consents/" + one).Verdict("not-valid")
	portaltest.TextOf(t, receiver.AwaitType("consent.changed").Body).Has("REVOKED")
	p.Holds(1, "request_consents WHERE state = 'confirmed'")
	p.Holds(1, "deliveries WHERE consent_id != ''")
}

func TestAFirstLookupThatEndsAfterANotFoundIsNoYes(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	api := system(p)
	p.Attestr.SetDelay(2 * time.Second)
	var slow sync.WaitGroup
	slow.Go(func() { api.Get("/api/v1/consents/" + samples.Active) })
	portaltest.Eventually(t, "the slow lookup has its answer", func() bool { return p.Attestr.Lookups() == 1 })
	p.Attestr.SetDelay(0)
	p.Attestr.Fail(samples.Active, attestrtest.Fault{Code: 4002})
	p.Refuse("check", samples.Active)
	slow.Wait()
	api.Get("/api/v1/consents/" + samples.Active).Is(http.StatusNotFound)
	p.Holds(0, "directory WHERE state = 'valid'")
}

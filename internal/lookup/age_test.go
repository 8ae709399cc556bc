package lookup_test

import (
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strconv"
	"sync/atomic"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/attestr/attestrtest"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

// behindACache starts a portal whose answers from Attestr have the Age, in seconds, that age holds.
func behindACache(t *testing.T, age *atomic.Int64) *portaltest.Portal {
	t.Helper()
	p := portaltest.New(t)
	target, err := url.Parse(p.Attestr.URL)
	portaltest.Must(t, err)
	proxy := httputil.NewSingleHostReverseProxy(target)
	proxy.ModifyResponse = func(resp *http.Response) error {
		resp.Header.Set("Age", strconv.FormatInt(age.Load(), 10))
		return nil
	}
	cache := httptest.NewServer(proxy)
	t.Cleanup(cache.Close)
	p.Set("ATTESTR_BASE_URL=" + cache.URL)
	p.Start("serve")
	return p
}

func TestAnAgedAnswerIsAsOldAsItsAge(t *testing.T) {
	t.Parallel()
	var age atomic.Int64
	p := behindACache(t, &age)
	system := p.Visitor()
	system.Header.Set("Authorization", "Bearer "+p.Key("crm", "check"))

	age.Store(7200)
	system.Get("/api/v1"+active).Has(`"allowed":false`, `"stale":true`, `"checked_at":"2026-09-01T08:0`)
	p.SignIn("agent").Get(active).Verdict("unknown").In("[data-stale]").Has("2 hours ago", "cache")
	portaltest.Equal(t, "lookups", p.Attestr.Lookups(), 2)

	age.Store(15)
	system.Get("/api/v1" + active).Has(`"allowed":true`)
	p.Advance(16 * time.Second)
	system.Get("/api/v1" + active).Has(`"allowed":true`)
	portaltest.Equal(t, "lookups once the age and the wait exceed 30 seconds", p.Attestr.Lookups(), 4)
	portaltest.TextOf(t, p.Log()).Lacks("ERROR")
}

func TestAnAgedAnswerDoesNotReplaceANewerOne(t *testing.T) {
	t.Parallel()
	var age atomic.Int64
	p := behindACache(t, &age)
	c, path := p.SignIn("agent"), "/consents/"+samples.ID(1)
	p.Put(samples.Record(1, "REVOKED", samples.Far, "ACTIVATED", "REVOKED"))
	c.Get(path).Verdict("not-valid")

	age.Store(7200)
	p.Put(samples.Record(1, "ACTIVE", samples.Far, "ACTIVATED"))
	c.Post(path + "/refresh").Verdict("not-valid")

	p.Advance(time.Minute) // now the stored answer is too old as well
	c.Get(path).Verdict("unknown").Says("“REVOKED”")
	p.Attestr.Fail("", attestrtest.Fault{Code: 4002})
	c.Get(path).Verdict("unknown").Says("“REVOKED”")
}

func TestAnAgedAnswerDoesNotConfirmALaterRequest(t *testing.T) {
	t.Parallel()
	var age atomic.Int64
	p := behindACache(t, &age)
	c, path := p.SignIn("supervisor"), "/consents/"+samples.ID(1)
	p.Import("id,customer", samples.ID(1)+",CUST-1")
	p.Put(samples.Record(1, "REVOKED", samples.Far, "ACTIVATED", "REVOKED"))
	age.Store(7200)
	c.Post(path+"/pass-on", "reason", "Ticket 1").Is(http.StatusOK)
	c.Post(path + "/refresh").Is(http.StatusOK)
	portaltest.Equal(t, "after an old answer", c.Get("/requests/export.csv").Column("state"), []string{"open"})

	age.Store(0)
	c.Post(path + "/refresh").Is(http.StatusOK)
	portaltest.Equal(t, "after a new answer", c.Get("/requests/export.csv").Column("state"), []string{"confirmed"})
}

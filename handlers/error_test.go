package handlers_test

import (
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/consentdesk/consentdesk/attestr/attestrtest"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

func TestEachFailureHasItsOwnPageAndItsRuleForStoredCopies(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t, "CONSENTDESK_FRESH_FOR=0s", "ATTESTR_TIMEOUT=2s")
	c := p.SignIn("agent")
	titles, steps := map[string]bool{}, map[string]bool{}
	for n, failure := range []struct {
		fault     attestrtest.Fault
		status    int
		showsCopy bool
	}{
		{attestrtest.Fault{Code: 4001}, 400, false},
		{attestrtest.Fault{Code: 4002}, 404, false},
		{attestrtest.Fault{Code: 4005}, 503, true},
		{attestrtest.Fault{Code: 4016}, 502, false},
		{attestrtest.Fault{Code: 4031}, 502, false},
		{attestrtest.Fault{Code: 4035}, 502, false},
		{attestrtest.Fault{Code: 4039}, 502, false},
		{attestrtest.Fault{Code: 4291}, 503, true},
		{attestrtest.Fault{Code: 4292}, 503, true},
		{attestrtest.Fault{Code: 4293}, 503, true},
		{attestrtest.Fault{Code: 4294}, 503, true},
		{attestrtest.Fault{Code: 5001}, 502, true},
		{attestrtest.Fault{Code: 4007}, 502, false},
		{attestrtest.Fault{Status: 502, Body: "<html>Bad gateway</html>"}, 502, true},
		{attestrtest.Fault{Reset: true}, 502, true},
		{attestrtest.Fault{CutOff: true}, 502, true},
		{attestrtest.Fault{Hang: true}, 504, true},
	} {
		seen, unseen := samples.ID(n), samples.ID(100+n)
		p.Put(samples.Record(n, "ACTIVE", samples.Far))
		c.Get("/consents/" + seen).Verdict("valid")
		p.Attestr.Fail(seen, failure.fault)
		p.Attestr.Fail(unseen, failure.fault)

		page := c.Get("/consents/" + unseen).Is(failure.status).Verdict("")
		page.Lacks(p.Attestr.Token)
		portaltest.Equal(t, "the search box", page.Says(unseen).Attr("#q", "value"), "") // or the next ID would be pasted after it
		if code := failure.fault.Code; code != 0 {
			page.In("#details").Has(strconv.Itoa(code), "Simulated: ", "simulated-")
		}
		title, step := page.In("h1").String(), page.All("dd")[0]
		if titles[title] || steps[step] {
			t.Errorf("%+v shares its title or its next step: %s", failure.fault, title)
		}
		titles[title], steps[step] = true, true

		if page := c.Get("/consents/" + seen); failure.showsCopy {
			page.Is(http.StatusOK).Verdict("unknown").In("[data-stale]").Has(title)
		} else {
			page.Is(failure.status).Verdict("").Lacks("KYC verification")
		}
	}
	portaltest.TextOf(t, p.Log()).Has("code 4016", `"request_id"`).Lacks(p.Attestr.Token)
}

func TestOurOwnErrorsUseTheSameFrame(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c := p.SignIn("agent")
	check := func(page *portaltest.Page, status int) {
		t.Helper()
		page.Is(status).Says("What to do", "Who can fix it", page.Header.Get("X-Request-Id")).Has(`id="q"`).Lacks("SQL")
	}
	check(c.Get("/audit"), http.StatusForbidden)
	p.Holds(1, "audit_log WHERE action = 'denied' AND detail = 'GET /audit'")
	check(c.Get("/nowhere"), http.StatusNotFound)
	check(c.Get("/logout"), http.StatusMethodNotAllowed)
	p.Exec("DROP TABLE saved_lookups")
	check(c.Get("/saved"), http.StatusInternalServerError)
}

func TestALimitIsNamedAndWhatWasTypedIsKept(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c := p.SignIn("agent")
	c.Post(active+"/save", "note", strings.Repeat("क", 1000)).Is(http.StatusOK)
	long := strings.Repeat("ख", 1001)
	c.Post(active+"/save", "note", long).Is(http.StatusBadRequest).Says("1,000", long)
	c.Post(active+"/reveal", "reason", long).Is(http.StatusBadRequest).Says("1,000", long)
	c.Post(active+"/save", "other", strings.Repeat("a", 65<<10)).Is(http.StatusRequestEntityTooLarge).Says("64 KiB")
	c.Post("/search", "q", strings.Repeat("ग", 99_981)+" "+samples.Active).Verdict("valid")
	c.Post("/search", "q", strings.Repeat("a", 100_001)).Is(http.StatusBadRequest).Says("100,000")
	c.Get(active).Says(strings.Repeat("क", 1000))
}

func TestAKnownConsentIsNotCalledMistyped(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t, "CONSENTDESK_FRESH_FOR=0s")
	p.Import("id,customer", samples.AtNight+",CUST-1")
	c := p.SignIn("agent")
	c.Get(active).Verdict("valid")
	p.Attestr.Fail("", attestrtest.Fault{Code: 4001})
	for _, id := range []string{samples.Active, samples.AtNight} {
		c.Get("/consents/"+id).Is(http.StatusBadRequest).Says("you have it right", "Try again").
			Lacks("mistyped", "check the reference", "no longer in our records", "once had")
	}
	c.Get("/consents/" + samples.Missing).Is(http.StatusBadRequest).Says("mistyped")
}

package handlers_test

import (
	"fmt"
	"maps"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

func TestTheDirectoryFiltersExportsAndMakesAList(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c := p.SignIn("supervisor")
	c.Get("/directory").Says("knows no consent yet")

	p.Put(samples.Record(1, "ACTIVE", p.Now().AddDate(0, 0, 10)))
	p.Put(strings.Replace(samples.Record(2, "ACTIVE", samples.Far), "kyc_verification", "marketing", 1))
	p.Put(samples.Record(3, "REVOKED", p.Now().AddDate(0, 0, 10), "REVOKED"))
	p.Put(samples.Record(4, "ACTIVE", samples.Far))
	p.Import("id,phone,reference", four+",9000044444,=1+1")
	for _, id := range []string{one, two, three} {
		c.Get("/consents/" + id)
	}

	page := c.Get("/directory").Says("Never checked: 1 of 4", "In 8 to 14 days 1")
	portaltest.Equal(t, "totals", page.All("[data-total]"), []string{"2", "1", "0", "0", "1"})
	portaltest.Equal(t, "purposes", page.All("[name=purpose] option"), []string{"Any", "KYC verification", "Marketing"})
	c.Get("/directory?state=valid").Lists(one, "valid", two, "valid")
	c.Get("/directory?ends_within=30").Lists(one, "valid")
	c.Get("/directory?ends_within=9").Lists().Says("No consent matches")
	c.Get("/directory?purpose=kyc_verification&state=not-valid").Lists(three, "not-valid")
	for _, query := range []string{"state=active", "ends_within=soon", "ends_within=-1", "finding=yes"} {
		c.Get("/directory?" + query).Is(http.StatusBadRequest)
	}

	export := c.Get("/directory/export.csv")
	export.Lacks("9000044444", "invented1@", ",=1+1")
	portaltest.Equal(t, "states", export.Column("state"), []string{"unchecked", "valid", "valid", "not-valid"})
	p.Holds(1, "audit_log WHERE action = 'export' AND detail = 'directory, all consents'")
	p.Holds(6, "audit_log WHERE action = 'directory'")

	draft := c.Post("/directory/check?state=unchecked").Says("1 call")
	portaltest.Equal(t, "lookups before the go-ahead", p.Attestr.Lookups(), 3)
	c.RunList(draft)
	c.Get("/directory?state=unchecked").Lists()
	c.Post("/directory/check?state=unchecked").Is(http.StatusBadRequest)
}

func TestTheDirectorysPagesHoldEveryConsentOnce(t *testing.T) {
	t.Parallel()
	const consents = 120
	p := portaltest.Start(t)
	var ids []byte
	for i := range consents {
		p.Put(samples.Record(i, "ACTIVE", p.Now().AddDate(0, 0, 1+i%3)))
		ids = fmt.Appendln(ids, samples.ID(i))
	}
	p.Run("bulk", portaltest.WriteFile(t, "ids.txt", ids))

	c := p.SignIn("supervisor")
	for _, first := range []string{"/directory", "/directory?ends_within=5"} {
		seen, rows := map[string]string{}, 0
		for path := first; path != ""; {
			page := c.Get(path)
			maps.Copy(seen, page.Rows("main"))
			rows += page.Count("[data-consent]")
			path = page.Attr("[rel=next]", "href")
		}
		portaltest.Equal(t, "consents and rows from "+first, []int{len(seen), rows}, []int{consents, consents})
	}
}

func TestTheNextFewAreTheLongestUnchecked(t *testing.T) {
	t.Parallel()
	p := withCaller(t)
	c := p.SignIn("supervisor")
	for _, id := range []string{three, one} {
		c.Get("/consents/" + id)
		p.Advance(time.Minute)
	}
	c.Get("/directory?ends_within=30").Says("could not judge 2 unchecked consents")
	c.Get("/directory?state=valid").Lacks("could not judge")

	list := c.Post("/directory/check", "limit", "3").Path()
	portaltest.Equal(t, "the list", c.Get(list+"/result.csv").Column("consent_id"), []string{two, four, three})
	for _, wrong := range []string{"0", "50001", "all"} {
		c.Post("/directory/check", "limit", wrong).Is(http.StatusBadRequest)
	}
}

func TestEndsWithinListsConsentsThatAreUnknownOrHaveYetToBegin(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t, "CONSENTDESK_SESSION_IDLE=9999h", "CONSENTDESK_SESSION_LIFETIME=9999h")
	inDays := func(n int) time.Time { return p.Now().AddDate(0, 0, n) }
	const from = `"consentValidFrom":"2026-02-01T04:00:00Z"`
	p.Put(samples.Record(1, "UNDER_REVIEW", inDays(10)))
	p.Put(strings.Replace(samples.Record(2, "ACTIVE", inDays(20)), from, `"consentValidFrom":"`+inDays(5).Format(time.RFC3339)+`"`, 1))
	p.Put(samples.Record(3, "REVOKED", inDays(10), "REVOKED"))
	p.Put(samples.Record(4, "ACTIVE", inDays(15)))
	c := p.SignIn("supervisor")
	for n := 1; n <= 4; n++ {
		c.Get("/consents/" + samples.ID(n))
	}

	c.Get("/directory?ends_within=30").Lists(samples.ID(1), "unknown", samples.ID(4), "valid", samples.ID(2), "not-valid").
		Says("only if its end date could be read")
	c.Get("/directory?ends_within=30&state=valid").Lists(samples.ID(4), "valid").Lacks("only if its end date")
	portaltest.Equal(t, "the export", c.Get("/directory/export.csv?ends_within=12").Column("consent_id"), []string{samples.ID(1)})
	p.Advance(21 * 24 * time.Hour)
	c.Get("/directory?ends_within=30").Lists()
}

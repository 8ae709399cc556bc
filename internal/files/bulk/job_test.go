package bulk_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/attestr/attestrtest"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

// validList stocks the simulator with n valid consents, and lists them.
func validList(p *portaltest.Portal, n int) string {
	var ids strings.Builder
	for i := range n {
		p.Put(samples.Record(i, "ACTIVE", samples.Far))
		ids.WriteString(samples.ID(i) + "\n")
	}
	return ids.String()
}

func total(page *portaltest.Page, verdict string) string {
	return page.In("[data-total=" + verdict + "]").String()
}

func TestAResultHasTotalsFiltersAndLinks(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	p.Put(samples.Record(1, "ACTIVE", p.Now().AddDate(0, 0, 10)))
	c := p.SignIn("supervisor")
	draft := c.Post("/lists", "ids", spell("$1\n$2\n$1\nnonsense\n"+samples.ID(1)+"\n"+samples.Missing)).Says("6 rows", "4 calls")
	portaltest.Equal(t, "lookups before the go-ahead", p.Attestr.Lookups(), 0)

	page := c.RunList(draft).Says("Finished", "Ending within 30 days: 1")
	portaltest.Equal(t, "totals", page.All("[data-total]"), []string{"3", "1", "2"})
	for show, rows := range map[string]string{"": "1 2 3 4 5 6", "valid": "1 3 5", "not-valid": "2", "unknown": "4 6", "ending": "5", "errors": "4 6"} {
		portaltest.Equal(t, "rows for "+show, c.Get(page.Path()+"?show="+show).All("td:first-child"), strings.Fields(rows))
	}
	portaltest.Equal(t, "link", page.Attr("td a", "href"), "/consents/"+samples.Active)
	portaltest.Equal(t, "lookups", p.Attestr.Lookups(), 4)

	c.Post(page.Path() + "/watch").At("/saved").Says("Saved and watched: 3 consents")
	p.Holds(3, "watches")
	c.Post(page.Path() + "/delete").Is(http.StatusOK)
	c.Get(page.Path()).Is(http.StatusNotFound)
	p.Holds(0, "list_rows")
}

func TestVerdictsAsOfADay(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c, ids := p.SignIn("supervisor"), samples.Withdrawn+"\n"+samples.AtNight
	page := c.RunList(c.Post("/lists", "ids", ids, "on", "2026-03-04"))
	portaltest.Equal(t, "from the portal", c.Get(page.Path()+"/result.csv").Column("verdict"), []string{"partly", "valid"})
	portaltest.Equal(t, "from the command", p.Try(ids, "bulk", "-", "--on", "2026-03-04").Out.Column("verdict"), []string{"partly", "valid"})
}

func TestAListSurvivesARestartWithoutRepeatingRows(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t, "ATTESTR_RATE=2")
	c := p.SignIn("supervisor")
	draft := c.Post("/lists", "ids", validList(p, 120))
	c.Post(draft.Path() + "/start").Is(http.StatusOK)
	portaltest.Eventually(t, "some rows are done", func() bool { return p.Count("list_rows WHERE outcome != ''") >= 3 })
	p.Stop()
	portaltest.Settle() // a call may have been on its way
	waiting, before := p.Count("list_rows WHERE outcome = ''"), p.Attestr.Lookups()

	p.Restart("ATTESTR_RATE=1000")
	portaltest.Eventually(t, "it finishes by itself", func() bool { return total(c.Get(draft.Path()), "valid") == "120" })
	portaltest.Equal(t, "lookups after the restart", p.Attestr.Lookups()-before, waiting)
}

func TestAFaultOfTheAccountPausesAListWithItsCause(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c, ids := p.SignIn("supervisor"), validList(p, 30)
	for code, cause := range map[int]string{4005: "low on credits", 4293: "daily limit", 4016: "rejected this portal's token"} {
		p.Attestr.Fail("", attestrtest.Fault{Code: code, After: 10})
		page := c.RunList(c.Post("/lists", "ids", ids)).Says("Paused, with 20 rows to go", cause)
		portaltest.Equal(t, "rows that failed", total(page, "unknown"), "0")

		result := p.Try(ids, "bulk", "-")
		result.Err.Has(cause)
		portaltest.Equal(t, "the command", result.Out.Column("verdict"), slices.Repeat([]string{"unknown"}, 30))
		portaltest.Equal(t, "its exit code", result.Code, 1)

		p.Attestr.Recover("")
		before := p.Attestr.Lookups()
		portaltest.Equal(t, "once resumed", total(c.RunList(page), "valid"), "30")
		portaltest.Equal(t, "lookups on resuming", p.Attestr.Lookups()-before, 20)
	}
}

func TestARateLimitSlowsAListAndFailsNoRow(t *testing.T) {
	t.Parallel()
	p := portaltest.New(t)
	ids := validList(p, 6)
	p.Attestr.Fail(samples.ID(2), attestrtest.Fault{Code: 4292, Times: 4}) // more than one lookup's retries
	portaltest.Equal(t, "verdicts", p.Try(ids, "bulk", "-").Out.Column("verdict"), slices.Repeat([]string{"valid"}, 6))
}

func TestAStoredCopyIsNeverPassedOffAsACheck(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t, "CONSENTDESK_FRESH_FOR=1h")
	c := p.SignIn("supervisor")
	c.Get("/consents/" + samples.Active).Verdict("valid")
	p.Advance(time.Minute)
	p.Attestr.Fail(samples.Active, attestrtest.Fault{Code: 5001})
	page := c.RunList(c.Post("/lists", "ids", spell("$1\n$2"))).Says("1 row could not be checked")
	result := c.Get(page.Path() + "/result.csv")
	portaltest.Equal(t, "statuses", result.Column("status"), []string{"", "REVOKED"})
	portaltest.Equal(t, "errors", result.Column("error"), []string{"Attestr could not process the request (code 5001).", ""})

	p.Attestr.Recover(samples.Active)
	portaltest.Equal(t, "checked again", total(c.RunList(page), "valid"), "1")
}

func TestAPausedListPointsToNothingThatIsNotThere(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c, ids := p.SignIn("supervisor"), validList(p, 40)
	p.Attestr.Fail("", attestrtest.Fault{Code: 5001})
	c.RunList(c.Post("/lists", "ids", ids)).Says("Paused", "(code 5001)", "reference for Attestr's support", "Who can fix it").Lacks("below")
	p.Try(ids, "bulk", "-").Err.Has("(code 5001)").Lacks("below")
}

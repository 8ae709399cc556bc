package handlers_test

import (
	"testing"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

func TestTheAuditLogsDownloadHoldsWhatTheScreenShows(t *testing.T) {
	t.Parallel()
	c := portaltest.Start(t).SignIn("supervisor")
	c.Get("/consents/" + samples.Active)
	c.Get("/consents/" + samples.AtNight)

	page := c.Get("/audit?action=view&consent=" + samples.Active)
	portaltest.Equal(t, "on the screen", page.All("tbody .code"), []string{samples.Active})
	portaltest.Equal(t, "in the file", c.Get(page.Attr("a[href*=export]", "href")).Column("consent_id"), []string{samples.Active})

	for _, wrong := range []string{"from=soon", "from=2026-09-02&to=2026-09-01", "action=other", "operator=nobody", "consent=two+words"} {
		portaltest.Equal(t, "rows and downloads with "+wrong, c.Get("/audit?"+wrong).IsRefused().Count("tbody tr, a[href*=export]"), 0)
		portaltest.Equal(t, "the file is refused with "+wrong, c.Get("/audit/export.csv?"+wrong).Status/100, 4)
	}
}

func TestAListsDownloadHoldsWhatTheScreenShows(t *testing.T) {
	t.Parallel()
	c := portaltest.Start(t).SignIn("supervisor")
	list := c.RunList(c.Post("/lists", "ids", samples.Active+"\n"+samples.AtNight))
	for query, want := range map[string][]string{"": {samples.Active, samples.AtNight}, "?show=not-valid": {samples.AtNight}} {
		file := c.Get(c.Get(list.Path()+query).Attr("a[href*='result.csv']", "href"))
		portaltest.Equal(t, "the file of "+query, file.Column("consent_id"), want)
	}
}

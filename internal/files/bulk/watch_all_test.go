package bulk_test

import (
	"net/http"
	"testing"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

func TestWatchAllFollowsTheFilterAndGivesItsCostFirst(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t, "CONSENTDESK_WATCH_DAILY_BUDGET=10")
	c := p.SignIn("supervisor")
	list := c.RunList(c.Post("/lists", "ids", validList(p, 4)+samples.Withdrawn+"\n"+samples.Missing)).Path()
	c.Post("/consents/"+samples.ID(0)+"/save", "watch", "on").Is(http.StatusOK)
	p.SignIn("agent").Post("/consents/"+samples.ID(1)+"/save", "watch", "on").Is(http.StatusOK)

	question := c.Get(c.Get(list+"?show=valid").Attr("a[href*='/watch']", "href")).Says("Watch 3 consents?", "budget is too small")
	portaltest.Equal(t, "the figures", question.All("dd")[1:], []string{"Valid", "1 consent from these rows", "8", "16", "10 lookups, for the whole portal"})
	p.Holds(2, "watches")

	c.Post(question.Attr("main form", "action")).At("/saved").Says("Saved and watched: 4 consents")
	p.Holds(4, "watches")
	p.Holds(0, "saved_lookups WHERE consent_id = '"+samples.Withdrawn+"'")
	c.Get(question.Path()).Says("You already watch all")
	c.Post(list + "/watch?show=errors").Is(http.StatusConflict)
}

func TestUndoingWatchAllLeavesWhatWasThereBefore(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c, other := p.SignIn("supervisor"), p.SignIn("agent")
	list := c.RunList(c.Post("/lists", "ids", validList(p, 130))).Path()
	c.Post("/consents/"+samples.ID(0)+"/save", "watch", "on").Is(http.StatusOK)
	c.Post("/consents/"+samples.ID(1)+"/save", "note", "Saved before").Is(http.StatusOK)
	other.Post("/consents/"+samples.ID(2)+"/save", "watch", "on").Is(http.StatusOK)

	c.Post(list + "/watch").Says("You started to watch 129 consents")
	batch := c.Post(list+"/watch").Says("You started to watch 129 consents").Attr("[name=batch]", "value") // a double click
	c.Post("/consents/"+samples.ID(3)+"/save", "note", "Noted since", "watch", "on").Is(http.StatusOK)
	c.Post(list + "/delete").At("/lists")
	p.Restart()

	other.Post("/saved/undo-watch-all", "batch", batch).Is(http.StatusConflict)
	c.Post("/saved/undo-watch-all", "batch", batch).Says("no longer watch 129 consents", "3 lookups", "Saved before", "Noted since").Lacks("Undo")
	p.Holds(2, "watches")
	p.Holds(2, "saved_lookups WHERE watch")
	c.Post("/saved/undo-watch-all", "batch", batch).Is(http.StatusConflict)
}

package bulk_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
)

func TestAListThatWasCutOffIsHiddenAndThenRemoved(t *testing.T) {
	t.Parallel()
	for _, state := range []string{"filling", "deleted"} {
		p := portaltest.Start(t)
		c := p.SignIn("supervisor")
		path := c.Post("/lists", "ids", validList(p, 230)).Says("230 rows").Path()
		p.Exec("UPDATE lists SET state = '" + state + "'")
		c.Get(path).Is(http.StatusNotFound)
		c.Post(path + "/start").Is(http.StatusNotFound)
		c.Get("/lists").Says("None yet")

		p.Restart()
		portaltest.Eventually(t, "it is removed", func() bool { return p.Count("lists")+p.Count("list_rows") == 0 })
	}
}

func TestAStartThatWasCutOffStillChecksEveryFailedRow(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c := p.SignIn("supervisor")
	path := c.Post("/lists", "ids", validList(p, 130)).Path()
	p.Stop()
	p.Exec("UPDATE list_rows SET outcome = 'failed' WHERE position > 20; UPDATE lists SET state = 'starting'")
	p.Start("serve")
	portaltest.Eventually(t, "it finishes", func() bool { return total(c.Get(path), "valid") == "130" })
}

func TestOldListsArePrunedWithAllTheirRows(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c := p.SignIn("supervisor")
	c.Post("/lists", "ids", validList(p, 200)).Is(http.StatusOK)
	p.Exec("UPDATE lists SET created_at = created_at - 91 * 86400000")
	p.Advance(time.Minute)
	c.Post("/lists", "ids", validList(p, 3)).Is(http.StatusOK)
	p.Restart()
	portaltest.Eventually(t, "the old list goes", func() bool { return p.Count("lists") == 1 })
	p.Holds(3, "list_rows")
}

func TestAnOldPageNeitherRestartsNorCancelsAList(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c := p.SignIn("supervisor")
	draft := c.Post("/lists", "ids", validList(p, 3))
	c.RunList(draft)
	c.Post(draft.Path()+"/start", "seen", draft.Attr("[name=seen]", "value")).Is(http.StatusConflict)
	c.Post(draft.Path() + "/cancel").Says("Finished")
	p.Holds(1, "audit_log WHERE detail LIKE 'list % started' OR detail LIKE 'list % cancelled'")
}

package retention_test

import (
	"strings"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

func TestOldDataGoesAndTheChainStillVerifies(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	pass := func(days time.Duration) { p.Skip(days * 24 * time.Hour) }
	c := p.SignIn("agent")
	c.Post("/consents/"+samples.Active+"/save", "note", "Still wanted")
	c.Get("/consents/" + samples.Withdrawn)
	pass(89)
	p.SignIn("agent").Get("/consents/" + samples.Withdrawn)
	p.Holds(2, "copies")

	p.Exec(`UPDATE copies SET attestr_id = 'bytes of the unused copy' WHERE consent_id = '` + samples.Active + `'`)
	pass(2)
	portaltest.Eventually(t, "its bytes leave the files", func() bool { return !strings.Contains(p.Stored().String(), "the unused copy") })
	portaltest.Eventually(t, "the unused copy goes", func() bool { return p.Count("copies") == 1 })
	p.Holds(0, "search_terms JOIN directory d ON d.id = entry_id WHERE consent_id = '"+samples.Active+"'")
	p.SignIn("agent").Get("/saved").Says("Still wanted", "Last seen valid")

	pass(275)
	portaltest.Eventually(t, "the other copy goes", func() bool { return p.Count("copies") == 0 })
	p.Holds(3, "audit_log WHERE action = 'view' AND outcome = 'ok'") // a year on

	pass(35)
	portaltest.Eventually(t, "the log is pruned", func() bool { return p.Count("audit_log WHERE action = 'prune'") == 1 })
	p.Holds(1, "audit_log WHERE action = 'view' AND outcome = 'ok'")
	p.Run("audit", "verify")
	p.Exec("DELETE FROM audit_log WHERE id = (SELECT min(id) FROM audit_log)")
	p.Refuse("audit", "verify").Has("is missing")
}

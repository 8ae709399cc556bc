package erasure_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

func TestAnErasureThatAReaderHoldsUpSaysSoAndIsFinishedLater(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c := p.SignIn("admin")
	c.Get("/consents/" + samples.Active)
	release := p.HoldReader()
	c.Post("/erase", "consent", samples.Active, "reason", "Asked").Says("not yet wiped").Lacks("is erased")
	c.Get("/status").Says("write-ahead log")
	c.Get("/consents/" + samples.Withdrawn).Verdict("not-valid")

	release()
	portaltest.Eventually(t, "the log is emptied", func() bool { return !strings.Contains(c.Get("/status").String(), "write-ahead log") })
	info, err := os.Stat(filepath.Join(p.Dir, "consentdesk.db-wal"))
	portaltest.Must(t, err)
	if info.Size() > 100<<10 { // a few pages may have been written since
		t.Errorf("the write-ahead log has %d bytes", info.Size())
	}
}

func TestADisabledOperatorsWatchesStopAndTheirNotesArePruned(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	agent, other := p.SignIn("agent"), p.SignIn("supervisor")
	agent.Post("/consents/"+samples.Active+"/save", "note", "Mine", "watch", "on")
	agent.Post("/consents/"+samples.AtNight+"/save", "watch", "on")
	other.Post("/consents/"+samples.AtNight+"/save", "watch", "on")

	p.Run("operator", "disable", portaltest.Email("agent"))
	p.Holds(1, "watches")
	p.Run("operator", "enable", portaltest.Email("agent"))
	p.Holds(2, "watches")
	p.SignIn("agent").Get("/saved").Says("Mine")

	p.Run("operator", "disable", portaltest.Email("agent"))
	p.Restart()
	p.Advance(91 * 24 * time.Hour)
	p.SignIn("supervisor").Get("/consents/" + samples.AtNight)
	portaltest.Eventually(t, "their notes are pruned", func() bool { return p.Count("saved_lookups") == 1 })
}

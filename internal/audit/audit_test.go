package audit_test

import (
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

const active = "/consents/" + samples.Active

// withEntries returns a data folder whose log has six entries.
func withEntries(t *testing.T) *portaltest.Portal {
	t.Helper()
	p := portaltest.New(t)
	for range 6 {
		p.Run("operator", "list")
	}
	return p
}

func TestVerifyNamesTheFirstBadEntry(t *testing.T) {
	t.Parallel()
	for tampering, want := range map[string]string{
		`UPDATE audit_log SET actor = 'other' WHERE id = 3`:                "entry 3 was edited",
		`UPDATE audit_log SET at = at + 1 WHERE id = 6`:                    "entry 6 was edited",
		`UPDATE audit_log SET at = 'noon' WHERE id = 2`:                    "entry 2 was edited",
		`UPDATE audit_log SET reason = outcome, outcome = '' WHERE id = 4`: "entry 4 was edited",
		`DELETE FROM audit_log WHERE id = 1`:                               "entry 1 is missing",
		`DELETE FROM audit_log`:                                            "the log is empty",
		`DELETE FROM audit_log WHERE id = 4`:                               "entry 4 is missing",
		`INSERT INTO audit_log SELECT 7, at, operator_id, actor, address, action, consent_id, reason, outcome, detail, mac FROM audit_log WHERE id = 6`: "entry 7 was edited or inserted",
	} {
		p := withEntries(t)
		p.Exec(tampering)
		p.Refuse("audit", "verify").Has(want)
	}
}

func TestALogThatHasNeverHadAnEntryIsIntact(t *testing.T) {
	t.Parallel()
	p := portaltest.New(t)
	p.Refuse("operator", "add", "not an email", "--role", "agent") // which makes the database, and records nothing
	p.Holds(0, "audit_log")
	p.Refuse("audit", "verify", "--head", "3:00").Has("entry 1 is missing")
	p.Run("audit", "verify").Has("intact", "no entries")
}

func TestAnEarlierHeadShowsACutOffTail(t *testing.T) {
	t.Parallel()
	p := withEntries(t)
	head := p.Run("audit", "verify").Match(`Head: (\S+)`)
	p.Run("audit", "verify", "--head", head)
	p.Refuse("audit", "verify", "--head", "").Has("--head")
	p.Exec(`DELETE FROM audit_log WHERE id > 4`)
	p.Refuse("audit", "verify", "--head", head).Has("entry 5 is missing")
	for range 3 {
		p.Run("operator", "list")
	}
	p.Refuse("audit", "verify", "--head", head).Has("cut off or rewritten")
}

func TestTheChainHoldsWhenCommandsRunBesideTheServer(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c := p.SignIn("agent")
	var work sync.WaitGroup
	for range 4 {
		work.Go(func() {
			for range 5 {
				c.Get(active)
				p.Run("check", samples.Withdrawn)
			}
		})
	}
	work.Wait()
	p.Run("audit", "verify")
	p.Holds(20, "audit_log WHERE action = 'view'")
	p.Holds(20, "audit_log WHERE action = 'command' AND detail LIKE 'check; verdict: %'")
}

func TestTheLogFiltersPagesAndExports(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t, "CONSENTDESK_SESSION_IDLE=99h", "CONSENTDESK_SESSION_LIFETIME=99h")
	agent, c := p.SignIn("agent"), p.SignIn("supervisor")
	for range 60 {
		agent.Get(active)
	}
	p.Advance(15 * time.Hour) // 01:00 on 2 Sep in India, and still 1 Sep in UTC
	agent.Post("/consents/"+samples.Withdrawn+"/reveal", "reason", "=HYPERLINK(1)")
	c.Get(active)
	c.Get("/consents/" + samples.Missing)

	for query, want := range map[string]int{
		"action=view":                             62,
		"action=view&operator=2":                  2,
		"action=view&operator=agent@test.example": 60,
		"consent=" + samples.Active:               61,
		"consent=4417-209184-5502":                1,
		"action=view&to=2026-09-01":               60,
		"action=view&from=2026-09-02":             2,
		"action=reveal&operator=1":                1,
		"action=erase":                            0,
	} {
		rows := 0
		for path := "/audit?" + query; path != ""; {
			page := c.Get(path).Is(http.StatusOK)
			rows, path = rows+page.Count("tbody tr"), page.Attr("[rel=next]", "href")
		}
		portaltest.Equal(t, "rows for "+query, rows, want)
		portaltest.Equal(t, "exported for "+query, len(c.Get("/audit/export.csv?"+query).Column("id")), want)
	}
	c.Get("/audit?from=1/9/26").Is(http.StatusBadRequest).Says("cannot be read")

	export := c.Get("/audit/export.csv")
	if !slices.Contains(export.Column("reason"), "'=HYPERLINK(1)") || !strings.HasPrefix(export.String(), "\ufeff") {
		t.Error("the export is not safe for Excel")
	}
	export.Has("not_found (4002)")
	p.Holds(10, "audit_log WHERE action = 'export'")
}

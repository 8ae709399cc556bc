package handlers

import (
	"net/http"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/clock"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/erasure"
	"github.com/consentdesk/consentdesk/internal/evidence"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/internal/monitor"
	"github.com/consentdesk/consentdesk/internal/watch"
	"github.com/consentdesk/consentdesk/views"
)

// StatusSources are what the status page reports on.
type StatusSources struct {
	Health        *monitor.Health
	Watches       *watch.Service
	Clock         *clock.Clock
	Problems      *monitor.Problems
	Log           *audit.Log
	Directory     *directory.Directory
	Erasures      *erasure.Service
	Keys          *keyring.Keyring
	Version       string
	KeepAuditDays int
	HasWebhook    bool
	HasContact    bool
}

// Status tells admins, and their monitoring, how the portal is doing.
func Status(sources StatusSources) Feature {
	return Feature{routes: []route{
		{get, "/status", admins, sources.show},
		{get, "/statusz", anyone, sources.listProblems},
	}}
}

// listProblems needs no session, so it gives only the problems' fixed names.
func (h StatusSources) listProblems(c echo.Context) error {
	_ = h.Log.Probe(ctxOf(c)) // a failure becomes one of the problems
	var names strings.Builder
	for _, p := range h.Problems.Current() {
		names.WriteString(p.Name + "\n")
	}
	if names.Len() > 0 {
		return c.String(http.StatusServiceUnavailable, names.String())
	}
	return c.String(http.StatusOK, "ok\n")
}

func (h StatusSources) show(c echo.Context) (err error) {
	ctx := ctxOf(c)
	_ = h.Log.Probe(ctx) // a failure becomes one of the problems

	page := views.Status{
		Audit:         h.Log.Condition(),
		Lingering:     h.Erasures.Lingering(),
		Version:       h.Version,
		Fingerprint:   evidence.Fingerprint(h.Keys.PublicKey()),
		EarlierKeys:   h.Keys.Earlier(),
		HasContact:    h.HasContact,
		KeepAuditDays: h.KeepAuditDays,
		Doubt:         h.Clock.Doubt(),
	}
	if page.Status, err = h.Health.Status(ctx); err != nil {
		return err
	}
	if page.Load, err = h.Watches.Load(ctx); err != nil {
		return err
	}
	if page.Account, err = h.Directory.Account(ctx); err != nil {
		return err
	}
	if !h.HasWebhook {
		if page.Unannounced, err = h.Watches.KeyWatches(ctx); err != nil {
			return err
		}
	}
	return render(c, views.StatusPage(page))
}

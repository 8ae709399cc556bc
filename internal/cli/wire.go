package cli

import (
	"errors"
	"fmt"
	"time"

	"github.com/consentdesk/consentdesk/attestr"
	"github.com/consentdesk/consentdesk/internal/access/apikey"
	"github.com/consentdesk/consentdesk/internal/access/auth"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/clock"
	"github.com/consentdesk/consentdesk/internal/desk"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/directory/search"
	"github.com/consentdesk/consentdesk/internal/files/bulk"
	"github.com/consentdesk/consentdesk/internal/files/idcolumn"
	"github.com/consentdesk/consentdesk/internal/files/importer"
	"github.com/consentdesk/consentdesk/internal/lookup"
	"github.com/consentdesk/consentdesk/internal/monitor"
	"github.com/consentdesk/consentdesk/internal/ops/upgrade"
	"github.com/consentdesk/consentdesk/internal/request"
	"github.com/consentdesk/consentdesk/internal/saved"
	"github.com/consentdesk/consentdesk/internal/watch"
	"github.com/consentdesk/consentdesk/internal/webhook"
)

var errNoToken = errors.New(`ATTESTR_AUTH_TOKEN is not set.
Copy your API app's auth token from Attestr's dashboard into that variable, or into a
file named by ATTESTR_AUTH_TOKEN_FILE. To look around without one, run "consentdesk demo"`)

func (a *app) connect() (err error) {
	if a.token == "" {
		return errNoToken
	}
	a.client, err = attestr.New(attestr.Options{
		Token:   a.token,
		BaseURL: a.AttestrBaseURL,
		Timeout: a.AttestrTimeout,
		Rate:    a.AttestrRate,
		Observe: func(took time.Duration, failure *attestr.Error) {
			a.metrics.Call(took, failure)
			a.health.Call(failure)
		},
	})
	switch {
	case errors.Is(err, attestr.ErrToken):
		return fmt.Errorf("ATTESTR_AUTH_TOKEN is wrong: %w", err)
	case err != nil:
		return fmt.Errorf("ATTESTR_BASE_URL is wrong: %w", err)
	}
	return nil
}

// attestrTime is zero until Attestr has answered.
func (a *app) attestrTime() time.Time {
	if a.client == nil {
		return time.Time{}
	}
	return a.client.ServerTime()
}

func (a *app) wire(p *Process) {
	a.db, a.keys = a.folder.DB, a.folder.Keys
	a.clock = clock.New(a.db, p.Now, a.attestrTime, a.logger)
	a.now = a.clock.Now
	a.health = &monitor.Health{DB: a.db, Now: a.now, Rules: a.rules}
	a.audit = audit.New(a.db, a.keys, a.now, a.metrics.AuditWrite)
	a.auth = auth.New(a.db, a.keys, a.audit, a.now, auth.Policy{
		Passwords:    a.Passwords,
		RequireCodes: a.RequireTOTP,
		Idle:         a.SessionIdle,
		Lifetime:     a.SessionLifetime,
		Issuer:       a.OIDCIssuer,
		CheapHashes:  p.CheapHashes,
		AgentDomain:  a.OIDCDomain,
	})
	a.apiKeys = &apikey.Service{DB: a.db, Log: a.audit, Now: a.now}
	a.outbox = &webhook.Outbox{DB: a.db, Keys: a.keys, Log: a.audit, Now: a.now}

	a.directory = &directory.Directory{
		DB:          a.db,
		Keys:        a.keys,
		Rules:       a.rules,
		Clock:       a.clock,
		Logger:      a.logger,
		Credentials: directory.Fingerprint(a.AttestrBaseURL, a.token),
	}
	a.watches = &watch.Service{
		DB:        a.db,
		Directory: a.directory,
		Outbox:    a.outbox,
		Now:       a.now,
		Zone:      a.rules.Zone(),
		Interval:  a.WatchInterval,
		Budget:    int(a.WatchDailyBudget),
	}
	a.requests = &request.Service{
		DB: a.db, Keys: a.keys, Clock: a.clock, Directory: a.directory, Outbox: a.outbox,
		Zone: a.rules.Zone(), DueDays: a.dueDays,
	}
	a.upgrades = &upgrade.Service{DB: a.db, Keys: a.keys, Directory: a.directory, Requests: a.requests}

	a.index = search.Index{Directory: a.directory}
	a.saved = &saved.Service{DB: a.db, Keys: a.keys, Log: a.audit, Directory: a.directory, Watches: a.watches, Now: a.now}
	a.importer = &importer.Service{
		DB:        a.db,
		Keys:      a.keys,
		Log:       a.audit,
		Directory: a.directory,
		Finder:    idcolumn.Finder{Index: a.index},
		LockFile:  a.folder.ImportLock(),
		Now:       a.now,
	}
}

// wireLookups wires the parts that call Attestr.
func (a *app) wireLookups() {
	a.desk = desk.New(desk.Options{
		DB:        a.db,
		Keys:      a.keys,
		Log:       a.audit,
		Rules:     a.rules,
		Clock:     a.clock,
		Lookup:    lookup.New(lookup.Options{Client: a.client, Rules: a.rules, Now: a.now, FreshFor: a.FreshFor, Timeout: a.AttestrTimeout}),
		Directory: a.directory,
		Requests:  a.requests,
		Watches:   a.watches,
		Saved:     a.saved,
		Health:    a.health,
		Metrics:   a.metrics,

		AllowWithdrawal: a.AllowWithdrawal,
	})
	a.bulk = &bulk.Service{
		DB:    a.db,
		Keys:  a.keys,
		Log:   a.audit,
		Rules: a.rules,
		Index: a.index,
		Desk:  a.desk,
		Now:   a.now,
		Rate:  a.AttestrRate,
	}
}

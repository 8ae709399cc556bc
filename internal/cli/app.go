package cli

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os/user"
	"time"

	"github.com/consentdesk/consentdesk/attestr"
	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/auth"
	"github.com/consentdesk/consentdesk/internal/bulk"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/internal/lookup"
	"github.com/consentdesk/consentdesk/internal/monitor"
	"github.com/consentdesk/consentdesk/internal/search"
	"github.com/consentdesk/consentdesk/internal/watch"
	"github.com/consentdesk/consentdesk/internal/webhook"
	"github.com/consentdesk/consentdesk/internal/withdrawal"
)

var errNoToken = errors.New(`ATTESTR_AUTH_TOKEN is not set.
Copy your API app's auth token from Attestr's dashboard into that variable, or into a
file named by ATTESTR_AUTH_TOKEN_FILE. To look around without one, run "consentdesk demo"`)

// app is the parts that the portal and the commands share.
type app struct {
	*config
	now     func() time.Time
	db      *db.DB
	keys    *keyring.Keyring
	metrics *monitor.Metrics
	health  *monitor.Health
	audit   *audit.Log
	auth    *auth.Service
	outbox  *webhook.Outbox
	tracker *watch.Tracker
	index   search.Index

	// These are nil for a command that does not call Attestr.
	client *attestr.Client
	lookup *lookup.Service
	bulk   *bulk.Service
}

// needs is what a command cannot do without.
type needs struct{ attestr, database bool }

// withApp runs a command on the data folder that the settings name.
func (s *settings) withApp(ctx context.Context, p *Process, n needs, run func(*app) error) error {
	c, err := s.load(p)
	if err != nil {
		return err
	}
	return c.withApp(ctx, p, n, run)
}

func (c *config) withApp(ctx context.Context, p *Process, n needs, run func(*app) error) (err error) {
	a := &app{config: c, now: p.Now, metrics: monitor.NewMetrics()}
	absent := requireDatabase(c.DataDir)
	if n.attestr {
		err = a.connect()
	} else if n.database {
		err = absent
	}
	if err != nil {
		return err
	}
	if a.db, a.keys, err = openFolder(ctx, c.DataDir); err != nil {
		return err
	}
	if absent != nil { // the folder may have been mistyped
		newLogger(p).Info("made a new database", "folder", c.DataDir)
	}
	a.wire()
	return errors.Join(run(a), a.health.Save(ctx), a.db.Close())
}

func (a *app) connect() (err error) {
	if a.token == "" {
		return errNoToken
	}
	a.client, err = attestr.New(attestr.Options{
		Token: a.token, BaseURL: a.AttestrBaseURL, Timeout: a.AttestrTimeout, Rate: a.AttestrRate,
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

func (a *app) wire() {
	a.health = &monitor.Health{DB: a.db, Now: a.now, Zone: a.rules.Zone()}
	a.audit = audit.New(a.db, a.keys, a.now, a.metrics.AuditWrite)
	a.auth = auth.New(a.db, a.keys, a.audit, a.now, auth.Policy{
		Passwords: a.Passwords, RequireCodes: a.RequireTOTP, Idle: a.SessionIdle, Lifetime: a.SessionLifetime, AgentDomain: a.OIDCDomain,
	})
	a.outbox = &webhook.Outbox{DB: a.db, Keys: a.keys, Log: a.audit, Now: a.now}
	a.tracker = &watch.Tracker{Keys: a.keys, Outbox: a.outbox}
	a.index = search.Index{DB: a.db, Keys: a.keys}
	if a.client == nil {
		return
	}
	a.lookup = lookup.New(lookup.Options{
		Client: a.client, DB: a.db, Keys: a.keys, Rules: a.rules, Now: a.now, Count: a.metrics.Answer,
		FreshFor: a.FreshFor, Patience: min(time.Second, a.AttestrTimeout/5+time.Millisecond),
		Observers: []lookup.Observer{withdrawal.Observe, a.tracker.Observe, a.health.Observe},
	})
	a.bulk = &bulk.Service{DB: a.db, Keys: a.keys, Log: a.audit, Rules: a.rules, Index: a.index, Lookup: a.lookup, Now: a.now, Rate: a.AttestrRate}
}

func newLogger(p *Process) *slog.Logger { return slog.New(slog.NewJSONHandler(p.Stderr, nil)) }

// commandActor names whoever runs a command, for the audit log.
func commandActor() audit.Actor {
	if current, err := user.Current(); err == nil {
		return audit.Actor{Name: "command line (" + current.Username + ")"}
	}
	return audit.Actor{Name: "command line"}
}

func (a *app) recordCommand(ctx context.Context, command string) error {
	return a.audit.Record(ctx, commandActor(), audit.Event{Action: audit.Command, Detail: command})
}

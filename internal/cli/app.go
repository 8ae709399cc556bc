package cli

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/consentdesk/consentdesk/attestr"
	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/access/apikey"
	"github.com/consentdesk/consentdesk/internal/access/auth"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/clock"
	"github.com/consentdesk/consentdesk/internal/desk"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/directory/search"
	"github.com/consentdesk/consentdesk/internal/files/bulk"
	"github.com/consentdesk/consentdesk/internal/files/importer"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/internal/monitor"
	"github.com/consentdesk/consentdesk/internal/ops/datafolder"
	"github.com/consentdesk/consentdesk/internal/ops/upgrade"
	"github.com/consentdesk/consentdesk/internal/request"
	"github.com/consentdesk/consentdesk/internal/saved"
	"github.com/consentdesk/consentdesk/internal/watch"
	"github.com/consentdesk/consentdesk/internal/webhook"
)

// app is the parts that the portal and the commands share.
type app struct {
	*config
	clock  *clock.Clock
	now    func() time.Time // the clock's
	logger *slog.Logger
	folder *datafolder.Folder
	db     *db.DB
	keys   *keyring.Keyring

	metrics   *monitor.Metrics
	health    *monitor.Health
	audit     *audit.Log
	auth      *auth.Service
	apiKeys   *apikey.Service
	outbox    *webhook.Outbox
	directory *directory.Directory
	watches   *watch.Service
	requests  *request.Service
	upgrades  *upgrade.Service
	index     search.Index
	importer  *importer.Service
	saved     *saved.Service

	// These are nil for a command that does not call Attestr.
	client *attestr.Client
	desk   *desk.Desk
	bulk   *bulk.Service
}

// needs says how a command uses the data folder, and whether it calls Attestr.
type needs struct {
	folder  datafolder.Use
	attestr bool
}

// withApp runs a command on the data folder that the settings name.
func (s *settings) withApp(ctx context.Context, p *Process, n needs, run func(*app) error) error {
	c, err := s.load(p)
	if err != nil {
		return err
	}
	return c.withApp(ctx, p, n, run)
}

func (c *config) withApp(ctx context.Context, p *Process, n needs, run func(*app) error) (err error) {
	a := &app{config: c, logger: newLogger(p), metrics: monitor.NewMetrics()}
	if n.attestr {
		if err := a.connect(); err != nil {
			return err
		}
	}

	a.folder, err = datafolder.Open(ctx, c.DataDir, n.folder)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, a.folder.Close()) }()
	if a.folder.Made { // the folder may have been mistyped
		a.logger.Info("made a new database", "folder", c.DataDir)
	}

	if a.folder.Upgraded {
		a.logger.Info("upgraded the database; older versions can no longer open it", "folder", c.DataDir)
	}

	if n.folder != datafolder.Serve && n.folder != datafolder.ReadAsItIs {
		if err := a.adoptMeanings(ctx, p.Stderr); err != nil {
			return err
		}
	}
	a.wire(p)
	if n.folder == datafolder.ReadAsItIs { // its format may be older than the clock's table
		return run(a)
	}
	if err := a.clock.Load(ctx); err != nil {
		return err
	}
	defer a.clock.Save(ctx)
	if !n.attestr {
		return run(a)
	}
	a.wireLookups()
	if err := a.upgrades.Run(ctx); err != nil {
		return err
	}
	if n.folder == datafolder.Serve {
		err = errors.Join(a.directory.ClaimRules(ctx), a.requests.Reschedule(ctx))
	} else {
		a.directory.Guest, err = a.directory.HasOtherRules(ctx)
	}
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, a.health.Save(ctx)) }()
	return run(a)
}

func newLogger(p *Process) *slog.Logger { return slog.New(slog.NewJSONHandler(p.Stderr, nil)) }

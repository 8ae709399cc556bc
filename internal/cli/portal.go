package cli

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"time"

	"github.com/consentdesk/consentdesk/handlers"
	"github.com/consentdesk/consentdesk/internal/access/sso"
	"github.com/consentdesk/consentdesk/internal/api"
	"github.com/consentdesk/consentdesk/internal/consent/reply"
	"github.com/consentdesk/consentdesk/internal/erasure"
	"github.com/consentdesk/consentdesk/internal/monitor"
	"github.com/consentdesk/consentdesk/internal/ops/demo"
	"github.com/consentdesk/consentdesk/internal/ops/retention"
	"github.com/consentdesk/consentdesk/internal/request"
	"github.com/consentdesk/consentdesk/internal/webhook"
)

const day = 24 * time.Hour

// portal is the parts that only serve and demo have.
type portal struct {
	*app
	base      *url.URL
	guide     *demo.Guide // nil unless the data is simulated
	retention *retention.Service
	erasures  *erasure.Service
	sender    *webhook.Sender // nil without a webhook
	problems  *monitor.Problems
}

func (a *app) newPortal(base *url.URL, guide *demo.Guide) *portal {
	p := &portal{app: a, base: base, guide: guide}
	p.retention = &retention.Service{
		DB:         a.db,
		Log:        a.audit,
		Directory:  a.directory,
		Lists:      a.bulk,
		Auth:       a.auth,
		Clock:      a.clock,
		KeepCopies: time.Duration(a.KeepCopiesDays) * day,
		KeepLinks:  time.Duration(a.KeepLinksDays) * day,
		KeepAudit:  time.Duration(a.KeepAuditDays) * day,
	}
	p.erasures = &erasure.Service{DB: a.db, Log: a.audit, Directory: a.directory, Desk: a.desk, Lists: a.bulk, Imports: a.importer}
	if a.WebhookURL != "" {
		p.sender = webhook.NewSender(a.outbox, a.WebhookURL, a.webhookSecrets, base.String(), a.logger)
	}
	p.problems = &monitor.Problems{Health: a.health, Audit: a.audit, Clock: a.clock, Sender: p.sender, Logger: a.logger}

	a.metrics.Problems(p.problems)
	a.metrics.Flag("ready", "Whether an audit entry could be written when that was last tried.",
		func() bool { return !a.audit.Condition().Unwritable })
	a.metrics.Flag("audit_chain_broken", "Whether the last check found the audit log damaged.",
		func() bool { return a.audit.Condition().Break != nil })
	a.metrics.Flag("clock_doubted", "Whether the clock disagrees with Attestr or with the database's history.",
		func() bool { return !a.clock.Believable() })
	a.metrics.Backlog(func() (request.Backlog, error) { return a.requests.Backlog(a.db.Read(context.Background())) })
	return p
}

// handler builds each feature from the parts that it needs.
func (p *portal) handler() (http.Handler, error) {
	languages, err := reply.Load(p.RepliesDir, p.PrivacyContact)
	if err != nil {
		return nil, fmt.Errorf("CONSENTDESK_REPLIES_DIR cannot be used: %w", err)
	}
	systems, err := api.New(api.Options{
		Desk:     p.desk,
		Requests: p.requests,
		Keys:     p.apiKeys,
		Log:      p.audit,
		Rules:    p.rules,
		Logger:   p.logger,
		BaseURL:  p.base.String(),
		Rate:     p.APIRate,
	})
	if err != nil {
		return nil, err
	}

	lists, imports := handlers.Lists(p.bulk, p.rules, p.saved, p.audit), handlers.Imports(p.importer)
	p.erasures.DropUploads = []func(){lists.DropUploads, imports.DropUploads}
	features := []handlers.Feature{
		handlers.Probes(p.db.Ping, p.audit),
		handlers.API(systems),
		handlers.SignIn(p.auth, p.provider(), p.audit, p.guide),
		handlers.Account(p.auth),

		handlers.Home(p.desk, p.guide),
		handlers.Search(p.desk, p.importer),
		handlers.Consents(p.desk, p.rules, languages),
		handlers.Customers(p.desk, p.importer, languages, p.PrivacyContact),
		handlers.Saved(p.saved, p.watches, p.keys),
		handlers.Requests(p.desk),
		handlers.Queue(p.desk, p.requests, p.audit),
		handlers.Withdrawals(p.desk),
		handlers.Evidence(p.desk, p.keys),
		lists,
		handlers.Directory(p.directory, p.bulk, p.audit),
		imports,
		handlers.Audit(handlers.AuditSources{
			Log:               p.audit,
			Operators:         p.auth,
			Keys:              p.apiKeys,
			Rules:             p.rules,
			Index:             p.index,
			ConsentsOfRequest: p.consentsOfRequest,
		}),

		handlers.Operators(p.auth, p.base.String()),
		handlers.APIKeys(p.apiKeys),
		handlers.Deliveries(p.outbox, p.WebhookURL != ""),
		handlers.Erase(p.desk, p.erasures, p.importer),
		handlers.Status(handlers.StatusSources{
			Health:        p.health,
			Watches:       p.watches,
			Clock:         p.clock,
			Problems:      p.problems,
			Log:           p.audit,
			Directory:     p.directory,
			Erasures:      p.erasures,
			Keys:          p.keys,
			Version:       version(),
			KeepAuditDays: int(p.KeepAuditDays),
			HasWebhook:    p.WebhookURL != "",
			HasContact:    p.PrivacyContact != "",
		}),
	}

	return handlers.New(handlers.Site{
		Auth:           p.auth,
		Log:            p.audit,
		Keys:           p.keys,
		Metrics:        p.metrics,
		Problems:       p.problems,
		Logger:         p.logger,
		Zone:           p.rules.Zone(),
		Now:            p.now,
		Demo:           p.guide != nil,
		CanWithdraw:    p.AllowWithdrawal,
		Business:       p.BusinessName,
		BaseURL:        p.base,
		TrustedProxies: p.proxies,
	}, features...)
}

func (p *portal) consentsOfRequest(ctx context.Context, reference string) ([]string, error) {
	found, err := p.requests.Get(p.db.Read(ctx), reference)
	return found.ConsentIDs(), err
}

// provider is nil without single sign-on.
func (p *portal) provider() *sso.Provider {
	if p.OIDCIssuer == "" {
		return nil
	}
	return &sso.Provider{
		Issuer:       p.OIDCIssuer,
		ClientID:     p.OIDCClientID,
		ClientSecret: p.oidcSecret,
		RedirectURL:  p.base.String() + "/login/sso/callback",
		TrustEmail:   p.OIDCTrustEmail,
	}
}

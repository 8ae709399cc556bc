package cli

import (
	"context"
	"log/slog"
	"net/http"
	"net/url"
	"time"

	"github.com/consentdesk/consentdesk/handlers"
	"github.com/consentdesk/consentdesk/internal/demo"
	"github.com/consentdesk/consentdesk/internal/retention"
	"github.com/consentdesk/consentdesk/internal/saved"
	"github.com/consentdesk/consentdesk/internal/sso"
	"github.com/consentdesk/consentdesk/internal/watch"
	"github.com/consentdesk/consentdesk/internal/webhook"
	"github.com/consentdesk/consentdesk/internal/withdrawal"
)

const (
	day = 24 * time.Hour
	// often is how soon work that a page has queued is picked up.
	often = 250 * time.Millisecond
)

// chore is background work. Each has a goroutine, so none can hold up another.
type chore struct {
	name  string
	every time.Duration
	do    func(context.Context) error
}

func (c chore) repeat(ctx context.Context, logger *slog.Logger) {
	for {
		wait := c.every
		if err := c.do(ctx); err != nil && ctx.Err() == nil {
			logger.Error("background work failed", "work", c.name, "error", err.Error())
			wait = max(wait, 5*time.Second)
		}
		select {
		case <-time.After(wait):
		case <-ctx.Done():
			return
		}
	}
}

// assemble wires the parts that only the portal has.
func (a *app) assemble(base *url.URL, logger *slog.Logger, guide *demo.Guide) (http.Handler, []chore, error) {
	o := handlers.Options{
		Audit: a.audit, Auth: a.auth, Bulk: a.bulk, Health: a.health, Index: a.index, Keys: a.keys,
		Lookup: a.lookup, Metrics: a.metrics, Outbox: a.outbox, Rules: a.rules,
		Saved:       &saved.Service{DB: a.db, Keys: a.keys, Log: a.audit, Tracker: a.tracker, Now: a.now},
		Withdrawals: &withdrawal.Service{DB: a.db, Keys: a.keys, Log: a.audit, Client: a.client, Lookup: a.lookup, Now: a.now},
		Checker:     &watch.Checker{DB: a.db, Lookup: a.lookup, Now: a.now, Zone: a.rules.Zone(), Interval: a.WatchInterval, Budget: a.WatchDailyBudget},
		Retention: &retention.Service{
			DB: a.db, Log: a.audit, Lookup: a.lookup, Now: a.now,
			KeepCopies: time.Duration(a.KeepCopiesDays) * day, KeepAudit: time.Duration(a.KeepAuditDays) * day,
		},
		Demo: guide, Logger: logger, Now: a.now, Ping: a.db.Ping,
		BaseURL: base, TrustedProxies: a.proxies, PrivacyContact: a.PrivacyContact,
		AllowWithdrawal: a.AllowWithdrawal, HasWebhook: a.WebhookURL != "", Version: version(),
	}
	if a.OIDCIssuer != "" {
		o.SSO = &sso.Provider{Issuer: a.OIDCIssuer, ClientID: a.OIDCClientID, ClientSecret: a.oidcSecret, RedirectURL: base.String() + "/login/sso/callback"}
		o.SSO.TrustEmail = a.OIDCTrustEmail
	}
	chores := []chore{
		{"lists", often, a.bulk.RunDue},
		{"watching", often, o.Checker.CheckDue},
		{"withdrawals", often, o.Withdrawals.CheckDue},
		{"call count", 10 * time.Second, a.health.Save},
		{"retention", time.Hour, o.Retention.Prune},
		{"old sessions", time.Hour, a.auth.Prune},
	}
	if o.HasWebhook {
		if a.webhookSecrets.Short {
			logger.Warn("CONSENTDESK_WEBHOOK_SECRET is shorter than the 24 bytes that Standard Webhooks asks for; it works, but replace it")
		}
		sender := webhook.NewSender(a.outbox, a.WebhookURL, a.webhookSecrets, base.String())
		chores = append(chores, chore{"webhook", often, sender.SendDue})
	}
	portal, err := handlers.New(o)
	return portal, chores, err
}

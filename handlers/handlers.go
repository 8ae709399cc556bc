// Package handlers owns HTTP: the route table, the middleware, the one error
// handler, and a file per feature. Echo's types go no further.
package handlers

import (
	"context"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"time"

	"github.com/klauspost/compress/gzhttp"
	"github.com/labstack/echo/v4"
	"github.com/labstack/echo/v4/middleware"

	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/auth"
	"github.com/consentdesk/consentdesk/internal/bulk"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/demo"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/internal/lookup"
	"github.com/consentdesk/consentdesk/internal/monitor"
	"github.com/consentdesk/consentdesk/internal/retention"
	"github.com/consentdesk/consentdesk/internal/saved"
	"github.com/consentdesk/consentdesk/internal/search"
	"github.com/consentdesk/consentdesk/internal/sso"
	"github.com/consentdesk/consentdesk/internal/watch"
	"github.com/consentdesk/consentdesk/internal/webhook"
	"github.com/consentdesk/consentdesk/internal/withdrawal"
	"github.com/consentdesk/consentdesk/static"
)

// Options are what the portal is made of. The route table hands each feature
// only the parts that it needs.
type Options struct {
	Audit       *audit.Log
	Auth        *auth.Service
	Bulk        *bulk.Service
	Checker     *watch.Checker
	Health      *monitor.Health
	Index       search.Index
	Keys        *keyring.Keyring
	Lookup      *lookup.Service
	Metrics     *monitor.Metrics
	Outbox      *webhook.Outbox
	Retention   *retention.Service
	Rules       *consent.Rules
	Saved       *saved.Service
	SSO         *sso.Provider // nil without single sign-on
	Withdrawals *withdrawal.Service

	Demo   *demo.Guide // nil unless the data is simulated
	Logger *slog.Logger
	Now    func() time.Time
	Ping   func(context.Context) error

	BaseURL         *url.URL // the address that browsers use
	TrustedProxies  []*net.IPNet
	PrivacyContact  string
	AllowWithdrawal bool
	HasWebhook      bool
	Version         string
}

// New returns the portal.
func New(o Options) (http.Handler, error) {
	origins := http.NewCrossOriginProtection()
	// A proxy may rewrite Host, which older browsers' posts are compared with.
	if err := origins.AddTrustedOrigin(o.BaseURL.String()); err != nil {
		return nil, err
	}
	s := site{
		cookies: newCookies(o), auth: o.Auth, metrics: o.Metrics, logger: o.Logger,
		zone: o.Rules.Zone(), now: o.Now, demo: o.Demo != nil, origins: origins,
	}

	e := echo.New()
	e.IPExtractor = clientAddress(o.TrustedProxies)
	e.HTTPErrorHandler = s.fail
	e.Pre(middleware.RemoveTrailingSlash())
	e.Use(s.observe, recoverPanics, s.protect, s.identify)
	for _, r := range routes(o, s.cookies) {
		e.Add(r.method, r.path, r.handle, guard(r.access, o.Audit), readForm(r.path))
	}

	compress, err := gzhttp.NewWrapper(gzhttp.EnableZstd(false))
	if err != nil {
		return nil, err
	}
	return compress(e), nil
}

func asset(c echo.Context) error {
	found, ok := static.Find(c.Request().URL.Path)
	if !ok {
		return echo.ErrNotFound
	}
	return found.Send(c.Response())
}

func healthz(ping func(context.Context) error) echo.HandlerFunc {
	return func(c echo.Context) error {
		if err := ping(c.Request().Context()); err != nil {
			stateOf(c).err = err
			return c.String(http.StatusServiceUnavailable, "the database does not answer\n")
		}
		return c.String(http.StatusOK, "ok\n")
	}
}

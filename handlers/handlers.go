// Package handlers owns the pages' HTTP: the middleware, the one error handler,
// and a file for each feature with its routes. Echo's types go no further.
//
// It is not for other programs: its API may change in any release.
package handlers

import (
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"time"

	"github.com/klauspost/compress/gzhttp"
	"github.com/klauspost/compress/gzip"
	"github.com/labstack/echo/v4"
	"github.com/labstack/echo/v4/middleware"

	"github.com/consentdesk/consentdesk/internal/access/auth"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/internal/monitor"
)

const (
	get  = http.MethodGet
	post = http.MethodPost
)

// Site is what every request passes through, whatever its feature.
type Site struct {
	Auth        *auth.Service
	Log         *audit.Log
	Keys        *keyring.Keyring
	Metrics     *monitor.Metrics
	Problems    *monitor.Problems
	Logger      *slog.Logger
	Zone        *time.Location
	Now         func() time.Time
	Demo        bool   // the data is simulated
	CanWithdraw bool   // supervisors may send withdrawals
	Business    string // its name, for statements and evidence packs

	BaseURL        *url.URL // the address that browsers use
	TrustedProxies []*net.IPNet
}

// Feature is some routes, and who may use each.
type Feature struct {
	routes      []route
	DropUploads func() // forgets the files that wait in memory; nil if the feature holds none
}

type route struct {
	method, path string
	access       access
	handle       echo.HandlerFunc
}

// New returns the portal.
func New(o Site, features ...Feature) (http.Handler, error) {
	s := site{
		Site:    o,
		cookies: newCookies(o),
		sent:    newSentForms(o.Now),
		drafts:  newDrafts(),
		uploads: newUploadQueue(),
		origins: http.NewCrossOriginProtection(),
	}
	// A proxy may rewrite Host, which older browsers' posts are compared with.
	if err := s.origins.AddTrustedOrigin(o.BaseURL.String()); err != nil {
		return nil, err
	}

	compress, err := gzhttp.NewWrapper(gzhttp.EnableZstd(false), gzhttp.CompressionLevel(gzip.BestSpeed))
	if err != nil {
		return nil, err
	}
	compressed := echo.WrapMiddleware(func(next http.Handler) http.Handler { return compress(next) })

	e := echo.New()
	e.IPExtractor = clientAddress(o.TrustedProxies)
	e.HTTPErrorHandler = s.handleError
	e.Pre(middleware.RemoveTrailingSlash())
	// A compressor takes a megabyte, so it is given back before the log line is written.
	e.Use(s.observe, compressed, renderErrors, recoverPanics, s.protectBrowser, s.authenticate)
	for _, feature := range features {
		for _, r := range feature.routes {
			s.add(e, r)
		}
	}

	return e, nil
}

func (s site) add(e *echo.Echo, r route) {
	switch r.method {
	case anyMethod:
		e.Any(r.path, r.handle)
	case get:
		e.Match([]string{get, http.MethodHead}, r.path, r.handle, requireAccess(r.access, s.Log))
	default:
		e.Add(r.method, r.path, r.handle, requireAccess(r.access, s.Log), readForm(r.path, s.uploads), s.sent.actOnce)
	}
}

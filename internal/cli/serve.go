package cli

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/consentdesk/consentdesk/internal/ops/datafolder"
	"github.com/consentdesk/consentdesk/internal/ops/demo"
)

type serveCommand struct{}

func (serveCommand) Run(ctx context.Context, p *Process, s *settings) error {
	return s.withApp(ctx, p, needs{folder: datafolder.Serve, attestr: true}, func(a *app) error {
		return a.serve(ctx, p, nil)
	})
}

// serve runs the portal until ctx ends. guide is set for the demo.
func (a *app) serve(ctx context.Context, p *Process, guide *demo.Guide) error {
	logger := a.logger
	listener, err := listen(ctx, "CONSENTDESK_LISTEN", a.Listen)
	if err != nil {
		return err
	}
	defer listener.Close()
	base := a.baseURL(listener.Addr().String())
	portal := a.newPortal(base, guide)
	pages, err := portal.handler()
	if err != nil {
		return err
	}
	servers := map[net.Listener]http.Handler{listener: pages}
	if a.MetricsListen != "" {
		metrics, err := listen(ctx, "CONSENTDESK_METRICS_LISTEN", a.MetricsListen)
		if err != nil {
			return err
		}
		defer metrics.Close()
		servers[metrics] = a.metrics.Handler()
		logger.Info("metrics", "address", metrics.Addr().String())
	}
	setup, err := a.auth.NewSetupLink(ctx)
	if err != nil {
		return err
	}
	if err := portal.noteStart(ctx); err != nil {
		return err
	}

	group, ctx := errgroup.WithContext(ctx)
	for listener, handler := range servers {
		group.Go(func() error { return a.serveHTTP(ctx, listener, handler, logger) })
	}
	for _, j := range portal.jobs() {
		group.Go(func() error {
			j.repeat(ctx, logger)
			return nil
		})
	}
	logger.Info("started", "address", listener.Addr().String(), "version", version())
	if setup != "" {
		fmt.Fprintf(p.Stdout, "There is no admin yet. Create one with this link, which works once, for 48 hours:\n\n  %s/setup/%s\n\n", base, setup)
	}
	fmt.Fprintf(p.Stdout, "consentdesk is running. Open %s\n", base)
	defer logger.Info("stopped")
	failure := group.Wait()
	return errors.Join(failure, portal.logHead(ctx))
}

func (p *portal) noteStart(ctx context.Context) error {
	if err := p.outbox.SetEnabled(ctx, p.WebhookURL != ""); err != nil {
		return err
	}
	if err := p.recordCommand(ctx, "serve"); err != nil {
		return err
	}
	return p.directory.ReportAccount(ctx)
}

func listen(ctx context.Context, variable, address string) (net.Listener, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%s cannot be used: %w", variable, err)
	}
	return listener, nil
}

// serveHTTP lets the requests under way finish once ctx ends.
func (a *app) serveHTTP(ctx context.Context, listener net.Listener, handler http.Handler, logger *slog.Logger) error {
	server := &http.Server{
		Handler:           handler,
		ErrorLog:          slog.NewLogLogger(logger.Handler(), slog.LevelError),
		MaxHeaderBytes:    256 << 10, // room for the longest search in a link
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       2 * time.Minute,
		WriteTimeout:      2*time.Minute + 3*a.AttestrTimeout, // a withdrawal can make three calls
		IdleTimeout:       2 * time.Minute,
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), a.AttestrTimeout+2*time.Second)
	defer cancel()
	if err := server.Shutdown(grace); !errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return server.Close()
}

package handlers

import (
	"context"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/static"
)

// Probes are what machines poll, and the static files. None needs a session.
func Probes(ping func(context.Context) error, log *audit.Log) Feature {
	return Feature{routes: []route{
		{get, "/healthz", anyone, probe(ping, "the database does not answer")},
		{get, "/readyz", anyone, probe(log.Probe, "the audit log cannot be written, so no consent can be shown")},
		{get, "/static/*", anyone, asset},
	}}
}

func probe(try func(context.Context) error, failed string) echo.HandlerFunc {
	return func(c echo.Context) error {
		if err := try(ctxOf(c)); err != nil {
			stateOf(c).err = err
			return c.String(http.StatusServiceUnavailable, failed+"\n")
		}
		return c.String(http.StatusOK, "ok\n")
	}
}

func asset(c echo.Context) error {
	found, ok := static.Find(c.Request().URL.Path)
	if !ok {
		return echo.ErrNotFound
	}
	return found.Send(c.Response())
}

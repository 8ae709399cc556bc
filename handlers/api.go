package handlers

import (
	"net/http"
	"strings"

	"github.com/labstack/echo/v4"
)

const (
	apiRoute  = "/api/*"
	anyMethod = "*"
)

// API mounts the JSON API. It has its own keys and its own errors, and never sees
// a session.
func API(api http.Handler) Feature {
	pass := func(c echo.Context) error {
		r := c.Request()
		r.RemoteAddr = c.RealIP()
		api.ServeHTTP(c.Response(), r)
		if _, route, found := strings.Cut(r.Pattern, " "); found {
			c.SetPath(route) // for the log and the metrics
		}
		return nil
	}
	return Feature{routes: []route{{anyMethod, apiRoute, anyone, pass}}}
}

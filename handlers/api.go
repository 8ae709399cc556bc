package handlers

import (
	"net/http"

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
		return nil
	}
	return Feature{routes: []route{{anyMethod, apiRoute, anyone, pass}}}
}

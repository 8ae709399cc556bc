package handlers

import (
	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/access/apikey"
	"github.com/consentdesk/consentdesk/views"
)

type apiKeyPages struct{ keys *apikey.Service }

// APIKeys lets admins make and revoke the API's keys.
func APIKeys(keys *apikey.Service) Feature {
	h := apiKeyPages{keys: keys}
	return Feature{routes: []route{
		{get, "/keys", admins, h.list},
		{post, "/keys", admins, h.add},
		{post, "/keys/revoke", admins, h.revoke},
	}}
}

func (h apiKeyPages) list(c echo.Context) error { return h.page(c, views.APIKeys{}, nil) }

// page lists the keys, with what was wrong if an action was refused.
func (h apiKeyPages) page(c echo.Context, page views.APIKeys, refused error) error {
	all, err := h.keys.All(ctxOf(c))
	if err != nil {
		return err
	}
	page.All = all
	return renderForm(c, refused, func(wrong string) templ.Component { return views.APIKeysPage(page, wrong) })
}

// add answers the post itself, since the secret is not kept anywhere.
func (h apiKeyPages) add(c echo.Context) error {
	name, scopes := field(c, "name"), c.Request().PostForm["scope"]
	secret, err := h.keys.Add(ctxOf(c), actor(c), name, scopes)
	if err != nil {
		return h.page(c, views.APIKeys{Name: name, Scopes: scopes}, err)
	}
	return h.page(c, views.APIKeys{Secret: secret, SecretFor: name}, nil)
}

func (h apiKeyPages) revoke(c echo.Context) error {
	if err := h.keys.Revoke(ctxOf(c), actor(c), field(c, "name"), int64(number(c, "key"))); err != nil {
		return h.page(c, views.APIKeys{}, err)
	}
	return redirectWithFlash(c, "/keys", "The key is revoked, and its watches have ended.")
}

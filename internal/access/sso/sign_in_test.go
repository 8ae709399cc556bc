package sso_test

import (
	"net/http"
	"net/url"
	"testing"
	"time"

	"github.com/oauth2-proxy/mockoidc"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
)

var agent = &mockoidc.MockUser{Subject: "1", Email: portaltest.Email("agent"), EmailVerified: true}

// leave begins a sign-in, and returns where the browser is sent.
func leave(t *testing.T, c *portaltest.Client, next string) *url.URL {
	t.Helper()
	target, err := url.Parse(c.Staying().Get("/login/sso?next=" + next).Header.Get("Location"))
	portaltest.Must(t, err)
	return target
}

func follow(c *portaltest.Client, target *url.URL) *portaltest.Page {
	away := *c
	away.Base = "http://" + target.Host
	return away.Get(target.RequestURI())
}

func TestTwoTabsBothSignInHoweverManyWereAbandoned(t *testing.T) {
	t.Parallel()
	provider, settings := portaltest.IdentityProvider(t)
	p := portaltest.Start(t, settings...)
	p.Add("agent")
	c := p.Visitor()
	for range 30 {
		leave(t, c, "/")
	}
	first := leave(t, c, "/saved")
	second := leave(t, c, "/help")
	portaltest.Equal(t, "cookies kept", len(c.HTTP.Jar.Cookies(c.Get("/login").URL)), 8)

	provider.QueueUser(agent)
	provider.QueueUser(agent)
	follow(c, first).At("/saved").Is(http.StatusOK)
	follow(c, second).At("/help").Is(http.StatusOK)
}

func TestTheProviderAsksAgainHoweverTheLastSessionEnded(t *testing.T) {
	t.Parallel()
	provider, settings := portaltest.IdentityProvider(t)
	p := portaltest.Start(t, settings...)
	p.Add("agent")
	c := p.Visitor()
	signIn := func(user mockoidc.User, prompt string) *portaltest.Page {
		t.Helper()
		target := leave(t, c, "/")
		portaltest.Equal(t, "prompt", target.Query().Get("prompt"), prompt)
		provider.QueueUser(user)
		return follow(c, target)
	}
	signIn(agent, "").Is(http.StatusOK)
	c.Post("/logout")
	leave(t, c, "/") // an abandoned attempt does not use the prompt up
	signIn(agent, "login").Is(http.StatusOK)
	p.Advance(100 * time.Hour)
	c.Post("/logout").At("/login").Says("You are signed out") // from a page whose session has ended
	signIn(agent, "login").Is(http.StatusOK)
	p.Advance(100 * time.Hour) // it times out, and nobody signs out
	signIn(agent, "login").Is(http.StatusOK)
	p.SignIn("admin").Post("/operators/1/sessions/end").Is(http.StatusOK)
	signIn(agent, "login").Is(http.StatusOK)

	c = p.Visitor()
	signIn(mockoidc.DefaultUser(), "").Is(http.StatusForbidden)
	signIn(agent, "login").Is(http.StatusOK)
}

func TestTheProvidersOwnErrorIsNamed(t *testing.T) {
	t.Parallel()
	_, settings := portaltest.IdentityProvider(t)
	p := portaltest.Start(t, settings...)
	c := p.Visitor()
	answer := url.Values{"error": {"access_denied"}, "error_description": {"<b>someone@test.example</b> is not assigned"}}
	answer.Set("state", leave(t, c, "/").Query().Get("state"))
	callback := "/login/sso/callback?" + answer.Encode()
	p.Visitor().Get(callback).Is(http.StatusBadRequest).Lacks("not assigned")
	c.Get(callback).Is(http.StatusForbidden).Says("access_denied", "<b>someone@test.example</b> is not assigned")
	p.Holds(1, "audit_log WHERE detail LIKE '%access_denied%' AND detail NOT LIKE '%someone%'")

	p.Restart("CONSENTDESK_OIDC_CLIENT_SECRET=mistyped-secret")
	p.Visitor().Get("/login/sso").IsRefused().Says("invalid_client", "CONSENTDESK_OIDC_CLIENT_SECRET").Lacks("mistyped-secret")
	portaltest.TextOf(t, p.Log()).Has("access_denied").Lacks("someone@", "mistyped-secret")
}

func TestAWrongIssuerIsNamed(t *testing.T) {
	t.Parallel()
	provider, settings := portaltest.IdentityProvider(t)
	p := portaltest.Start(t, append(settings, "CONSENTDESK_OIDC_ISSUER="+provider.Issuer()+"/")...)
	p.Visitor().Get("/login/sso").Is(http.StatusBadGateway).Says(`CONSENTDESK_OIDC_ISSUER is "`+provider.Issuer()+`/"`, `"`+provider.Issuer()+`"`)

	p.Restart("CONSENTDESK_OIDC_ISSUER=" + provider.Issuer() + "/realm")
	p.Visitor().Get("/login/sso").Is(http.StatusBadGateway).Says("CONSENTDESK_OIDC_ISSUER", "no OpenID Connect configuration")

	portaltest.Must(t, provider.Server.Close())
	p.Visitor().Get("/login/sso").Is(http.StatusBadGateway).Says("cannot be reached")
}

func TestKeycloaksUnauthorizedClientIsExplained(t *testing.T) {
	t.Parallel()
	provider, settings := portaltest.IdentityProvider(t)
	p := portaltest.Start(t, settings...)
	c := p.Visitor()
	comeBack := func(answer string) *portaltest.Page {
		return c.Get("/login/sso/callback?state=" + leave(t, c, "/").Query().Get("state") + "&" + answer).IsRefused()
	}
	comeBack("error=unauthorized_client").Says("unauthorized_client", "Standard flow")

	for range 2 { // the client tries both ways of sending its secret
		provider.QueueError(&mockoidc.ServerError{Code: http.StatusUnauthorized, Error: "unauthorized_client"})
	}
	comeBack("code=any").Says("unauthorized_client", "CONSENTDESK_OIDC_CLIENT_SECRET")
}

func TestAProvidersFailureWithoutAnErrorCodeNamesOnlyItsStatus(t *testing.T) {
	t.Parallel()
	provider, settings := portaltest.IdentityProvider(t)
	c := portaltest.Start(t, settings...).Visitor()
	state := leave(t, c, "/").Query().Get("state")
	for range 2 { // the client tries both ways of sending its secret
		provider.QueueError(&mockoidc.ServerError{Code: http.StatusInternalServerError})
	}
	c.Get("/login/sso/callback?code=any&state=" + state).IsRefused().Says("HTTP 500. Try again").Lacks("with the error")
}

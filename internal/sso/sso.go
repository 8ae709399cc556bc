// Package sso asks an OpenID Connect provider who someone is, by the code flow
// with PKCE, state and nonce. Whether they have an account is for package auth.
package sso

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"
)

// ErrUnverified means that the provider does not vouch for the person's email.
var ErrUnverified = errors.New("the identity provider has not verified the email")

// Provider is an OpenID Connect provider, and this portal's registration there.
type Provider struct {
	Issuer, ClientID, ClientSecret, RedirectURL string

	discovered atomic.Pointer[oidc.Provider]
}

// Attempt is what the browser keeps between Begin and Finish.
type Attempt struct{ State, Nonce, Verifier string }

// Person is who the provider says signed in.
type Person struct{ Email, Name string }

// discover is put off until first use, so the portal starts while the provider
// is down.
func (p *Provider) discover(ctx context.Context) (context.Context, *oidc.Provider, *oauth2.Config, error) {
	ctx = oidc.ClientContext(ctx, &http.Client{Timeout: 10 * time.Second})
	provider := p.discovered.Load()
	if provider == nil {
		var err error
		if provider, err = oidc.NewProvider(ctx, p.Issuer); err != nil {
			return nil, nil, nil, fmt.Errorf("discovering the identity provider: %w", err)
		}
		p.discovered.Store(provider)
	}
	return ctx, provider, &oauth2.Config{
		ClientID: p.ClientID, ClientSecret: p.ClientSecret, RedirectURL: p.RedirectURL,
		Endpoint: provider.Endpoint(), Scopes: []string{oidc.ScopeOpenID, "email", "profile"},
	}, nil
}

// Begin returns the address to send the browser to.
func (p *Provider) Begin(ctx context.Context) (string, Attempt, error) {
	_, _, config, err := p.discover(ctx)
	if err != nil {
		return "", Attempt{}, err
	}
	a := Attempt{State: rand.Text(), Nonce: rand.Text(), Verifier: oauth2.GenerateVerifier()}
	return config.AuthCodeURL(a.State, oidc.Nonce(a.Nonce), oauth2.S256ChallengeOption(a.Verifier)), a, nil
}

// Finish checks what the browser brought back.
func (p *Provider) Finish(ctx context.Context, a Attempt, state, code string) (Person, error) {
	if a.State == "" || subtle.ConstantTimeCompare([]byte(a.State), []byte(state)) != 1 {
		return Person{}, errors.New("the state does not match")
	}
	if code == "" {
		return Person{}, errors.New("the identity provider declined")
	}
	ctx, provider, config, err := p.discover(ctx)
	if err != nil {
		return Person{}, err
	}
	token, err := config.Exchange(ctx, code, oauth2.VerifierOption(a.Verifier))
	if refused, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		// Its text can quote the client secret.
		return Person{}, fmt.Errorf("exchanging the code: HTTP %d, %.40q", refused.Response.StatusCode, refused.ErrorCode)
	} else if err != nil {
		return Person{}, fmt.Errorf("exchanging the code: %w", err)
	}
	raw, _ := token.Extra("id_token").(string)
	id, err := provider.Verifier(&oidc.Config{ClientID: p.ClientID}).Verify(ctx, raw)
	if err != nil {
		return Person{}, err
	}
	if id.Nonce != a.Nonce {
		return Person{}, errors.New("the nonce does not match")
	}
	return personOf(id)
}

func personOf(id *oidc.IDToken) (Person, error) {
	var claims struct {
		Email    string          `json:"email"`
		Name     string          `json:"name"`
		Verified json.RawMessage `json:"email_verified"` // some providers send a string
	}
	if err := id.Claims(&claims); err != nil {
		return Person{}, err
	}
	if claims.Email == "" || strings.Trim(string(claims.Verified), `"`) != "true" {
		return Person{}, ErrUnverified
	}
	return Person{claims.Email, claims.Name}, nil
}

// Package sso asks an OpenID Connect provider who someone is, by the code flow
// with PKCE, state and nonce. Whether they have an account is for package auth.
package sso

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/subtle"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"sync/atomic"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"
)

const googleIssuer = "https://accounts.google.com"

// Provider is an OpenID Connect provider, and this portal's registration there.
// Every error of its methods is a *Failure.
type Provider struct {
	Issuer, ClientID, ClientSecret, RedirectURL string
	// TrustEmail takes an email as verified if the provider says nothing either way.
	TrustEmail bool

	discovered atomic.Pointer[oidc.Provider]
}

// Attempt is what the browser keeps between Begin and Finish.
type Attempt struct{ State, Nonce, Verifier string }

func withTimeout(ctx context.Context) context.Context {
	return oidc.ClientContext(ctx, &http.Client{Timeout: 10 * time.Second})
}

// discover is put off until first use, so the portal starts while the provider
// is down.
func (p *Provider) discover(ctx context.Context) (*oidc.Provider, error) {
	if provider := p.discovered.Load(); provider != nil {
		return provider, nil
	}
	provider, err := oidc.NewProvider(ctx, p.Issuer)
	if mismatch, ok := errors.AsType[*oidc.IssuerMismatchError](err); ok {
		return nil, wrongIssuer(p.Issuer, mismatch.Discovered)
	}
	if err != nil {
		return nil, discoveryFailed(p.Issuer, err)
	}
	p.discovered.Store(provider)
	return provider, nil
}

func (p *Provider) config(provider *oidc.Provider) *oauth2.Config {
	return &oauth2.Config{
		ClientID:     p.ClientID,
		ClientSecret: p.ClientSecret,
		RedirectURL:  p.RedirectURL,
		Endpoint:     provider.Endpoint(),
		Scopes:       []string{oidc.ScopeOpenID, "email", "profile"},
	}
}

// Begin returns the address to send the browser to. With askAgain, the provider
// is told not to go by the session that it may still have.
func (p *Provider) Begin(ctx context.Context, askAgain bool) (string, Attempt, error) {
	provider, err := p.discover(withTimeout(ctx))
	if err != nil {
		return "", Attempt{}, err
	}
	a := Attempt{State: rand.Text(), Nonce: rand.Text(), Verifier: oauth2.GenerateVerifier()}
	options := []oauth2.AuthCodeOption{oidc.Nonce(a.Nonce), oauth2.S256ChallengeOption(a.Verifier)}
	if askAgain {
		options = append(options, oauth2.SetAuthURLParam("prompt", p.prompt()))
	}
	return p.config(provider).AuthCodeURL(a.State, options...), a, nil
}

func (p *Provider) prompt() string {
	if p.Issuer == googleIssuer {
		return "select_account" // "login" is not among the values that Google documents
	}
	return "login"
}

// Finish checks the query that the browser brought back.
func (p *Provider) Finish(ctx context.Context, a Attempt, answer url.Values) (Person, error) {
	if err := p.checkAnswer(a, answer); err != nil {
		return Person{}, err
	}
	ctx = withTimeout(ctx)
	provider, err := p.discover(ctx)
	if err != nil {
		return Person{}, err
	}
	token, err := p.config(provider).Exchange(ctx, answer.Get("code"), oauth2.VerifierOption(a.Verifier))
	if err != nil {
		return Person{}, exchangeFailed(err)
	}
	stated, err := p.readIDToken(ctx, provider, token, a.Nonce)
	if err != nil {
		return Person{}, err
	}
	if !stated.incomplete() || provider.UserInfoEndpoint() == "" {
		return p.personOf(stated), nil
	}
	// The ID token has said who this is, so a failure from here on puts only the email in doubt.
	more, failure := readUserInfo(ctx, provider, token)
	if failure == nil {
		if more.Subject != stated.Subject {
			return Person{}, errOtherSubject
		}
		failure = stated.add(more)
	}
	person := p.personOf(stated)
	person.Unproven = cmp.Or(failure, person.Unproven)
	return person, nil
}

func (p *Provider) checkAnswer(a Attempt, answer url.Values) error {
	sameState := subtle.ConstantTimeCompare([]byte(a.State), []byte(answer.Get("state"))) == 1
	switch {
	case a.State == "" || !sameState:
		return errOtherAttempt
	case answer.Has("iss") && !p.isIssuer(answer.Get("iss")):
		return wrongIssuer(p.Issuer, answer.Get("iss"))
	case answer.Has("error"):
		return declined(answer.Get("error"), answer.Get("error_description"))
	case answer.Get("code") == "":
		return errNoCode
	}
	return nil
}

// isIssuer allows for Google, which may leave the scheme out.
func (p *Provider) isIssuer(name string) bool {
	return name == p.Issuer || p.Issuer == googleIssuer && "https://"+name == googleIssuer
}

func (p *Provider) readIDToken(ctx context.Context, provider *oidc.Provider, token *oauth2.Token, nonce string) (claims, error) {
	raw, _ := token.Extra("id_token").(string)
	// The issuer is checked below, where a wrong one can be named.
	verifier := provider.Verifier(&oidc.Config{ClientID: p.ClientID, SkipIssuerCheck: true})
	id, err := verifier.Verify(ctx, raw)
	switch {
	case err != nil:
		return claims{}, badIDToken(err)
	case !p.isIssuer(id.Issuer):
		return claims{}, wrongIssuer(p.Issuer, id.Issuer)
	case id.Nonce != nonce:
		return claims{}, errOtherAttempt
	case id.Subject == "":
		return claims{}, errNoSubject
	}
	var stated claims
	if err := id.Claims(&stated); err != nil {
		return claims{}, badIDToken(err)
	}
	// The verifier asks only that we are among the audience. OpenID Connect Core 3.1.3.7 asks for more.
	isOther := func(client string) bool { return client != p.ClientID }
	if slices.ContainsFunc(id.Audience, isOther) || stated.Party != "" && isOther(stated.Party) {
		return claims{}, errOtherClient
	}
	return stated, nil
}

func readUserInfo(ctx context.Context, provider *oidc.Provider, token *oauth2.Token) (claims, *Failure) {
	info, err := provider.UserInfo(ctx, oauth2.StaticTokenSource(token))
	if err != nil {
		return claims{}, userInfoFailed(err)
	}
	var stated claims
	if err := info.Claims(&stated); err != nil {
		return claims{}, userInfoFailed(err)
	}
	return stated, nil
}

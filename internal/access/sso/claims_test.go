package sso_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"testing"

	"github.com/golang-jwt/jwt/v5"
	"github.com/oauth2-proxy/mockoidc"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
)

// shaped is a person whose ID token and UserInfo hold the JSON members given,
// over those that a provider always sends.
type shaped struct{ token, info string }

func (shaped) ID() string { return "1" }

func (s shaped) Userinfo([]string) ([]byte, error) {
	info := jwt.MapClaims{"sub": s.ID()}
	if err := json.Unmarshal([]byte("{"+s.info+"}"), &info); err != nil {
		return nil, err
	}
	return json.Marshal(info)
}

func (s shaped) Claims(_ []string, usual *mockoidc.IDTokenClaims) (jwt.Claims, error) {
	encoded, err := json.Marshal(usual)
	if err != nil {
		return nil, err
	}
	var claims jwt.MapClaims
	if err := json.Unmarshal(encoded, &claims); err != nil {
		return nil, err
	}
	err = json.Unmarshal([]byte("{"+s.token+"}"), &claims)
	return claims, err
}

func TestEachShapeOfClaims(t *testing.T) {
	t.Parallel()
	const (
		email    = `"email":"agent@test.example"`
		yes      = email + `,"email_verified":true`
		no       = email + `,"email_verified":false`
		in       = "" // no refusal
		denied   = "has not verified your email"
		unstated = "CONSENTDESK_OIDC_TRUST_EMAIL"
	)
	cases := []struct {
		name              string
		person            shaped
		refusal, trusting string
	}{
		{"all in the token", shaped{yes, `"sub":"never asked"`}, in, in},
		{"true as a string", shaped{email + `,"email_verified":"true"`, ""}, in, in},
		{"Entra ID with xms_edov", shaped{email + `,"xms_edov":true`, email}, in, in},
		{"Entra ID without it", shaped{email, email}, unstated, in},
		{"Entra ID with another's domain", shaped{email + `,"xms_edov":false`, email}, denied, denied},
		{"Okta's org server", shaped{email, yes}, in, in},
		{"all in UserInfo", shaped{"", yes}, in, in},
		{"null", shaped{email + `,"email_verified":null`, ""}, unstated, in},
		{"false in the token", shaped{no, yes}, denied, denied},
		{"false as a string", shaped{email + `,"email_verified":"false"`, ""}, denied, denied},
		{"false in UserInfo", shaped{email, no}, denied, denied},
		{"false beside true", shaped{no + `,"xms_edov":true`, ""}, denied, denied},
		{"no email", shaped{"", ""}, "sent no email", "sent no email"},
		{"no subject", shaped{yes + `,"sub":""`, ""}, "no subject", "no subject"},
		{"UserInfo of someone else", shaped{"", yes + `,"sub":"2"`}, "another subject", "another subject"},
		{"UserInfo of another email", shaped{email, `"email":"b@test.example","email_verified":true`}, "another email", "another email"},
		{"UserInfo that fails", shaped{email, "not JSON"}, "UserInfo could not be read", "UserInfo could not be read"},
		{"another issuer", shaped{yes + `,"iss":"https://other.example"`, ""}, `"https://other.example"`, `"https://other.example"`},
		{"another audience", shaped{yes + `,"aud":"other"`, ""}, "could not be verified", "could not be verified"},
		{"a further audience", shaped{yes + `,"aud":["ours","other"],"azp":"ours"`, ""}, "another client", "another client"},
		{"another authorised party", shaped{yes + `,"azp":"other"`, ""}, "another client", "another client"},
		{"our own party", shaped{yes + `,"aud":["ours"],"azp":"ours"`, ""}, in, in},
		{"expired", shaped{yes + `,"exp":1`, ""}, "server's clock", "server's clock"},
	}
	for _, trust := range []bool{false, true} {
		provider, settings := portaltest.IdentityProvider(t)
		provider.ClientID = "ours"
		p := portaltest.Start(t, append(settings, "CONSENTDESK_OIDC_CLIENT_ID=ours", fmt.Sprint("CONSENTDESK_OIDC_TRUST_EMAIL=", trust))...)
		p.Add("agent")
		for _, c := range cases {
			refusal := c.refusal
			if trust {
				refusal = c.trusting
			}
			status := http.StatusForbidden
			if refusal == in {
				status = http.StatusOK
			}
			p.Exec("DELETE FROM identities")
			provider.QueueUser(c.person)
			t.Log(c.name, "trusting:", trust)
			p.Visitor().Get("/login/sso").Is(status).Says(refusal)
		}
	}
}

func TestABoundOperatorNeedsNoEmail(t *testing.T) {
	t.Parallel()
	provider, settings := portaltest.IdentityProvider(t)
	p := portaltest.Start(t, settings...)
	p.Add("agent")
	for _, person := range []shaped{
		{`"email":"agent@test.example","email_verified":true`, ""},
		{`"email":"agent@test.example","email_verified":false`, ""},
		{`"email":"agent@test.example"`, ""},
		{"", ""},
		{"", "not JSON"},
	} {
		provider.QueueUser(person)
		p.Visitor().Get("/login/sso").At("/")
	}
	provider.QueueUser(shaped{`"azp":"other"`, ""})
	p.Visitor().Get("/login/sso").Is(http.StatusForbidden)
}

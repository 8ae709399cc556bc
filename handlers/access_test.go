package handlers_test

import (
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/consentdesk/consentdesk/handlers"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

// leastRoles is written apart from the route table, so that a slip in either shows.
var leastRoles = map[string]string{
	"nobody": "/healthz /readyz /statusz /static/* /login /logout /login/sso /login/sso/callback /setup/:token /invite/:token",
	"agent": "/ /help /login/code /search /search/:token /search/:token/check /search/:token/narrow /search/:token/pass-on /saved /saved/undo-watch-all " +
		"/account /account/password /account/sessions/end /account/codes /account/codes/renew /account/codes/remove " +
		"/consents/:id /consents/:id/refresh /consents/:id/reveal /consents/:id/save /consents/:id/unsave /consents/:id/pass-on " +
		"/consents/:id/customer /consents/:id/customer/check /consents/:id/customer/confirm /consents/:id/customer/pass-on " +
		"/consents/:id/customer/statement /requests/new /requests/:reference /requests/:reference/note /requests/:reference/cancel",
	"supervisor": "/consents/:id/evidence /consents/:id/withdraw /consents/:id/withdraw/dismiss /consents/:id/pass-on/dismiss " +
		"/consents/:id/customer/evidence /requests /requests/export.csv /requests/:reference/withdraw /requests/:reference/close " +
		"/requests/stopped /requests/withdraw /requests/batches/:batch " +
		"/lists /lists/column /lists/:list /lists/:list/start /lists/:list/cancel /lists/:list/watch /lists/:list/delete " +
		"/lists/:list/result.csv /lists/:list/result.xlsx /audit /audit/export.csv /directory /directory/export.csv /directory/check " +
		"/imports /imports/column /imports/start /imports/:import /imports/:import/refused.csv /imports/:import/notes.csv",
	"admin": "/operators /operators/:operator/role /operators/:operator/disable /operators/:operator/enable /operators/:operator/reset " +
		"/operators/:operator/name /operators/:operator/remove /operators/:operator/sessions/end /status /deliveries /deliveries/test /deliveries/:delivery/retry /erase " +
		"/search/:token/erase /consents/:id/customer/erase /keys /keys/revoke",
}

func TestEveryRouteAsEveryRole(t *testing.T) {
	t.Parallel()
	roles, parameter := []string{"nobody", "agent", "supervisor", "admin"}, regexp.MustCompile(`:\w+|\*`)
	for rank, role := range roles {
		p := portaltest.Start(t, "CONSENTDESK_ALLOW_WITHDRAWAL=true")
		c := p.Visitor()
		for _, route := range handlers.Routes() {
			method, pattern, _ := strings.Cut(route, " ")
			needed := slices.IndexFunc(roles, func(role string) bool { return slices.Contains(strings.Fields(leastRoles[role]), pattern) })
			if needed < 0 {
				t.Fatalf("%s has no rule in this test", route)
			}
			if rank > 0 && c.Staying().Get("/help").Status != http.StatusOK {
				c = p.SignIn(role)
			}
			page, err := c.Staying().Send(method, parameter.ReplaceAllString(pattern, samples.Active), "", nil)
			portaltest.Must(t, err)

			got, want := "let in", "let in"
			switch {
			case page.Status == http.StatusForbidden:
				got = "forbidden"
			case page.Status >= http.StatusInternalServerError:
				got = "failed"
			case strings.HasPrefix(page.Header.Get("Location"), "/login") && pattern != "/logout":
				got = "sent to sign in"
			}
			if rank == 0 && needed > 0 {
				want = "sent to sign in"
			} else if rank < needed {
				want = "forbidden"
			}
			portaltest.Equal(t, route+" as "+role, got, want)
		}
	}
}

func TestNextNeverLeadsToAnotherSite(t *testing.T) {
	t.Parallel()
	c := portaltest.Start(t).SignIn("agent").Staying()
	for next, want := range map[string]string{
		"/saved?page=2": "/saved?page=2", "": "/", "https://other.example/": "/", "//other.example": "/", `/\other.example`: "/",
		"/\t/other.example": "/", "javascript:alert(1)": "/", "other.example": "/", "/a\r\nSet-Cookie: a=b": "/",
	} {
		portaltest.Equal(t, next, c.Get("/login?next="+url.QueryEscape(next)).Header.Get("Location"), want)
	}
	page := c.Post("/login", "email", portaltest.Email("agent"), "password", portaltest.Password, "next", "//other.example")
	portaltest.Equal(t, "after signing in", page.Header.Get("Location"), "/")
}

func TestSigningInCarriesTheAddressButNoSearchText(t *testing.T) {
	t.Parallel()
	c := portaltest.Start(t).Visitor()
	for path, want := range map[string]string{
		"/consents/" + samples.AtNight + "?on=2026-03-04": "/consents/" + samples.AtNight + "?on=2026-03-04",
		"/search?q=ticket+about+" + samples.Active:        "/consents/" + samples.Active,
		"/search?q=9000004321":                            "/",
		"/saved?q=a@example.com":                          "/saved",
	} {
		portaltest.Equal(t, path, c.Get(path).Attr("[name=next]", "value"), want)
	}
}

func TestCrossSitePostsAreRefused(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c := p.SignIn("agent")
	for _, header := range []http.Header{{"Sec-Fetch-Site": {"cross-site"}}, {"Sec-Fetch-Site": {"same-site"}}, {"Origin": {"https://other.example"}}} {
		c.Header = header
		c.Post("/consents/" + samples.Active + "/save").Is(http.StatusForbidden)
		c.Post("/login", "email", portaltest.Email("agent"), "password", portaltest.Password).Is(http.StatusForbidden)
	}
	p.Holds(0, "saved_lookups")
}

func TestPagesAreNotKeptAndRunNoInlineScript(t *testing.T) {
	t.Parallel()
	c := portaltest.Start(t).SignIn("agent")
	for _, path := range []string{"/", "/consents/" + samples.Active, "/nowhere"} {
		header := c.Get(path).Header
		portaltest.TextOf(t, header.Get("Content-Security-Policy")).Has("default-src 'none'", "frame-ancestors 'none'").Lacks("unsafe")
		portaltest.Equal(t, "caching", header.Get("Cache-Control"), "no-store")
	}
}

func TestBehindATLSProxyThatRewritesHost(t *testing.T) {
	t.Parallel()
	for trusted, wantClient := range map[string]string{"127.0.0.0/8": "198.51.100.7", "": "127.0.0.1", "10.0.0.0/8": "127.0.0.1"} {
		p := portaltest.New(t)
		proxy := httptest.NewTLSServer(&httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) {
			r.SetURL(&url.URL{Scheme: "http", Host: strings.TrimPrefix(p.URL, "http://")})
			r.SetXForwarded()
			r.Out.Header.Set("X-Forwarded-For", "192.0.2.66, 198.51.100.7") // what the client claimed, then what a proxy saw
		}})
		t.Cleanup(proxy.Close)
		p.Set("CONSENTDESK_PUBLIC_URL="+proxy.URL, "CONSENTDESK_TRUSTED_PROXIES="+trusted)
		p.Start("serve")
		p.Add("agent")

		c := p.Visitor()
		c.Base, c.HTTP.Transport = proxy.URL, proxy.Client().Transport
		c.Header.Set("Origin", proxy.URL)
		signIn := c.Staying().Post("/login", "email", portaltest.Email("agent"), "password", portaltest.Password).Is(http.StatusSeeOther)
		portaltest.TextOf(t, signIn.Header.Get("Set-Cookie")).Has("Secure", "HttpOnly", "SameSite=Lax")
		c.Post("/consents/"+samples.Active+"/save", "note", "Through the proxy").Verdict("valid").Says("Through the proxy")
		p.Holds(1, "audit_log WHERE action = 'save' AND address = '"+wantClient+"'")
		portaltest.TextOf(t, p.Log()).Has(`"client":"` + wantClient).Lacks("192.0.2.66")
	}
}

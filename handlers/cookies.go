package handlers

import (
	"cmp"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/gorilla/securecookie"
	"github.com/gorilla/sessions"
	"github.com/labstack/echo/v4"
)

const (
	// sessionCookie holds only a token for a row in the database.
	sessionCookie = "consentdesk_session"
	// lastOperatorCookie outlasts the session, and says whose a form is that is sent too late.
	lastOperatorCookie = "consentdesk_last_operator"
	interruptionCookie = "consentdesk_unsent"
	flashCookie        = "consentdesk_flash"
	ssoCookie          = "consentdesk_sso"
	// invitationCookie takes the first admin from the set-up page to single sign-on.
	invitationCookie = "consentdesk_invitation"
)

const (
	// shortLife is that of a cookie which only carries something to the next page.
	shortLife = 10 * time.Minute
	// lastOperatorGrace lets a page that was left open over a weekend give its text back.
	lastOperatorGrace = 7 * 24 * time.Hour
)

// cookies keeps one signed and encrypted text in each cookie.
type cookies struct {
	store   *sessions.CookieStore
	lives   map[string]time.Duration // by name, where it is not shortLife
	https   bool
	proxies []*net.IPNet
}

func newCookies(o Site) cookies {
	sessionLife := o.Auth.Policy().Lifetime + time.Second
	lives := map[string]time.Duration{
		sessionCookie:      sessionLife,
		interruptionCookie: sessionLife,
		lastOperatorCookie: sessionLife + lastOperatorGrace,
	}

	store := sessions.NewCookieStore(o.Keys.Derive("cookie signing"), o.Keys.Derive("cookie sealing"))
	// Lax, since Strict would sign out everyone who follows a link from a ticket.
	store.Options = &sessions.Options{Path: "/", HttpOnly: true, SameSite: http.SameSiteLaxMode}
	store.MaxAge(int(lives[lastOperatorCookie].Seconds())) // no older cookie is decoded
	store.Codecs[0].(*securecookie.SecureCookie).SetSerializer(textOnly{})
	return cookies{store, lives, o.BaseURL.Scheme == "https", o.TrustedProxies}
}

// textOnly stands in for gob, which would build a decoder on every request.
type textOnly struct{}

func (textOnly) Serialize(values any) ([]byte, error) {
	return []byte(values.(map[any]any)[""].(string)), nil
}

func (textOnly) Deserialize(text []byte, values any) error {
	(*values.(*map[any]any))[""] = string(text)
	return nil
}

func (j cookies) secure(c echo.Context) bool {
	if j.https || c.Request().Header.Get(echo.HeaderXForwardedProto) != "https" {
		return j.https
	}
	return isProxy(j.proxies, echo.ExtractIPDirect()(c.Request()))
}

// read treats a cookie that cannot be decoded as absent.
func (j cookies) read(c echo.Context, name string) string {
	if !strings.Contains(c.Request().Header.Get(echo.HeaderCookie), name) { // most are absent, and this spares parsing the header
		return ""
	}
	session, _ := j.store.New(c.Request(), name)
	text, _ := session.Values[""].(string)
	return text
}

// write deletes the cookie if text is empty.
func (j cookies) write(c echo.Context, name, text string) error {
	options := *j.store.Options
	options.Secure = j.secure(c)
	options.MaxAge = int(cmp.Or(j.lives[name], shortLife).Seconds())
	if text == "" {
		options.MaxAge = -1
	}
	session := sessions.NewSession(j.store, name)
	session.Options, session.Values[""] = &options, text
	return session.Save(c.Request(), c.Response())
}

// take reads a cookie that is good for one use.
func (j cookies) take(c echo.Context, name string) (string, error) {
	if text := j.read(c, name); text != "" {
		return text, j.write(c, name, "")
	}
	return "", nil
}

func (j cookies) token(c echo.Context) string { return j.read(c, sessionCookie) }

// redirectWithFlash redirects to a page that says, once, what was done.
func redirectWithFlash(c echo.Context, path, message string) error {
	if err := stateOf(c).cookies.write(c, flashCookie, message); err != nil {
		return err
	}
	return redirect(c, path)
}

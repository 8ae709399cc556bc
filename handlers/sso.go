package handlers

import (
	"encoding/json"
	"errors"
	"net/http"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/access/sso"
	"github.com/consentdesk/consentdesk/internal/audit"
)

const (
	// Each sign-in under way has a cookie of its own, named for its state, so that
	// tabs do not spoil each other's.
	pendingCookiePrefix = ssoCookie + "_"
	// maxPending keeps abandoned ones from outgrowing a proxy's room for headers.
	maxPending = 8

	// askAgainCookie marks a browser in which someone has signed in before. The provider
	// may still have that person's session, so it is told to ask who is there.
	askAgainCookie  = "consentdesk_ask_again"
	askAgainSeconds = 365 * 24 * 60 * 60
)

type ssoPages struct {
	signIn   signInPages
	provider *sso.Provider
	log      *audit.Log
}

// pendingSignIn is kept in a cookie while the browser is at the provider.
type pendingSignIn struct {
	Attempt    sso.Attempt
	Next       string
	Invitation string
}

func (h ssoPages) begin(c echo.Context) error {
	if h.provider == nil {
		return echo.ErrNotFound
	}
	next := safeNext(c.QueryParam("next"))
	invitation, err := h.invitation(c)
	if err != nil {
		return err
	}
	// A session that an earlier release began has left no cookie but its own.
	usedBefore := len(c.Request().CookiesNamed(askAgainCookie)) > 0 || len(c.Request().CookiesNamed(sessionCookie)) > 0
	// An invitation must not bind whoever happens to be signed in at the provider.
	askAgain := usedBefore || invitation != ""
	address, attempt, err := h.provider.Begin(ctxOf(c), askAgain)
	if failure, ok := errors.AsType[*sso.Failure](err); ok {
		stateOf(c).err = failure
		return renderAs(c, http.StatusBadGateway, h.signIn.page("", next)(failure.Message()))
	}
	if err != nil {
		return err
	}
	if err := h.keepPending(c, pendingSignIn{attempt, next, invitation}); err != nil {
		return err
	}
	return redirect(c, address)
}

// invitation returns the token of the invitation that the sign-in is for, or "".
func (h ssoPages) invitation(c echo.Context) (string, error) {
	token := c.QueryParam("invitation")
	if token == "" {
		return stateOf(c).cookies.take(c, invitationCookie)
	}
	_, err := h.signIn.auth.Invited(ctxOf(c), token)
	return token, err
}

func (h ssoPages) keepPending(c echo.Context, pending pendingSignIn) error {
	for earlier := pendingCookies(c); len(earlier) >= maxPending; earlier = earlier[1:] {
		if err := stateOf(c).cookies.write(c, earlier[0], ""); err != nil {
			return err
		}
	}
	encoded, err := json.Marshal(pending)
	if err != nil {
		return err
	}
	return stateOf(c).cookies.write(c, pendingCookiePrefix+pending.Attempt.State, string(encoded))
}

// pendingCookies names the sign-ins under way. Browsers send the oldest first.
func pendingCookies(c echo.Context) []string {
	var names []string
	for _, cookie := range c.Cookies() {
		if strings.HasPrefix(cookie.Name, pendingCookiePrefix) {
			names = append(names, cookie.Name)
		}
	}
	return names
}

func (h ssoPages) finish(c echo.Context) error {
	if h.provider == nil {
		return echo.ErrNotFound
	}
	if len(pendingCookies(c)) == 0 {
		return renderAs(c, http.StatusBadRequest, h.signIn.page("", "")("That sign-in took too long, or began in another browser. Try again."))
	}
	pending, err := h.takePending(c)
	if err != nil {
		return err
	}
	person, err := h.provider.Finish(ctxOf(c), pending.Attempt, c.QueryParams())
	if err != nil {
		return h.refuse(c, pending, err)
	}
	token, err := h.signIn.auth.SignInVerified(ctxOf(c), visitor(c), person, pending.Invitation)
	if err != nil {
		// The provider would otherwise offer the refused account again, unasked.
		stateOf(c).cookies.setAskAgain(c)
		return h.refuse(c, pending, err)
	}
	return h.signIn.startSession(c, token, pending.Next)
}

// takePending returns the zero value, which no answer matches, for an unknown state.
func (h ssoPages) takePending(c echo.Context) (pendingSignIn, error) {
	var pending pendingSignIn
	kept, err := stateOf(c).cookies.take(c, pendingCookiePrefix+c.QueryParam("state"))
	if err != nil || kept == "" {
		return pending, err
	}
	err = json.Unmarshal([]byte(kept), &pending)
	return pending, err
}

func (h ssoPages) refuse(c echo.Context, pending pendingSignIn, err error) error {
	page := h.signIn.page("", pending.Next)
	failure, ok := errors.AsType[*sso.Failure](err)
	if !ok {
		return retry(c, err, page)
	}
	stateOf(c).err = failure
	event := audit.Event{Action: audit.SignIn, Outcome: "failed", Detail: "single sign-on: " + failure.Reason}
	if err := h.log.Record(ctxOf(c), actor(c), event); err != nil {
		return err
	}
	return renderAs(c, http.StatusForbidden, page(failure.Message()))
}

// setAskAgain sets a cookie that is not signed, since it must outlast sessions and
// keys, and can only make the provider stricter.
func (j cookies) setAskAgain(c echo.Context) {
	c.SetCookie(&http.Cookie{ //nolint:gosec // Secure is set wherever the portal is served over TLS
		Name:     askAgainCookie,
		Value:    "1",
		Path:     "/",
		MaxAge:   askAgainSeconds,
		Secure:   j.secure(c),
		HttpOnly: true,
		SameSite: http.SameSiteLaxMode,
	})
}

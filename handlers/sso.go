package handlers

import (
	"encoding/json"
	"errors"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/sso"
)

type ssoPages struct {
	signIn   signInPages
	provider *sso.Provider
	log      *audit.Log
}

// ssoTrip is kept in a cookie while the browser is at the provider.
type ssoTrip struct {
	Attempt sso.Attempt
	Next    string
}

func (h ssoPages) begin(c echo.Context) error {
	if h.provider == nil {
		return echo.ErrNotFound
	}
	next := safeNext(c.QueryParam("next"))
	address, attempt, err := h.provider.Begin(ctxOf(c))
	if err != nil {
		stateOf(c).err = err
		return renderAs(c, http.StatusBadGateway, h.signIn.page("", next)("The identity provider cannot be reached. Try again, or tell an admin."))
	}
	trip, err := json.Marshal(ssoTrip{attempt, next})
	if err != nil {
		return err
	}
	if err := stateOf(c).cookies.write(c, ssoCookie, string(trip)); err != nil {
		return err
	}
	return redirect(c, address)
}

func (h ssoPages) finish(c echo.Context) error {
	if h.provider == nil {
		return echo.ErrNotFound
	}
	kept, err := stateOf(c).cookies.take(c, ssoCookie)
	if err != nil {
		return err
	}
	var trip ssoTrip
	if json.Unmarshal([]byte(kept), &trip) != nil {
		return renderAs(c, http.StatusBadRequest, h.signIn.page("", "")("That sign-in took too long, or began in another browser. Try again."))
	}
	person, err := h.provider.Finish(ctxOf(c), trip.Attempt, c.QueryParam("state"), c.QueryParam("code"))
	if err != nil {
		return h.refuse(c, trip.Next, err)
	}
	token, err := h.signIn.auth.SignInVerified(ctxOf(c), visitor(c), person.Email, person.Name)
	if err != nil {
		return retry(c, err, h.signIn.page("", trip.Next))
	}
	return h.signIn.enter(c, token, trip.Next)
}

func (h ssoPages) refuse(c echo.Context, next string, cause error) error {
	stateOf(c).err = cause
	wrong := "Single sign-on did not succeed. Try again, or tell an admin."
	if errors.Is(cause, sso.ErrUnverified) {
		wrong = "Your identity provider has not verified your email, so it cannot be used here."
	}
	if err := h.log.Record(ctxOf(c), actor(c), audit.Event{Action: audit.SignIn, Outcome: "failed", Detail: "single sign-on"}); err != nil {
		return err
	}
	return renderAs(c, http.StatusForbidden, h.signIn.page("", next)(wrong))
}

package handlers

import (
	"cmp"

	"github.com/labstack/echo/v4"
)

const unsentCookie = "consentdesk_unsent"

// unsentNews says what a post would have done, where that matters most.
//
//nolint:gosec // routes, and no credentials
var unsentNews = map[string]string{
	"/consents/:id/pass-on":         "The customer’s request was not passed on.",
	"/search/:token/pass-on":        "The customer’s request was not passed on.",
	customerRoute + "/pass-on":      "The customer’s request was not passed on.",
	customerRoute + "/erase":        "No data was erased.",
	"/requests/:reference/withdraw": "Nothing was withdrawn.",
	"/consents/:id/withdraw":        "The consent was not withdrawn.",
	"/consents/:id/save":            "The lookup and its note were not saved.",
	"/erase":                        "No data was erased.",
	"/search/:token/check":          "Nothing was checked.",
	"/search/:token/erase":          "No data was erased.",
}

// sendToSignIn leaves word of a form that is dropped, for when they are back in.
func sendToSignIn(c echo.Context, path string) error {
	if c.Request().Method == post {
		news := cmp.Or(unsentNews[c.Path()], "The form was not acted on.")
		text := "Your session had ended, so nothing was sent. " + news + " Please do it again."
		if err := stateOf(c).cookies.write(c, unsentCookie, text); err != nil {
			return err
		}
	}
	return redirect(c, withNext(path, returnTo(c)))
}

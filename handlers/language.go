package handlers

import (
	"cmp"
	"net/http"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/consent/reply"
	"github.com/consentdesk/consentdesk/views"
)

// The cookie holds a language's tag and nothing else, so it is not encrypted.
const (
	languageCookie = "consentdesk_language"
	languageMemory = 365 * 24 * time.Hour
)

// askedLanguage returns the tag in the address or the menu. A form without the menu
// sends the language that its page showed.
func askedLanguage(c echo.Context) string { return cmp.Or(field(c, "lang"), field(c, "lang_shown")) }

// writeReply writes a reply in the language that the address or the form names, or else
// in the one that was last chosen in this browser.
func writeReply(c echo.Context, languages *reply.Languages, scope reply.Scope, statements ...reply.Statement) views.Reply {
	asked := askedLanguage(c)
	language, known := languages.Find(asked)
	if asked == "" {
		language = rememberedLanguage(c, languages)
	}

	zone := stateOf(c).frame.Zone
	r := views.Reply{
		Text:      languages.Write(language, zone, scope, statements...),
		Language:  language,
		Languages: languages.All(),
		Asked:     known,
		NoWording: asked != "" && !known,
	}
	if language.Tag != reply.English {
		english, _ := languages.Find(reply.English)
		r.English = languages.Write(english, zone, scope, statements...)
	}
	return r
}

func rememberedLanguage(c echo.Context, languages *reply.Languages) *reply.Language {
	tag := reply.English
	if cookie, err := c.Cookie(languageCookie); err == nil {
		tag = cookie.Value
	}
	language, _ := languages.Find(tag)
	return language
}

// rememberLanguage makes a language that the operator picked in the menu the default in
// this browser. The form also sends a language that came from a link, with every one of
// its buttons. That is the language already shown, and it must not reach the next caller.
func rememberLanguage(c echo.Context, languages *reply.Languages) {
	language, known := languages.Find(field(c, "lang"))
	if !known || language.Tag == field(c, "lang_shown") {
		return
	}
	c.SetCookie(&http.Cookie{ //nolint:gosec // Secure is set wherever the portal has https
		Name:     languageCookie,
		Value:    language.Tag,
		Path:     "/",
		MaxAge:   int(languageMemory.Seconds()),
		HttpOnly: true,
		Secure:   stateOf(c).cookies.secure(c),
		SameSite: http.SameSiteLaxMode,
	})
}

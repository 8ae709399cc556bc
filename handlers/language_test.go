package handlers_test

import (
	"net/http"
	"testing"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
)

// pickLanguage posts the page's form as its Change language button does.
func pickLanguage(c *portaltest.Client, page *portaltest.Page, tag string) *portaltest.Page {
	return c.Post(page.URL.Path, "lang", tag, "lang_shown", page.Attr("[name=lang_shown]", "value")).Is(http.StatusOK)
}

func TestALinksLanguageIsForThatViewOnly(t *testing.T) {
	t.Parallel()
	c := withCaller(t).SignIn("agent")
	c.Submit(c.Get(caller+"?lang=ta"), "form[action$='/check']").Is(http.StatusOK).At(caller + "?lang=ta")
	for _, path := range []string{"/consents/" + one, caller} {
		page := c.Get(path + "?lang=ta").Lacks("data-remembered")
		portaltest.Equal(t, "the link to copy", page.Attr("#link", "href"), path+"?lang=ta")
		portaltest.Equal(t, "after another button", pickLanguage(c, page, "ta").Attr("#reply", "lang"), "ta")

		next := c.Get(path)
		portaltest.Equal(t, "the next view", []string{next.Attr("#reply", "lang"), next.Attr("#link", "href")}, []string{"en", path})
	}
}

func TestALanguagePickedInTheMenuIsRememberedAndThePageSaysSo(t *testing.T) {
	t.Parallel()
	c := withCaller(t).SignIn("agent")
	c.Post(caller + "/check").Is(http.StatusOK)
	for _, path := range []string{"/consents/" + one, caller} {
		pickLanguage(c, c.Get(path), "hi").At(path + "?lang=hi")
		c.Get(path + "?lang=ta")

		next := c.Get("/consents/" + four)
		next.In("[data-remembered]").Has("Hindi")
		portaltest.Equal(t, "the link to copy", next.Attr("#link", "href"), "/consents/"+four+"?lang=hi")

		pickLanguage(c, c.Get(path), "en")
		portaltest.Equal(t, "after picking English", c.Get(path).Lacks("data-remembered").Attr("#reply", "lang"), "en")
	}
}

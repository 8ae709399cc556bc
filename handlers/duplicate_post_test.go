package handlers_test

import (
	"net/http"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

func TestAFormThatIsSentAgainActsOnce(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t, portaltest.NewReceiver(t, http.StatusOK).Settings...)
	c := p.SignIn("admin")
	for _, form := range []struct {
		page, action string
		fields       []string
		undo         func()
		rows         string
	}{
		{"/deliveries", "/deliveries/test", nil, func() {}, "deliveries"},
		{"/lists", "/lists", []string{"ids", samples.Active}, func() {}, "lists"},
		{"/keys", "/keys", []string{"name", "crm", "scope", "check"}, func() { p.Run("apikey", "revoke", "crm") }, "api_keys"},
		{"/operators", "/operators", []string{"email", "a@test.example", "role", "agent"}, func() { p.Run("operator", "remove", "a@test.example") }, "operators"},
	} {
		page, selector := c.Get(form.page), "form[action='"+form.action+"']"
		c.Submit(page, selector, form.fields...).Is(http.StatusOK)
		form.undo()
		p.Advance(time.Minute)
		c.Submit(page, selector, form.fields...).Is(http.StatusConflict).Says("already been sent")
		p.Holds(1, form.rows)
	}
}

func TestADoubleClickActsOnceAndStillShowsTheAnswer(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c := p.SignIn("admin")
	token := c.Get("/operators").Attr("[action='/operators'] [name=once]", "value")
	fields := []string{"once", token, "email", "new@test.example", "role", "agent"}

	pages := make([]*portaltest.Page, 4)
	var clicks errgroup.Group
	for i := range pages {
		clicks.Go(func() (err error) {
			pages[i], err = c.TryPost("/operators", fields...)
			return err
		})
	}
	portaltest.Must(t, clicks.Wait())
	link := pages[0].In("#invitation").Match(`/invite/\w+`)
	for _, page := range pages {
		page.In("#invitation").Has(link)
	}
	p.Visitor().Get(link).Is(http.StatusOK)
	p.Holds(2, "operators")
	p.SignIn("admin").Post("/operators", fields...).Is(http.StatusConflict).Lacks(link)
}

func TestAFormThatFailedOrChangedIsNoRepeat(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c := p.SignIn("admin")
	p.Key("crm", "check")
	page, form := c.Get("/keys"), "form[action='/keys']"
	c.Submit(page, form, "name", "crm", "scope", "check").Is(http.StatusConflict)
	p.Run("apikey", "revoke", "crm")
	c.Submit(page, form, "name", "crm", "scope", "check").Is(http.StatusOK)
	c.Submit(page, form, "name", "billing", "scope", "check").Is(http.StatusOK)
}

func TestAnOldPageDoesNotRevokeAKeysReplacement(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c := p.SignIn("admin")
	p.Key("crm", "check")
	old := c.Get("/keys")
	c.Post("/keys/revoke", "name", "crm").At("/keys")
	p.Key("crm", "check")
	page := c.Submit(old, "[action='/keys/revoke']").Is(http.StatusConflict).Says("still in use")
	p.Holds(1, "api_keys WHERE revoked_at = 0")
	c.Submit(page, "[action='/keys/revoke']").At("/keys")
	p.Holds(0, "api_keys WHERE revoked_at = 0")
}

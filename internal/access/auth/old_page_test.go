package auth_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
)

func TestReloadingAResetVoidsNothing(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	admin := p.SignIn("admin")
	p.Add("agent")
	page := admin.Get("/operators")
	link := admin.Submit(page, "[action$='2/reset']").In("#invitation").Match(`/invite/\w+`)
	p.Advance(time.Minute)
	admin.Submit(page, "[action$='2/reset']").Is(http.StatusConflict).Says("nothing was done")

	c := p.Visitor()
	c.Post(link, "password", "a new password").At("/")
	p.Restart()
	admin.Submit(page, "[action$='2/reset']").Is(http.StatusConflict)
	portaltest.Equal(t, "the new session", isIn(c), true)
}

func TestNoFormActsOnAnAccountThatHasChanged(t *testing.T) {
	t.Parallel()
	p := startWithSSO(t)
	admin := p.SignIn("admin")
	p.Add("agent")
	invited := admin.Get("/operators")
	c := p.admits("1", agent)
	admin.Submit(invited, "[action$='2/reset']").Is(http.StatusConflict)
	admin.Submit(invited, "[action$='2/remove']").Is(http.StatusConflict)

	old := admin.Get("/operators")
	p.Run("operator", "role", agent, "supervisor")
	for _, action := range []string{"name", "role", "disable", "sessions/end"} {
		admin.Submit(old, "[action$='2/"+action+"']", "name", "Old", "role", "agent").Is(http.StatusConflict)
	}
	c.Get("/audit").At("/audit").Is(http.StatusOK)

	disabled := admin.Post("/operators/2/disable")
	admin.Submit(disabled, "[action$='2/enable']").At("/operators")
	admin.Post("/operators/2/disable")
	p.Advance(time.Minute)
	admin.Submit(disabled, "[action$='2/enable']").Is(http.StatusConflict)
}

func TestARefusedResetChangesNothing(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	admin := p.SignIn("admin")
	addCodes(t, p, admin)
	addCodes(t, p, p.SignIn("agent"))
	admin.Post("/operators/2/disable")
	entries := p.Count("audit_log WHERE action = 'account'")

	admin.Post("/operators/1/reset").Is(http.StatusConflict).Says("yourself")
	admin.Post("/operators/2/reset").Is(http.StatusConflict).Says("disabled")
	p.Refuse("operator", "reset-password", agent, "--remove-totp").Has("disabled")
	p.Holds(2, "operators WHERE code_secret IS NOT NULL AND password_hash != ''")
	p.Holds(entries, "audit_log WHERE action = 'account'")

	admin.Post("/operators/2/enable")
	admin.Post("/operators/2/reset").Is(http.StatusOK)
	p.Holds(0, "recovery_codes WHERE operator_id = 2")
}

func TestSwitchingCodesOffAgainSparesTheNewOnes(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c := p.SignIn("agent")
	addCodes(t, p, c)
	page, form := c.Get("/account"), "[action='/account/codes/remove']"
	c.Submit(page, form, "current", portaltest.Password).At("/account")
	p.Advance(time.Minute)
	addCodes(t, p, c)
	c.Submit(page, form, "current", portaltest.Password).Is(http.StatusConflict)
	p.Holds(1, "operators WHERE code_secret IS NOT NULL")
}

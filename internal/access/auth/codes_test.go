package auth_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/pquerna/otp/totp"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
)

func codeFor(t *testing.T, p *portaltest.Portal, key string) string {
	t.Helper()
	code, err := totp.GenerateCode(key, p.Now())
	portaltest.Must(t, err)
	return code
}

// addCodes switches one-time codes on, and returns their key.
func addCodes(t *testing.T, p *portaltest.Portal, c *portaltest.Client) string {
	t.Helper()
	key := c.Get("/account/codes").In("#key").String()
	c.Post("/account/codes", "code", codeFor(t, p, key)).Is(http.StatusOK)
	return key
}

func TestRequiredCodesMustBeAddedAndEachWorksOnce(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t, "CONSENTDESK_REQUIRE_TOTP=true")
	c := p.SignIn("agent")
	key := c.Get("/saved").At("/account/codes?next=%2Fsaved").In("#key").String()
	c.Post("/account/codes", "code", "not a code").Is(http.StatusBadRequest)
	recovery := strings.Fields(c.Post("/account/codes", "code", codeFor(t, p, key)).In("#recovery").String())
	portaltest.Equal(t, "once added", isIn(c), true)

	enter := func(code string) bool {
		c := p.SignIn("agent")
		portaltest.Equal(t, "with the password alone", isIn(c), false)
		answer := c.Post("/login/code", "code", code)
		if !isIn(c) {
			answer.Is(http.StatusUnauthorized)
		}
		return isIn(c)
	}
	p.Advance(2 * time.Minute)
	code := codeFor(t, p, key)
	portaltest.Equal(t, "a code, twice", []bool{enter(code), enter(code)}, []bool{true, false})
	portaltest.Equal(t, "a recovery code, twice", []bool{enter(strings.ToUpper(recovery[3])), enter(recovery[3])}, []bool{true, false})

	p.Run("operator", "reset-password", agent, "--password-stdin", "--remove-totp")
	p.SignIn("agent").Get("/").At("/account/codes")
	p.Stop()
	p.Stored().Lacks(key, recovery[0])
}

func TestRecoveryCodesAreLoggedCountedAndRenewed(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c := p.SignIn("agent")
	c.Post("/account/codes/renew", "current", portaltest.Password).Is(http.StatusConflict)
	key := c.Get("/account/codes").In("#key").String()
	old := strings.Fields(c.Post("/account/codes", "code", codeFor(t, p, key)).In("#recovery").String())

	c = p.SignIn("agent")
	c.Post("/login/code", "code", old[0]).Is(http.StatusOK)
	p.Holds(1, "audit_log WHERE action = 'sign-in' AND outcome = 'ok' AND detail = 'password and recovery code'")
	c.Get("/account").Says("9 recovery codes left", "Get new recovery codes")

	c.Post("/account/codes/renew", "current", "not the password").Is(http.StatusBadRequest).Says("9 recovery codes left")
	renewed := strings.Fields(c.Post("/account/codes/renew", "current", portaltest.Password).In("#recovery").String())
	c.Get("/account").Says("10 recovery codes left")
	c = p.SignIn("agent")
	c.Post("/login/code", "code", old[1]).Is(http.StatusUnauthorized)
	c.Post("/login/code", "code", renewed[1]).Is(http.StatusOK).At("/")
}

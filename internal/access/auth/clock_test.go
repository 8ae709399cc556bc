package auth_test

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
)

const years = 3 * 365 * 24 * time.Hour

// eachJump moves the clock away and back, in each direction, with and without restarts.
func eachJump(t *testing.T, test func(t *testing.T, p *portaltest.Portal, away, back func())) {
	t.Helper()
	for _, jump := range []time.Duration{years, -years} {
		for _, restart := range []bool{false, true} {
			t.Run(fmt.Sprint(jump, " restart ", restart), func(t *testing.T) {
				t.Parallel()
				p := portaltest.Start(t, "CONSENTDESK_SESSION_IDLE=1h")
				move := func(by time.Duration) {
					if restart {
						p.Stop()
						defer p.Start("serve")
					}
					p.Advance(by)
				}
				test(t, p, func() { move(jump) }, func() { move(-jump) })
			})
		}
	}
}

func TestWhatAWrongClockDatedDoesNotLast(t *testing.T) {
	t.Parallel()
	eachJump(t, func(t *testing.T, p *portaltest.Portal, away, back func()) {
		t.Helper()
		away()
		c := p.SignIn("agent")
		link := p.Run("operator", "add", "new@test.example", "--role", "agent").Match(`/invite/\w+`)
		for range 5 {
			signIn(p.Visitor(), agent, "a wrong guess").Is(http.StatusUnauthorized)
		}
		back()
		signIn(p.Visitor(), agent, portaltest.Password).At("/")
		p.Advance(50 * time.Hour)
		portaltest.Equal(t, "the session", isIn(c), false)
		invitation := p.Visitor().Get(link)
		if invitation.Status == http.StatusOK { // pruning has only now corrected its expiry, so it has one lifetime left
			p.Advance(50 * time.Hour)
			invitation = p.Visitor().Get(link)
		}
		invitation.Is(http.StatusNotFound)
	})
}

func TestASessionAndAnInvitationOutlastAJump(t *testing.T) {
	t.Parallel()
	for _, jump := range []time.Duration{years, -years} {
		p := portaltest.Start(t)
		c := p.SignIn("agent")
		link := p.Run("operator", "add", "new@test.example", "--role", "agent").Match(`/invite/\w+`)
		p.Advance(jump)
		c.Get("/saved")
		p.Visitor().Get(link)
		p.Advance(-jump)
		portaltest.Equal(t, "the session", isIn(c), true)
		p.Visitor().Get(link).Is(http.StatusOK)
	}
}

func TestAnInvitationFromTheFutureGetsIts48Hours(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	p.Advance(years)
	link := p.Run("operator", "add", "new@test.example", "--role", "agent").Match(`/invite/\w+`)
	p.Advance(-years)
	p.Restart()
	portaltest.Eventually(t, "it opens", func() bool { return p.Visitor().Get(link).Status == http.StatusOK })
	p.Advance(49 * time.Hour)
	p.Visitor().Get(link).Is(http.StatusNotFound)
}

func TestOneTimeCodesWorkAgainAfterAJump(t *testing.T) {
	t.Parallel()
	eachJump(t, func(t *testing.T, p *portaltest.Portal, away, back func()) {
		t.Helper()
		away()
		key := addCodes(t, p, p.SignIn("agent"))
		back()
		code := codeFor(t, p, key)
		p.SignIn("agent").Post("/login/code", "code", "000000x").Is(http.StatusUnauthorized)
		p.SignIn("agent").Post("/login/code", "code", code).At("/")
		p.SignIn("agent").Post("/login/code", "code", code).Is(http.StatusUnauthorized)
	})
}

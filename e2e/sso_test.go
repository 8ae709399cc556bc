package e2e

import (
	"bufio"
	"bytes"
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

// startWithOIDCProvider runs the portal beside npm's oidc-provider, which leaves
// the email to UserInfo and keeps a session of its own.
func startWithOIDCProvider(t *testing.T) *portaltest.Portal {
	t.Helper()
	node := exec.CommandContext(t.Context(), "node", "testdata/provider.mjs")
	var complaints bytes.Buffer
	node.Stderr = &complaints
	input, err := node.StdinPipe()
	portaltest.Must(t, err)
	output, err := node.StdoutPipe()
	portaltest.Must(t, err)
	portaltest.Must(t, node.Start())
	t.Cleanup(func() { _ = node.Wait() }) // the test's context kills it

	lines := bufio.NewScanner(output)
	await := func(prefix string) string {
		for lines.Scan() {
			if rest, ok := strings.CutPrefix(lines.Text(), prefix); ok {
				return rest
			}
		}
		err := node.Wait()
		t.Fatalf(`oidc-provider, which "make test" installs, did not start: %v: %s`, err, &complaints)
		return ""
	}
	p := start(t, "serve",
		"CONSENTDESK_OIDC_ISSUER="+await("issuer "),
		"CONSENTDESK_OIDC_CLIENT_ID=consentdesk",
		"CONSENTDESK_OIDC_CLIENT_SECRET=a secret for tests",
		"CONSENTDESK_OIDC_DOMAIN=test.example",
	)
	fmt.Fprintln(input, p.URL+"/login/sso/callback")
	await("ready")
	return p
}

func (b tab) leaveForProvider(from string) {
	b.t.Helper()
	b.open(from)
	b.click("Sign in with single sign-on")
	b.count("[name=login]", 1)
}

func (b tab) signInAtProvider(login string) {
	b.t.Helper()
	b.fill("[name=login]", login)
	b.fill("[name=password]", "any will do")
	b.click("Sign-in")
	b.click("Continue")
}

func TestASharedDeskWithAStockProvider(t *testing.T) {
	t.Parallel()
	b := newTab(t, startWithOIDCProvider(t), true)
	b.leaveForProvider("/consents/" + samples.Active)
	b.click("[ Cancel ]")
	b.see("[role=alert]", "access_denied")
	b.see("[role=alert]", "End-User aborted interaction")
	b.inspect("single-sign-on-declined")

	b.click("Sign in with single sign-on")
	b.signInAtProvider("early")
	b.at("/consents/" + samples.Active)
	b.verdict("valid")
	b.see(".menu", "Invented early")

	b.must(b.Locator(".menu summary").Click())
	b.click("Sign out")
	b.click("Sign in with single sign-on")
	b.signInAtProvider("late")
	b.see(".menu", "Invented late")
	b.portal.Holds(2, "identities")

	// The session times out, and nobody signs out.
	b.portal.Exec("UPDATE sessions SET seen_at = seen_at - 86400000")
	b.leaveForProvider("/saved")
	b.signInAtProvider("night")
	b.at("/saved")
	b.see(".menu", "Invented night")
}

func TestTwoTabsSignInAtOnceWithAStockProvider(t *testing.T) {
	t.Parallel()
	first := newTab(t, startWithOIDCProvider(t), true)
	page, err := first.Context().NewPage()
	first.must(err)
	second := tab{page, t, first.portal}
	first.leaveForProvider("/saved")
	second.leaveForProvider("/help")

	first.signInAtProvider("early")
	first.at("/saved")
	second.fill("[name=login]", "early")
	second.fill("[name=password]", "any will do")
	second.click("Sign-in")
	second.at("/help")
	first.open("/saved")
	first.at("/saved")
}

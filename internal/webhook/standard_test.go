package webhook_test

import (
	"encoding/base64"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/webhook"
)

func secretOf(size int) string {
	return "whsec_" + base64.StdEncoding.EncodeToString([]byte(strings.Repeat("s", size)))
}

// sendTest has a new portal send one test to a handler.
func sendTest(t *testing.T, secret string, receive http.HandlerFunc) *portaltest.Portal {
	t.Helper()
	server := httptest.NewServer(receive)
	t.Cleanup(server.Close)
	p := portaltest.Start(t, "CONSENTDESK_WEBHOOK_URL="+server.URL, "CONSENTDESK_WEBHOOK_SECRET="+secret)
	p.SignIn("admin").Post("/deliveries/test")
	return p
}

func TestRetryAfterPutsTheNextAttemptOff(t *testing.T) {
	t.Parallel()
	p := sendTest(t, secretOf(24), func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Retry-After", "7200")
		w.WriteHeader(http.StatusTooManyRequests)
	})
	awaitRow(t, p, "attempts >= 1")
	p.Holds(1, "deliveries WHERE state = 'pending' AND (next_at - created_at) / 60000 BETWEEN 120 AND 135")
	portaltest.TextOf(t, p.Log()).Lacks("CONSENTDESK_WEBHOOK_SECRET")
}

func TestGoneStopsSendingUntilAnAdminActs(t *testing.T) {
	t.Parallel()
	for _, action := range []string{"test", "retry", "new address"} {
		t.Run(action, func(t *testing.T) {
			t.Parallel()
			receiver := portaltest.NewReceiver(t, http.StatusGone)
			p, c := aboutToChange(t, receiver)
			c.Post("/deliveries/test")
			portaltest.Eventually(t, "the stop is logged", func() bool { return strings.Contains(p.Log(), "webhook_stopped") })
			p.Holds(1, "deliveries WHERE state = 'failed' AND attempts = 1")

			receiver.Answer(http.StatusOK)
			portaltest.Equal(t, "ERROR lines", strings.Count(p.Log(), "ERROR"), 1)
			p.Stop()
			p.Run("key", "rotate")
			p.Run("key", "rotate")
			p.Start("serve")
			c = p.SignIn("admin")
			c.Post(watched + "/refresh")
			portaltest.Settle()
			portaltest.Equal(t, "posts while stopped", len(receiver.Posts()), 1)
			c.Get("/deliveries").Says("Sending has stopped")

			switch action {
			case "test":
				c.Post("/deliveries/test")
			case "retry":
				c.Post("/deliveries/" + receiver.Await(1).ID + "/retry")
			default:
				p.Restart(portaltest.NewReceiver(t, http.StatusOK).Settings...)
			}
			awaitRow(t, p, "consent_id != '' AND state = 'delivered'")
			c.Get("/deliveries").Lacks("Sending has stopped")
		})
	}
}

func TestEitherOfTwoSecretsVerifiesAndAShortOneIsWarnedOf(t *testing.T) {
	t.Parallel()
	secrets := []string{secretOf(32), secretOf(23)}
	p := sendTest(t, strings.Join(secrets, " "), func(_ http.ResponseWriter, req *http.Request) {
		body, _ := io.ReadAll(req.Body)
		for _, secret := range secrets {
			verifier, err := standardwebhooks.NewWebhook(secret)
			if err == nil {
				err = verifier.VerifyIgnoringTimestamp(body, req.Header)
			}
			if err != nil {
				t.Errorf("with %s: %v", secret, err)
			}
		}
	})
	awaitRow(t, p, "state = 'delivered'")
	portaltest.TextOf(t, p.Log()).Has("CONSENTDESK_WEBHOOK_SECRET is shorter than the 24 bytes").Lacks("whsec_")
}

func TestWhichSecretsAreAccepted(t *testing.T) {
	t.Parallel()
	good := secretOf(24)
	long := secretOf(64)
	for text, accepted := range map[string]bool{
		secretOf(16):                   true,
		good + "\n" + long:             true,
		long[:70] + "\n" + long[70:]:   true, // as openssl wraps it
		"":                             false,
		secretOf(15):                   false,
		good[len("whsec_"):]:           false,
		good + " plain":                false,
		good + " " + secretOf(8):       false,
		good + " " + good + " " + good: false,
	} {
		_, err := webhook.ParseSecrets(text)
		portaltest.Equal(t, "accepted: "+text, err == nil, accepted)
	}
}

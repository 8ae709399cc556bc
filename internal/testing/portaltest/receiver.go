package portaltest

import (
	"encoding/base64"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
)

// Hang is the status for a Receiver that never answers.
const Hang = 0

// Receiver takes webhooks on loopback, and fails the test on a bad signature.
type Receiver struct {
	Settings []string // that lead to it

	t      testing.TB
	mu     sync.Mutex
	status int
	posts  []Post
}

// Post is one attempt at a delivery.
type Post struct{ Path, ID, Body string }

// NewReceiver starts one that answers with a status.
func NewReceiver(t testing.TB, status int) *Receiver {
	t.Helper()
	secret := "whsec_" + base64.StdEncoding.EncodeToString([]byte("a secret for tests alone"))
	verifier, err := standardwebhooks.NewWebhook(secret)
	Must(t, err)
	r := &Receiver{t: t, status: status}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, req *http.Request) {
		body, _ := io.ReadAll(req.Body)
		// The portal's clock is the test's to move.
		if err := verifier.VerifyIgnoringTimestamp(body, req.Header); err != nil {
			t.Errorf("a webhook's signature: %v", err)
		}
		status := r.note(Post{req.URL.Path, req.Header.Get("webhook-id"), string(body)})
		if status == Hang {
			<-req.Context().Done()
			return
		}
		w.Header().Set("Location", "/elsewhere")
		w.WriteHeader(status)
	}))
	t.Cleanup(server.Close)
	r.Settings = []string{"CONSENTDESK_WEBHOOK_URL=" + server.URL + "/hook", "CONSENTDESK_WEBHOOK_SECRET=" + secret}
	return r
}

func (r *Receiver) note(post Post) (status int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.posts = append(r.posts, post)
	return r.status
}

// Answer changes the status.
func (r *Receiver) Answer(status int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.status = status
}

// Posts returns the attempts so far.
func (r *Receiver) Posts() []Post {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.posts)
}

// Await returns the nth attempt, counted from 1, once it has come.
func (r *Receiver) Await(n int) Post {
	r.t.Helper()
	Eventually(r.t, "a webhook arrives", func() bool { return len(r.Posts()) >= n })
	return r.Posts()[n-1]
}

// OfType returns the attempts so far at the messages of one type.
func (r *Receiver) OfType(messageType string) []Post {
	return slices.DeleteFunc(r.Posts(), func(post Post) bool { return !strings.HasPrefix(post.Body, `{"type":"`+messageType+`"`) })
}

// AwaitType returns the first attempt at a message of one type, once it has come.
func (r *Receiver) AwaitType(messageType string) Post {
	r.t.Helper()
	Eventually(r.t, messageType+" arrives", func() bool { return len(r.OfType(messageType)) > 0 })
	return r.OfType(messageType)[0]
}

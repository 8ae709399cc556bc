package desk_test

import (
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"sync"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
)

// gate stands between the portal and the simulator, and holds answers back until a test lets them go.
type gate struct {
	t       *testing.T
	mu      sync.Mutex
	holds   func(*http.Request) bool
	held    int
	release chan struct{}
}

// startGated starts a portal that reaches the simulator through a gate.
func startGated(t *testing.T, settings ...string) (*portaltest.Portal, *gate) {
	t.Helper()
	p := portaltest.New(t, append(settings, "CONSENTDESK_ALLOW_WITHDRAWAL=true", "ATTESTR_TIMEOUT=2m")...)
	p.Attestr.SetRevokeDelay(time.Hour)
	g := &gate{t: t, release: make(chan struct{})}
	simulator, err := url.Parse(p.Attestr.URL)
	portaltest.Must(t, err)
	proxy := httputil.NewSingleHostReverseProxy(simulator)
	proxy.ModifyResponse = g.wait
	server := httptest.NewServer(proxy)
	t.Cleanup(server.Close)
	p.Set("ATTESTR_BASE_URL=" + server.URL)
	p.Start("serve")
	return p, g
}

func (g *gate) wait(answer *http.Response) error {
	g.mu.Lock()
	holding := g.holds != nil && g.holds(answer.Request)
	if holding {
		g.held++
	}
	g.mu.Unlock()
	if holding {
		select {
		case <-g.release:
		case <-g.t.Context().Done():
		}
	}
	return nil
}

// during starts work, lets pass answers to one HTTP method through, and holds the next
// ones. It then calls meanwhile, opens the gate, and waits for work to end.
func (g *gate) during(method string, pass int, work, meanwhile func()) {
	g.t.Helper()
	g.mu.Lock()
	g.holds = func(r *http.Request) bool {
		if r.Method == method {
			pass--
		}
		return r.Method == method && pass < 0
	}
	g.mu.Unlock()

	var working sync.WaitGroup
	working.Go(work)
	portaltest.Eventually(g.t, "an answer is held", func() bool {
		g.mu.Lock()
		defer g.mu.Unlock()
		return g.held > 0
	})
	meanwhile()
	g.mu.Lock()
	g.holds = nil
	g.mu.Unlock()
	close(g.release)
	working.Wait()
}

package bench

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/attestr/attestrtest"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

const soakConsents = 2000

// shift is what the operators of a soak got.
type shift struct{ requests, views, copies, failures atomic.Int64 }

// step does one thing that an operator might.
func (s *shift) step(b *testing.B, c *portaltest.Client, dice *rand.Rand) {
	b.Helper()
	n := dice.IntN(soakConsents)
	var page *portaltest.Page
	switch roll := dice.IntN(100); {
	case roll < 60:
		page = c.Get(consentPath(n))
		s.views.Add(1)
	case roll < 65:
		page = c.Post(consentPath(n)+"/reveal", "reason", "Soak")
		s.views.Add(1)
	case roll < 70:
		page = c.Post("/search", "q", phoneOf(n))
	case roll < 75:
		page = c.Post("/search", "q", "REF-"+strconv.Itoa(n))
	case roll < 85:
		page = c.Post(consentPath(n%100)+"/save", "note", "Soak", "watch", "on")
	default:
		page = c.Get([]string{"/", "/saved", "/audit", "/directory"}[roll%4])
	}
	s.requests.Add(1)
	switch text := page.String(); {
	case page.Status >= http.StatusBadRequest && strings.Contains(text, "Tell the customer"):
		page.Is(page.Status) // the failure is Attestr's, and is explained as such, so a post may end in it
		s.failures.Add(1)
	case page.Status >= http.StatusBadRequest:
		b.Errorf("%s: status %d", page.URL, page.Status)
	case strings.Contains(text, "data-stale"):
		s.copies.Add(1)
		page.Has(`data-verdict="unknown"`)
	}
}

// call does one thing that a system might, and returns whether it was a check.
func call(b *testing.B, system *portaltest.Client, dice *rand.Rand) (checked bool) {
	b.Helper()
	n := dice.IntN(soakConsents)
	method, path, body := http.MethodGet, apiPath(n), ""
	switch roll := dice.IntN(100); {
	case roll < 10:
		method, path, body = http.MethodPut, "/api/v1"+consentPath(n)+"/customer", fmt.Sprintf(`{"phone":%q}`, phoneOf(n))
	case roll < 15:
		method, path = http.MethodPut, "/api/v1"+consentPath(n%200)+"/watch"
	}
	page, err := system.Send(method, path, "application/json", strings.NewReader(body))
	portaltest.Must(b, err)
	if page.Status/100 == 4 || page.Status == http.StatusInternalServerError {
		b.Errorf("%s: status %d", page.URL, page.Status)
	}
	if strings.Contains(page.String(), `"stale":true`) {
		page.Has(`"allowed":false`)
	}
	return method == http.MethodGet
}

// BenchmarkSoak runs ten one-minute rounds. In each the simulator answers, fails,
// hangs, limits the rate, resets connections and recovers.
func BenchmarkSoak(b *testing.B) {
	receiver := portaltest.NewReceiver(b, http.StatusOK)
	p := prepare(b, soakConsents, append(receiver.Settings, "ATTESTR_TIMEOUT=2s", "CONSENTDESK_METRICS_LISTEN=127.0.0.1:0",
		"CONSENTDESK_API_RATE=1000", "CONSENTDESK_WATCH_INTERVAL=20s", "CONSENTDESK_WATCH_DAILY_BUDGET=1000000")...)
	p.Attestr.SetDelay(20 * time.Millisecond)
	p.Start("serve")
	gauge := func(name string) float64 {
		value, err := strconv.ParseFloat(p.Metrics().Match(`\n`+name+` (\S+)`), 64)
		portaltest.Must(b, err)
		return value
	}

	var s shift
	var over atomic.Bool
	var operators sync.WaitGroup
	c := p.SignIn("supervisor").Staying()
	for seed := range uint64(32) {
		operators.Go(func() {
			for dice := rand.New(rand.NewPCG(seed, 0)); !over.Load(); time.Sleep(50 * time.Millisecond) {
				s.step(b, c, dice)
			}
		})
	}
	var checks atomic.Int64
	system := p.Visitor()
	system.Header.Set("Authorization", "Bearer "+p.Key("soak", "check,link,watch"))
	for seed := range uint64(8) {
		operators.Go(func() {
			for dice := rand.New(rand.NewPCG(seed, 1)); !over.Load(); time.Sleep(50 * time.Millisecond) {
				if call(b, system, dice) {
					checks.Add(1)
				}
			}
		})
	}

	export := exportOf(b, soakConsents)
	var memory, goroutines []float64
	for round := range 10 {
		c.Post(c.Upload("list.csv", listOf(500)).Header.Get("Location") + "/start")
		if round%2 == 0 {
			p.Run("import", export, "--phone", "Mobile", "--email", "Email")
		} else {
			upload := c.UploadTo("/imports", "export.csv", portaltest.ReadFile(b, export)).Attr("[name=upload]", "value")
			c.Post("/imports/start", "upload", upload, "phone", "B", "customer", "D").Is(http.StatusSeeOther)
		}
		p.Put(samples.Record(round, "REVOKED", samples.Far))
		time.Sleep(15 * time.Second)
		for _, fault := range []attestrtest.Fault{{Code: 5001}, {Hang: true}, {Code: 4291}, {Reset: true}} {
			p.Attestr.Fail("", fault)
			time.Sleep(7500 * time.Millisecond)
		}
		p.Attestr.Recover("")
		time.Sleep(15 * time.Second)
		memory, goroutines = append(memory, gauge("process_resident_memory_bytes")/1e6), append(goroutines, gauge("go_goroutines"))
	}
	over.Store(true)
	operators.Wait()

	b.Logf("%d requests, %d stored copies, %d error pages, %d webhooks", s.requests.Load(), s.copies.Load(), s.failures.Load(), len(receiver.Posts()))
	b.Logf("MB each minute: %.0f; goroutines: %.0f", memory, goroutines)
	p.Holds(int(s.views.Load()), "audit_log WHERE action IN ('view', 'reveal')")
	b.Logf("%d checks by the API", checks.Load())
	p.Holds(int(checks.Load()), "audit_log WHERE action = 'check'")
	p.Holds(10, "imports WHERE state = 'finished' AND refused = 0")
	atMost(b, "MB", peakMemory(b, p), maxMemory)
	p.Run("audit", "verify")
	p.Run("data", "verify")
	portaltest.TextOf(b, p.Log()).Lacks(`"level":"ERROR"`)
	atMost(b, "×memory", slices.Max(memory[5:])/slices.Max(memory[:5]), 1.2)
	atMost(b, "×goroutines", slices.Max(goroutines[5:])/slices.Max(goroutines[:5]), 1.2)
}

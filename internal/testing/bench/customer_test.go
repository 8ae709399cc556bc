package bench

import (
	"fmt"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

// BenchmarkSearchForASharedPhone has each consent on one phone be another customer's, and then all be one customer's.
func BenchmarkSearchForASharedPhone(b *testing.B) {
	for name, email := range map[string]func(n int) string{
		"relatives":    func(n int) string { return fmt.Sprintf("relative%d@example.com", n) },
		"one-customer": func(int) string { return "" },
	} {
		b.Run(name, func(b *testing.B) {
			p := prepare(b, 0)
			var rows []string
			for n := range 60 {
				rows = append(rows, fmt.Sprintf("%s,%s,%s", samples.ID(n), phoneOf(1+n/50), email(n)))
			}
			p.Import("id,phone,email", rows...)
			p.Start("serve")
			c := p.SignIn("agent")
			search := func(phone string) func(int) time.Duration {
				return func(int) time.Duration { return timed(func() { c.Post("/search", "q", phone).Is(http.StatusOK) }) }
			}
			fifty, ten := inTurn(101, search(phoneOf(1)), search(phoneOf(2)))
			b.Logf("%v for 50 consents, %v for 10", fifty, ten)
			atMost(b, "×time", ratio(fifty, ten), 6)
		})
	}
}

// BenchmarkViewBesideALargeCustomer times one agent's views while two others open a consent as fast as they can.
func BenchmarkViewBesideALargeCustomer(b *testing.B) {
	const large, small, unrelated = 0, 50, 51
	p := prepare(b, 52, "CONSENTDESK_FRESH_FOR=1h")
	var rows []string
	for n := range 52 {
		rows = append(rows, fmt.Sprintf("%s,%s,C-%d", samples.ID(n), phoneOf(max(n, 49)), max(n, 49)))
	}
	p.Import("id,phone,customer", rows...)
	p.Start("serve")
	agent := signIn(b, p, "agent").asBrowser()
	desk, others := agent.dial(b), []connection{agent.dial(b), agent.dial(b)}
	for n := range 52 {
		desk.time(b, consentPath(n))
	}

	beside := func(consent int) func(int) time.Duration {
		return func(int) time.Duration {
			var over atomic.Bool
			var viewing sync.WaitGroup
			for _, other := range others {
				viewing.Go(func() {
					for !over.Load() {
						other.time(b, consentPath(consent))
					}
				})
			}
			times := make([]time.Duration, 200)
			for i := range times {
				times[i] = desk.time(b, consentPath(unrelated))
			}
			over.Store(true)
			viewing.Wait()
			return median(times)
		}
	}
	besideLarge, besideSmall := inTurn(7, beside(large), beside(small))
	b.Logf("%v beside a customer with 50 consents, %v beside one with 1", besideLarge, besideSmall)
	atMost(b, "×time", ratio(besideLarge, besideSmall), 2)
	atMost(b, "MB", peakMemory(b, p), maxMemory)
}

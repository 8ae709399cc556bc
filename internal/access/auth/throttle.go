package auth

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/netip"
	"time"

	"github.com/maypok86/otter/v2"

	"github.com/consentdesk/consentdesk/internal/problem"
)

const (
	freeFailures = 5
	firstDelay   = 5 * time.Second
	// A whole office can share an address, so it is slowed less than an account.
	maxAddressDelay = time.Minute
	maxAccountDelay = 15 * time.Minute
	forgiveAfter    = 15 * time.Minute
	maxTracked      = 50_000
)

// throttle slows guessing. It counts any email, whether or not it has an
// account, so its answers tell nobody which ones exist.
type throttle struct {
	now      func() time.Time
	failures *otter.Cache[[sha256.Size]byte, failures]
}

type failures struct {
	count int
	last  time.Time
	delay time.Duration // how long to wait after the last failure
}

// wait takes the absolute time since the last failure, so that a jump of the clock cannot lengthen it.
func (f failures) wait(now time.Time) time.Duration { return f.delay - now.Sub(f.last).Abs() }

func newThrottle(now func() time.Time) *throttle {
	return &throttle{now, otter.Must(&otter.Options[[sha256.Size]byte, failures]{MaximumSize: maxTracked})}
}

func accountKey(email string) [sha256.Size]byte { return sha256.Sum256([]byte("account " + email)) }

func addressKey(address string) [sha256.Size]byte {
	if addr, err := netip.ParseAddr(address); err == nil && addr.Unmap().Is6() {
		address = netip.PrefixFrom(addr, 64).Masked().String() // one subscriber usually holds a whole /64
	}
	return sha256.Sum256([]byte("address " + address))
}

func (t *throttle) check(email, address string) error {
	account, _ := t.failures.GetIfPresent(accountKey(email))
	source, _ := t.failures.GetIfPresent(addressKey(address))
	wait := max(account.wait(t.now()), source.wait(t.now()))
	if wait <= 0 {
		return nil
	}
	text := fmt.Sprintf("Too many failed attempts. Wait %d seconds and try again.", wait/time.Second+1)
	if wait > 2*time.Minute {
		text = fmt.Sprintf("Too many failed attempts. Wait %d minutes and try again.", wait/time.Minute+1)
	}
	return &problem.Refusal{Status: http.StatusTooManyRequests, Text: text}
}

func (t *throttle) fail(email, address string) {
	t.count(accountKey(email), maxAccountDelay)
	t.count(addressKey(address), maxAddressDelay)
}

func (t *throttle) count(key [sha256.Size]byte, longest time.Duration) {
	t.failures.Compute(key, func(f failures, _ bool) (failures, otter.ComputeOp) {
		now := t.now()
		if f.wait(now) < -forgiveAfter {
			f = failures{}
		}
		f.count, f.last = f.count+1, now
		if f.count >= freeFailures {
			f.delay = min(firstDelay<<min(f.count-freeFailures, 10), longest)
		}
		return f, otter.WriteOp
	})
}

// clearAccount leaves the address as it is. Otherwise anyone with an account could
// keep guessing at others by signing in between guesses.
func (t *throttle) clearAccount(email string) { t.failures.Invalidate(accountKey(email)) }

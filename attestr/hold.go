package attestr

import (
	"context"
	"sync"
	"time"
)

const (
	maxHold = 5 * time.Minute
	// shortWait is the most that a call sleeps through. Past it, a person is
	// better served by a failure at once.
	shortWait = 2 * time.Second
)

// hold is the wait that Attestr asked for with Retry-After. It applies to every call.
type hold struct {
	mu    sync.Mutex
	until time.Time
}

// extend applies a failure's Retry-After. A shorter wait does not cut a longer one.
func (h *hold) extend(failure *Error) {
	if failure == nil || failure.RetryAfter == 0 || !failure.Unavailable() {
		return
	}
	until := time.Now().Add(min(failure.RetryAfter, maxHold))

	h.mu.Lock()
	defer h.mu.Unlock()
	if until.After(h.until) {
		h.until = until
	}
}

func (h *hold) left() time.Duration {
	h.mu.Lock()
	defer h.mu.Unlock()
	return max(time.Until(h.until), 0)
}

// waitIfShort sleeps through a short wait, and fails at once on any other.
func (h *hold) waitIfShort(ctx context.Context) *Error {
	for left := h.left(); left > 0; left = h.left() {
		if left > shortWait || !pause(ctx, left) {
			return &Error{Kind: KindRateLimited, Message: "Attestr asked for a pause, so nothing was sent", RetryAfter: left, unsent: true}
		}
	}
	return nil
}

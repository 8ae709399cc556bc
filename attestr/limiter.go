package attestr

import (
	"context"
	"math"

	"golang.org/x/time/rate"
)

// limiter keeps a client to its rate. Every request takes a token from all,
// which holds one second's worth. Background work is also paced by spare, and
// skips its turn unless all is nearly full, so a person rarely has to wait.
type limiter struct {
	all   *rate.Limiter
	spare *rate.Limiter
}

func newLimiter(perSecond float64) *limiter {
	return &limiter{
		all:   rate.NewLimiter(rate.Limit(perSecond), int(math.Ceil(min(perSecond, math.MaxInt32)))),
		spare: rate.NewLimiter(rate.Limit(perSecond), 1),
	}
}

func (l *limiter) waitSpare(ctx context.Context) error {
	for {
		if err := l.spare.Wait(ctx); err != nil {
			return err
		}
		if l.all.Tokens() >= 0.75*float64(l.all.Burst()) {
			return nil
		}
	}
}

// adapt halves the background pace when Attestr reports a rate limit, down to
// a request a second, and wins it back a little with each success.
func (l *limiter) adapt(failure *Error) {
	full, pace := l.all.Limit(), l.spare.Limit()
	switch {
	case failure == nil && pace < full:
		l.spare.SetLimit(min(pace*1.1, full))
	case failure != nil && failure.Kind == KindRateLimited:
		l.spare.SetLimit(max(pace/2, min(1, full)))
	}
}

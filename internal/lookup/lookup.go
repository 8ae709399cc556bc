// Package lookup asks Attestr. It reuses a fresh response, shares one call among those
// who ask at once, and shares the rate limit fairly among background jobs and API keys. It knows nothing of the database.
package lookup

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/maypok86/otter/v2"

	"github.com/consentdesk/consentdesk/attestr"
	"github.com/consentdesk/consentdesk/internal/consent"
)

const (
	// cacheBytes bounds the memory that recent responses hold. A response that alone weighs
	// more is not kept.
	cacheBytes = 24 << 20
	// keptWhileStale is how long a response stays in memory once it is too old to be reused.
	// Attestr's next answer is usually the same, and its record then need not be read again.
	keptWhileStale = 30 * time.Minute
)

// Response is what Attestr said about a consent, and when. It is never changed.
type Response struct {
	ID        string
	Record    *consent.Record // nil if there is only an Err
	Raw       []byte          // exactly as received, and not masked
	AttestrID string          // its xattestrid header
	// Attestr read the consent at some moment between these two.
	AskedAt, FetchedAt time.Time
	Err                error
	Reused             bool // it came from memory
	// OutdatedBefore is set if a cache on the way had held the response for longer than
	// FreshFor. A record from before then says no more about the present than a stored copy.
	OutdatedBefore time.Time
}

// Unavailable reports whether Attestr could not be asked, so that a stored copy may stand in.
func (r Response) Unavailable() bool {
	failure, ok := errors.AsType[*attestr.Error](r.Err)
	return ok && failure.Unavailable()
}

// Options are what a Service needs.
type Options struct {
	Client   *attestr.Client
	Rules    *consent.Rules
	Now      func() time.Time
	FreshFor time.Duration // how long a response is reused
	Timeout  time.Duration // of a whole lookup
}

// Service gets consents.
type Service struct {
	opts       Options
	recent     *otter.Cache[string, Response]
	queues     sync.Map     // a program's name → chan struct{}
	timedOutAt atomic.Int64 // Unix nanoseconds; 0 once Attestr has answered again

	mu    sync.Mutex
	calls map[string]*call // under way
}

// New returns the service.
func New(opts Options) *Service {
	recent := otter.Must(&otter.Options[string, Response]{
		MaximumWeight:    cacheBytes,
		Weigher:          weigh,
		ExpiryCalculator: otter.ExpiryWriting[string, Response](opts.FreshFor + keptWhileStale),
	})
	return &Service{opts: opts, recent: recent, calls: map[string]*call{}}
}

func weigh(_ string, r Response) uint32 {
	return uint32(min(cap(r.Raw)+r.Record.Weight(), cacheBytes+1)) //nolint:gosec // it is bounded here
}

// Get is for a person who is waiting. It makes at most one lookup.
func (s *Service) Get(ctx context.Context, id string) Response { return s.ask(ctx, id, true) }

// Check never reuses a response, and waits for as long as Attestr takes. Background
// work calls WaitTurn first.
func (s *Service) Check(ctx context.Context, id string) Response { return s.ask(ctx, id, false) }

// Forget makes the next Get ask Attestr anew, even if a call is under way.
func (s *Service) Forget(id string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.calls, id)
	s.recent.Invalidate(id)
}

// Holds reports whether Get would answer without a call.
func (s *Service) Holds(id string) bool { return s.reuse(id).Reused }

// reuse returns the zero value if no response is fresh.
func (s *Service) reuse(id string) Response {
	kept, ok := s.recent.GetIfPresent(id)
	if age := s.opts.Now().Sub(kept.FetchedAt); !ok || age < 0 || age >= s.opts.FreshFor {
		return Response{}
	}
	kept.Reused = true
	return kept
}

// Revoke asks Attestr to withdraw a consent, and returns the xattestrid of its answer.
func (s *Service) Revoke(ctx context.Context, id string) (attestrID string, err error) {
	defer s.Forget(id)
	attestrID, err = s.opts.Client.RevokeWithID(ctx, id)
	if failure, ok := errors.AsType[*attestr.Error](err); ok {
		attestrID = failure.Reference
	}
	return attestrID, err
}

// Package lookup is the one way to get a consent: a fresh answer from memory,
// else a call that concurrent askers share, else the stored copy.
package lookup

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/maypok86/otter/v2"
	"golang.org/x/sync/singleflight"

	"github.com/consentdesk/consentdesk/attestr"
	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/internal/problem"
)

// freshBytes bounds the answers kept in memory, by their size as JSON: about a
// thousand ordinary ones. Read and rendered, they take some 15 times as much.
const freshBytes = 3 << 20

var errNoID = problem.NotFound("That is not a consent ID, so Attestr was not asked. Use the search box for a consent number, phone or email.")

// Options are what a Service needs.
type Options struct {
	Client    *attestr.Client
	DB        *db.DB
	Keys      *keyring.Keyring
	Rules     *consent.Rules
	Now       func() time.Time
	FreshFor  time.Duration // how long an answer is reused
	Patience  time.Duration // how long a person waits while Attestr is known to hang
	Observers []Observer
	Count     func(source string) // hears where each of Get's answers came from
}

// Service gets consents.
type Service struct {
	opts   Options
	fresh  *otter.Cache[string, *Answer]
	calls  singleflight.Group
	hungAt atomic.Int64 // Unix nanoseconds; 0 once Attestr has answered again
}

// Answer is what Attestr said, and when. It is shared, so only its Memo changes.
type Answer struct {
	Record    *consent.Record
	Raw       []byte // exactly as received, and not masked
	FetchedAt time.Time
	Memo      Memo
}

// Found is an answer with what else bears on its verdict.
type Found struct {
	*Answer
	Circumstances consent.Circumstances
	// Outage is set if the answer is a stored copy: why Attestr could not answer.
	Outage error
	// Withdrawal is set while one is unconfirmed, even if the lookup failed.
	Withdrawal db.Withdrawal
}

// Verdict says whether the consent is valid now.
func (f Found) Verdict() consent.Verdict { return f.Record.Verdict(f.Circumstances) }

// New returns the service.
func New(opts Options) *Service {
	return &Service{opts: opts, fresh: otter.Must(&otter.Options[string, *Answer]{
		MaximumWeight:    freshBytes,
		Weigher:          func(_ string, a *Answer) uint32 { return uint32(min(len(a.Raw)+1024, freshBytes/4)) },
		ExpiryCalculator: otter.ExpiryWriting[string, *Answer](max(opts.FreshFor, time.Millisecond)),
	})}
}

// CheckID refuses what may not be sent to Attestr, or logged, as an ID.
func CheckID(id string) error {
	if !consent.Askable(id) {
		return errNoID
	}
	return nil
}

// Get is for a person who is waiting. It makes at most one lookup.
func (s *Service) Get(ctx context.Context, id string) (Found, error) {
	if answer := s.reusable(id); answer != nil {
		s.opts.Count("reused")
		return s.complete(ctx, id, Found{Answer: answer}, nil)
	}
	answer, err := s.await(ctx, id, true)
	found := Found{Answer: answer}
	if err == nil {
		s.opts.Count("fetched")
	} else if failure, ok := errors.AsType[*attestr.Error](err); ok && failure.Unavailable() {
		if stored := s.storedCopy(ctx, id); stored != nil {
			s.opts.Count("stored")
			found, err = Found{Answer: stored, Outage: err}, nil
		}
	}
	return s.complete(ctx, id, found, err)
}

// Refresh is Get without reuse.
func (s *Service) Refresh(ctx context.Context, id string) (Found, error) {
	s.Forget(id)
	return s.Get(ctx, id)
}

// Check always asks Attestr, waits for as long as that takes, and never returns
// a stored copy. Background work calls WaitTurn first.
func (s *Service) Check(ctx context.Context, id string) (Found, error) {
	answer, err := s.await(ctx, id, false)
	return s.complete(ctx, id, Found{Answer: answer}, err)
}

// WaitTurn blocks until a call would not hold up a person.
func (s *Service) WaitTurn(ctx context.Context) error { return s.opts.Client.WaitSpare(ctx) }

// Forget drops a consent from memory.
func (s *Service) Forget(id string) { s.fresh.Invalidate(id) }

// Holds reports whether Get would answer without a call.
func (s *Service) Holds(id string) bool { return s.reusable(id) != nil }

func (s *Service) reusable(id string) *Answer {
	answer, ok := s.fresh.GetIfPresent(id)
	if !ok || s.opts.Now().Sub(answer.FetchedAt) >= s.opts.FreshFor {
		return nil
	}
	return answer
}

func (s *Service) complete(ctx context.Context, id string, found Found, failure error) (Found, error) {
	withdrawal, err := s.opts.DB.Read(ctx).Withdrawal(id)
	if err != nil {
		return Found{}, err
	}
	found.Withdrawal = withdrawal
	found.Circumstances = consent.Circumstances{Now: s.opts.Now(), WithdrawalAt: withdrawal.RequestedAt}
	if found.Outage != nil {
		found.Circumstances.StoredAt = found.FetchedAt
	}
	return found, failure
}

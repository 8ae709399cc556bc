// Package lookup asks Attestr: it gives a fresh answer from memory, else makes a
// call that concurrent askers share, else falls back on the stored copy.
package lookup

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"golang.org/x/sync/singleflight"

	"github.com/consentdesk/consentdesk/attestr"
	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/problem"
)

// Options are what a Service needs.
type Options struct {
	Client    *attestr.Client
	DB        *db.DB
	Directory *directory.Directory
	Rules     *consent.Rules
	Now       func() time.Time
	FreshFor  time.Duration         // how long an answer is reused
	Timeout   time.Duration         // of a whole lookup
	Count     func(source string)   // hears where each of Get's answers came from
	Notice    func(*consent.Record) // hears of each record that arrives
}

// Service gets consents.
type Service struct {
	opts   Options
	fresh  fresh
	calls  singleflight.Group
	hungAt atomic.Int64 // Unix nanoseconds; 0 once Attestr has answered again
}

// Found is an answer with what else bears on its verdict.
type Found struct {
	*directory.Answer
	Circumstances consent.Circumstances
	// Outage is set if the answer is a stored copy: why Attestr could not answer.
	Outage error
	// Withdrawal is set while one is unconfirmed, even if the lookup failed.
	Withdrawal db.Withdrawal
}

// Verdict says whether the consent is valid now.
func (f Found) Verdict() consent.Verdict { return f.Record.Verdict(f.Circumstances) }

// New returns the service.
func New(opts Options) *Service { return &Service{opts: opts, fresh: newFresh(opts)} }

// Get is for a person who is waiting. It makes at most one lookup.
func (s *Service) Get(ctx context.Context, id string) (Found, error) {
	return s.withCircumstances(ctx, id, s.answer)
}

// GetInTurn is Get for a program, whose call gives way to people.
func (s *Service) GetInTurn(ctx context.Context, id string) (Found, error) {
	return s.withCircumstances(ctx, id, s.answerInTurn)
}

// Check always asks Attestr, waits for as long as that takes, and never returns
// a stored copy. Background work calls WaitTurn first.
func (s *Service) Check(ctx context.Context, id string) (Found, error) {
	return s.withCircumstances(ctx, id, func(ctx context.Context, id string) (Found, error) {
		answer, err := s.await(ctx, id, false)
		return Found{Answer: answer}, err
	})
}

// WaitTurn blocks until a call would not hold up a person.
func (s *Service) WaitTurn(ctx context.Context) error { return s.opts.Client.WaitSpare(ctx) }

// Forget drops a consent from memory, so that Get asks Attestr.
func (s *Service) Forget(id string) { s.fresh.forget(id) }

// Holds reports whether Get would answer without a call.
func (s *Service) Holds(id string) bool { return s.fresh.kept(id) != nil }

func (s *Service) answer(ctx context.Context, id string) (Found, error) {
	if answer := s.fresh.get(id); answer != nil {
		s.opts.Count("reused")
		return Found{Answer: answer}, nil
	}
	answer, err := s.await(ctx, id, true)
	if err != nil {
		return s.fallBack(ctx, id, err)
	}
	s.opts.Count("fetched")
	return Found{Answer: answer}, nil
}

func (s *Service) answerInTurn(ctx context.Context, id string) (Found, error) {
	if s.Holds(id) {
		return s.answer(ctx, id)
	}
	waiting, cancel := context.WithTimeout(ctx, s.opts.Timeout)
	defer cancel()
	if s.WaitTurn(waiting) == nil || s.Holds(id) {
		return s.answer(ctx, id)
	}
	if ctx.Err() != nil {
		return Found{}, ctx.Err()
	}
	return s.fallBack(ctx, id, &attestr.Error{Kind: attestr.KindThrottled, Message: "no call to Attestr was spare in time"})
}

// fallBack returns the stored copy if Attestr is unavailable, or else the cause.
func (s *Service) fallBack(ctx context.Context, id string, cause error) (Found, error) {
	failure, ok := errors.AsType[*attestr.Error](cause)
	if !ok || !failure.Unavailable() {
		return Found{}, cause
	}
	stored := s.opts.Directory.Copy(ctx, id)
	if stored == nil {
		return Found{}, cause
	}
	s.opts.Count("stored")
	return Found{Answer: stored, Outage: cause}, nil
}

// withCircumstances reads the withdrawal after the answer, which may settle it.
func (s *Service) withCircumstances(ctx context.Context, id string, get func(context.Context, string) (Found, error)) (Found, error) {
	if err := problem.CheckID(id); err != nil {
		return Found{}, err
	}
	found, failure := get(ctx, id)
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

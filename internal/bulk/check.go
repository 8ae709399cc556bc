package bulk

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/consentdesk/consentdesk/attestr"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/lookup"
	"github.com/consentdesk/consentdesk/internal/problem"
)

const (
	checksAtOnce = 4
	// This many failures in a row are an outage, not a run of bad rows.
	outageAfter = 20
	// A row that meets a rate limit waits 1s, 2s, 4s… before the list gives up.
	rateLimitRounds = 6
	longestWait     = 2 * time.Minute
)

// HaltError means that checking stopped, because every further row would fail too.
type HaltError struct{ Cause error }

func (h *HaltError) Error() string {
	e := problem.Explain(h.Cause)
	return describe(e) + " " + e.Next
}

func describe(e problem.Explanation) string {
	if e.Attestr != nil && e.Attestr.Code != 0 {
		return fmt.Sprintf("%s (code %d).", e.Title, e.Attestr.Code)
	}
	return e.Title + "."
}

// run is one pass over some consents.
type run struct {
	day    time.Time                            // zero for the verdict now
	wanted func() bool                          // asked before each call
	done   func(id string, result Result) error // called concurrently

	failures atomic.Int32 // in a row
}

// check serves both the portal and the command. Calls under way are finished
// and kept, even when the run halts or is no longer wanted.
func (s *Service) check(ctx context.Context, ids []string, r *run) error {
	group, running := errgroup.WithContext(ctx)
	slots := make(chan struct{}, checksAtOnce)
	for _, id := range ids {
		slots <- struct{}{}
		if s.Lookup.WaitTurn(running) != nil || !r.wanted() {
			break
		}
		group.Go(func() error {
			err := s.checkOne(ctx, id, r)
			// A failed call keeps its slot until the others have been told to stop.
			if err != nil {
				context.AfterFunc(running, func() { <-slots })
				return err
			}
			<-slots
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}

func (s *Service) checkOne(ctx context.Context, id string, r *run) error {
	for round := 0; ; round++ {
		found, err := s.Lookup.Check(ctx, id)
		failure, fromAttestr := errors.AsType[*attestr.Error](err)
		switch {
		case err == nil:
			r.failures.Store(0)
			return r.done(id, resultOf(found, r.day))
		case !fromAttestr:
			return err
		case failure.Kind != attestr.KindRateLimited && failure.Kind != attestr.KindThrottled:
			return s.fail(id, failure, r)
		case round == rateLimitRounds || failure.RetryAfter > longestWait:
			return &HaltError{failure}
		}
		select {
		case <-time.After(max(time.Second<<round, failure.RetryAfter)):
		case <-ctx.Done():
		}
		if err := s.Lookup.WaitTurn(ctx); err != nil || !r.wanted() {
			return err
		}
	}
}

func (s *Service) fail(id string, failure *attestr.Error, r *run) error {
	switch failure.Kind {
	case attestr.KindLowCredits, attestr.KindDailyLimit, attestr.KindUnauthorized, attestr.KindForbidden:
		return &HaltError{failure}
	case attestr.KindNotFound, attestr.KindInvalid:
		r.failures.Store(0)
	default:
		if r.failures.Add(1) >= outageAfter {
			return &HaltError{failure}
		}
	}
	return r.done(id, Result{CheckedAt: s.Now(), Error: describe(problem.Explain(failure)), NotFound: failure.Kind == attestr.KindNotFound})
}

func resultOf(found lookup.Found, day time.Time) Result {
	record, verdict, prefix := found.Record, found.Verdict(), ""
	if !day.IsZero() {
		verdict, prefix = record.VerdictOn(day, found.Circumstances), "On "+day.Format(consent.DayLayout)+": "
		if day.After(found.Circumstances.Now) {
			prefix = "Forecast for " + day.Format(consent.DayLayout) + ": "
		}
	}
	return Result{
		Number: record.Number, Status: record.Status, Verdict: verdict.Answer, Reason: prefix + verdict.Reason.String(),
		From: record.From.At, Till: record.Till.At, CheckedAt: found.FetchedAt,
	}
}

// CheckNow checks a plan without storing it, and fills its results in. progress
// hears of each consent. On an error, the rows not reached say why.
func (s *Service) CheckNow(ctx context.Context, plan Plan, day time.Time, progress func()) error {
	rows := map[string][]*Line{}
	for i, line := range plan.Lines {
		rows[line.ConsentID] = append(rows[line.ConsentID], &plan.Lines[i])
	}
	err := s.check(ctx, plan.Consents(), &run{day: day, wanted: func() bool { return true }, done: func(id string, result Result) error {
		for _, line := range rows[id] {
			line.Result = result
		}
		progress()
		return nil
	}})
	if halt, ok := errors.AsType[*HaltError](err); ok {
		for i, line := range plan.Lines {
			if line.CheckedAt.IsZero() {
				plan.Lines[i].Error = "Not checked: " + describe(problem.Explain(halt.Cause))
			}
		}
	}
	return err
}

package bulk

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/consentdesk/consentdesk/attestr"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/desk"
	"github.com/consentdesk/consentdesk/internal/problem"
)

const (
	// Bounds on the calls that are under way at once.
	fewestAtOnce = 4
	mostAtOnce   = 64
	// This many failures in a row are an outage, not a run of bad rows.
	outageAfter = 20
	// A row that meets a rate limit waits 1s, 2s, 4s… before the list gives up.
	rateLimitRounds = 6
	longestWait     = 2 * time.Minute
)

// haltAtOnce are the failures that would be the same for every consent.
var haltAtOnce = []attestr.Kind{attestr.KindLowCredits, attestr.KindDailyLimit, attestr.KindUnauthorized, attestr.KindForbidden}

// HaltError means that checking stopped, because every further row would fail too.
type HaltError struct{ Cause error }

func (h *HaltError) Error() string {
	e := problem.Explain(h.Cause)
	// The explanation's advice is left out, since it is for an error page and its details.
	text := describe(e) + " " + e.Cause
	if e.Attestr != nil && e.Attestr.Reference != "" {
		text += " The reference for Attestr's support is " + e.Attestr.Reference + "."
	}
	return text + " Who can fix it: " + e.Who + "."
}

// sizeLimit finds the limit in the message about an answer that is too large. The rest
// of a message stays out of a list, since it may quote the answer.
var sizeLimit = regexp.MustCompile(`the limit of [\d,]+ (MiB|levels|events|values)`)

func describe(e problem.Explanation) string {
	if e.Attestr != nil && e.Attestr.Kind == attestr.KindUnreadable {
		if limit := sizeLimit.FindString(e.Attestr.Message); limit != "" {
			return e.Title + ": it is past " + limit + "."
		}
	}
	if e.Attestr != nil && e.Attestr.Code != 0 {
		return fmt.Sprintf("%s (code %d).", e.Title, e.Attestr.Code)
	}
	return e.Title + "."
}

// run is one pass over some consents.
type run struct {
	by     audit.Actor
	source string                               // for the audit log
	day    time.Time                            // zero for the verdict now
	wanted func(id string) bool                 // asked before each call
	done   func(id string, result Result) error // called concurrently

	failures atomic.Int32 // in a row
}

// check looks the consents up, for both the portal and the command. Calls that are under
// way are finished and their results kept, even if the run halts or is cancelled.
func (s *Service) check(ctx context.Context, ids []string, r *run) error {
	group, running := errgroup.WithContext(ctx)
	ended := make(chan struct{}, len(ids)) // a call that fails cancels running instead
	underWay := 0
	var turnErr error
	for _, id := range ids {
		for ; underWay > 0 && (underWay >= s.atOnce() || len(ended) > 0); underWay-- {
			select {
			case <-ended:
			case <-running.Done():
			}
		}
		if running.Err() != nil {
			break
		}
		if !r.wanted(id) {
			continue
		}
		if turnErr = s.Desk.WaitListTurn(running); turnErr != nil {
			break
		}

		underWay++
		group.Go(func() error {
			if err := s.checkOne(ctx, id, r); err != nil {
				return err
			}
			ended <- struct{}{}
			return nil
		})
	}
	return cmp.Or(group.Wait(), turnErr, ctx.Err())
}

// atOnce is how many calls must be under way to reach the rate, given Attestr's recent
// latency. Any more would only be wasted if the run halts or crashes.
func (s *Service) atOnce() int {
	needed := math.Ceil(1.5 * s.Rate * time.Duration(s.latency.Load()).Seconds())
	return int(min(max(needed, fewestAtOnce), mostAtOnce))
}

func (s *Service) checkOne(ctx context.Context, id string, r *run) error {
	for round := 0; ; round++ {
		decidedAt := s.Now()
		if !r.wanted(id) {
			return nil
		}
		started := time.Now()
		found, err := s.Desk.CheckListed(ctx, desk.Query{By: r.by, ID: id, Day: r.day}, r.source, decidedAt)
		failure, fromAttestr := errors.AsType[*attestr.Error](err)
		switch {
		case err == nil:
			r.failures.Store(0)
			s.latency.Store((3*s.latency.Load() + int64(time.Since(started))) / 4)
			if err := r.done(id, resultOf(found, r.day)); err != nil {
				return s.failRow(id, err, r)
			}
			return nil
		case ctx.Err() != nil, errors.Is(err, problem.ErrUnrecorded):
			return err
		case !fromAttestr:
			return s.failRow(id, err, r)
		case failure.Kind != attestr.KindRateLimited && failure.Kind != attestr.KindThrottled:
			return s.failRow(id, failure, r)
		case round == rateLimitRounds || failure.RetryAfter > longestWait:
			return &HaltError{failure}
		}
		select {
		case <-time.After(max(time.Second<<round, failure.RetryAfter)):
		case <-ctx.Done():
		}
		if err := s.Desk.WaitListTurn(ctx); err != nil {
			return err
		}
	}
}

// failRow gives one row an error, unless every further row would fail too.
func (s *Service) failRow(id string, cause error, r *run) error {
	explained := problem.Explain(cause)
	switch {
	case explained.Attestr != nil && slices.Contains(haltAtOnce, explained.Attestr.Kind):
		return &HaltError{cause}
	case problem.IsAboutConsent(cause):
		r.failures.Store(0)
	case r.failures.Add(1) >= outageAfter:
		return &HaltError{cause}
	}
	return r.done(id, Result{CheckedAt: s.Now(), Error: describe(explained), NotFound: problem.IsAbsent(cause)})
}

func resultOf(found desk.Lookup, day time.Time) Result {
	record, verdict, prefix := found.Record, found.Verdict, ""
	if !day.IsZero() {
		verdict = found.DayVerdict
		prefix = consent.DayLead(day, found.Circumstances.Now)
	}
	result := Result{
		Number:    record.Number,
		Status:    record.Status,
		Verdict:   verdict.Answer,
		Reason:    prefix + verdict.Reason.String(),
		From:      record.From.At,
		Till:      record.Till.At,
		FromDay:   record.From.DayOnly(),
		TillDay:   record.Till.DayOnly(),
		CheckedAt: found.FetchedAt,
	}
	if found.Stop.Exists() && stopsCount(day, found.Circumstances.Now) {
		return result.stoppedBy(found.Stop.Reference)
	}
	return result
}

// CheckNow checks a plan without storing it, and fills in its results. It calls progress
// once for each consent. If the run halts, each row that was not reached gets the cause as
// its error.
func (s *Service) CheckNow(ctx context.Context, by audit.Actor, plan Plan, day time.Time, progress func()) error {
	rows := map[string][]*Line{}
	for i, line := range plan.Lines {
		rows[line.ConsentID] = append(rows[line.ConsentID], &plan.Lines[i])
	}
	fill := func(id string, result Result) error {
		for _, line := range rows[id] {
			line.Result = result
		}
		progress()
		return nil
	}
	err := s.check(ctx, plan.Consents(), &run{by: by, source: "bulk", day: day, wanted: func(string) bool { return true }, done: fill})
	if halt, ok := errors.AsType[*HaltError](err); ok {
		for i, line := range plan.Lines {
			if line.CheckedAt.IsZero() {
				plan.Lines[i].Error = "Not checked: " + describe(problem.Explain(halt.Cause))
			}
		}
	}
	return errors.Join(err, s.applyStops(ctx, plan, day))
}

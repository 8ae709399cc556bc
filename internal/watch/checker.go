package watch

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/consentdesk/consentdesk/attestr"
	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/lookup"
	"github.com/consentdesk/consentdesk/internal/problem"
)

const (
	// afterlife is how long an ended consent is still checked, in case it is renewed.
	afterlife = 7 * 24 * time.Hour
	// After a failure that is not about one consent, all checks rest, and that
	// consent comes round again early.
	restAfterFailure  = 5 * time.Minute
	retryAfterFailure = 30 * time.Minute

	tallyName = "watch lookups"
)

// Checker looks watched consents up.
type Checker struct {
	DB       *db.DB
	Lookup   *lookup.Service
	Now      func() time.Time
	Zone     *time.Location // where the budget's day starts
	Interval time.Duration
	Budget   int // lookups a day

	restUntil time.Time
}

// Load compares what is watched with the budget.
type Load struct {
	Watched, Needed, Budget, Spent int // all but Watched are lookups a day
	Interval                       time.Duration
}

// Short reports whether the budget is too small for what is watched.
func (l Load) Short() bool { return l.Needed > l.Budget }

// Load returns today's load.
func (c *Checker) Load(ctx context.Context) (Load, error) {
	r := c.DB.Read(ctx)
	watched, err := r.CountWatches(c.Now().Add(-afterlife))
	if err != nil {
		return Load{}, err
	}
	spent, err := r.Tally(tallyName, c.today())
	if err != nil {
		return Load{}, err
	}
	needed := int(math.Ceil(float64(watched) * 24 / c.Interval.Hours()))
	return Load{Watched: watched, Needed: needed, Budget: c.Budget, Spent: spent, Interval: c.Interval}, nil
}

func (c *Checker) today() string { return c.Now().In(c.Zone).Format(time.DateOnly) }

// CheckDue checks what is due, the longest unchecked first, within the budget.
// Only one may run at a time.
func (c *Checker) CheckDue(ctx context.Context) error {
	for !c.Now().Before(c.restUntil) {
		if id, err := c.next(c.DB.Read(ctx)); id == "" {
			return err
		}
		if err := c.Lookup.WaitTurn(ctx); err != nil {
			return err
		}
		if err := c.checkNext(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (c *Checker) next(r db.Reader) (string, error) {
	if spent, err := r.Tally(tallyName, c.today()); err != nil || spent >= c.Budget {
		return "", err
	}
	now := c.Now()
	return r.NextWatch(now, now.Add(-c.Interval), now.Add(-afterlife))
}

// checkNext spends from the budget before it calls, so a crash cannot overspend.
func (c *Checker) checkNext(ctx context.Context) error {
	var id string
	err := c.DB.Write(ctx, func(tx db.Tx) (err error) {
		if id, err = c.next(tx.Reader); id == "" {
			return err
		}
		if err := tx.AddToTally(tallyName, c.today(), 1); err != nil {
			return err
		}
		return tx.TouchWatch(id, c.Now())
	})
	if id == "" || err != nil {
		return err
	}
	_, err = c.Lookup.Check(ctx, id)
	failure, ok := errors.AsType[*attestr.Error](err)
	if !ok {
		return err
	}
	if problem.IsAbsent(failure) || failure.Kind == attestr.KindInvalid {
		return nil
	}
	c.restUntil = c.Now().Add(min(restAfterFailure, c.Interval/4))
	return c.DB.Write(ctx, func(tx db.Tx) error {
		return tx.TouchWatch(id, c.Now().Add(min(retryAfterFailure-c.Interval, 0)))
	})
}

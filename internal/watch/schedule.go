package watch

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/consent"
)

const (
	// After a failure that would affect any consent, all checks pause for
	// restAfterFailure. The consent that failed is due again after retryAfterFailure.
	restAfterFailure  = 5 * time.Minute
	retryAfterFailure = 30 * time.Minute

	tallyName = "watch lookups"
)

// scheduled returns the watch with the time of its last check, and the time at which its
// verdict will next change without any new event.
func scheduled(w db.Watch, s consent.Snapshot, checkedAt time.Time) db.Watch {
	w.CheckedAt, w.TurnsAt, w.EndsAt = checkedAt, time.Time{}, time.Time{}
	switch {
	case s.Missing:
	case s.From.After(checkedAt):
		w.TurnsAt = s.From
	case s.Answer != consent.NotValid:
		w.TurnsAt = s.NextTurn(checkedAt)
		if s.Till.After(checkedAt) {
			w.EndsAt = s.Till
		}
	}
	return w
}

// Due returns the consent to check next, or "" if none is due or the budget is spent.
func (s *Service) Due(r db.Reader) (string, error) {
	now := s.Now()
	if rest := s.restUntil.Sub(now); 0 < rest && rest <= restAfterFailure { // a longer rest came from a wrong clock
		return "", nil
	}
	if spent, err := r.Tally(tallyName, s.today()); err != nil || spent >= s.Budget {
		return "", err
	}
	return r.NextWatch(now, now.Add(-s.Interval), now.Add(-watchedAfterEnd))
}

// Claim returns the consent to check next, as Due does, and counts the check against the
// budget. It counts before the check is made, so that a crash cannot overspend.
func (s *Service) Claim(ctx context.Context) (id string, err error) {
	err = s.DB.Write(ctx, func(tx db.Tx) (err error) {
		if id, err = s.Due(tx.Reader); id == "" {
			return err
		}
		return errors.Join(tx.AddToTally(tallyName, s.today(), 1), tx.TouchWatch(id, s.Now()))
	})
	return id, err
}

// Rest pauses the checks after one has failed for a cause that they all share.
func (s *Service) Rest(ctx context.Context, failedID string) error {
	s.restUntil = s.Now().Add(min(restAfterFailure, s.Interval/4))
	return s.DB.Write(ctx, func(tx db.Tx) error {
		return tx.TouchWatch(failedID, s.Now().Add(min(retryAfterFailure-s.Interval, 0)))
	})
}

// Load compares what is watched with the budget.
type Load struct {
	Watched, Needed, Budget, Spent int // all but Watched are lookups a day
	Interval                       time.Duration
}

// Short reports whether the budget is too small for what is watched.
func (l Load) Short() bool { return l.Needed > l.Budget }

// Load returns today's load.
func (s *Service) Load(ctx context.Context) (Load, error) { return s.LoadWith(ctx, nil) }

// LoadWith returns what the load would be if some distinct consents were watched as well.
func (s *Service) LoadWith(ctx context.Context, consentIDs []string) (Load, error) {
	r := s.DB.Read(ctx)
	others, err := r.CountWatches(s.Now().Add(-watchedAfterEnd), consentIDs)
	if err != nil {
		return Load{}, err
	}
	watched := others + len(consentIDs)
	spent, err := r.Tally(tallyName, s.today())
	needed := int(math.Ceil(float64(watched) * 24 / s.Interval.Hours()))
	return Load{Watched: watched, Needed: needed, Budget: s.Budget, Spent: spent, Interval: s.Interval}, err
}

// KeyWatches counts the consents that API keys watch.
func (s *Service) KeyWatches(ctx context.Context) (int, error) {
	return s.DB.Read(ctx).CountKeyWatches()
}

func (s *Service) today() string { return s.Now().In(s.Zone).Format(time.DateOnly) }

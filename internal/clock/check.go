package clock

import (
	"cmp"
	"context"
	"time"

	"github.com/consentdesk/consentdesk/db"
)

// Check warns of a doubt, and adds to the database's history. Once the clock is right
// again, it sets the times that the wrong clock stored to now.
func (c *Clock) Check(ctx context.Context) error {
	stored, err := c.db.Read(ctx).Clock()
	if err != nil {
		return err
	}
	now := c.Now()
	doubt := c.doubt(now)
	believable := doubt == Doubt{}
	changed := c.report(now, doubt)

	c.mu.Lock()
	c.merge(stored)
	seen := c.seen
	c.mu.Unlock()

	ranAhead := seen.LatestAt.After(now.Add(tolerance))
	correct := believable && (ranAhead || !seen.BehindFrom.IsZero())
	if !changed && !correct && time.Since(c.savedAt) < saveEvery {
		return nil
	}
	next := seen
	next.BelievedAt = cmp.Or(doubt.Expected, now)
	if correct {
		next = db.Clock{BelievedAt: now, LatestAt: now, Corrections: seen.Corrections + 1}
	}
	err = c.db.Write(context.WithoutCancel(ctx), func(tx db.Tx) error {
		if correct {
			if err := restamp(tx, seen, now); err != nil {
				return err
			}
		}
		return tx.PutClock(next)
	})
	if err != nil {
		return err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if correct {
		c.seen = next
	}
	c.seen.BelievedAt, c.seenAt, c.savedAt = next.BelievedAt, time.Now(), time.Now()
	return nil
}

// Save is Check for a process that is about to end. It keeps quiet about a failure,
// since a command that only reads must work on a full disk.
func (c *Clock) Save(ctx context.Context) {
	c.savedAt = time.Time{}
	_ = c.Check(ctx)
}

// merge adds what other processes have seen.
func (c *Clock) merge(stored db.Clock) {
	if stored.Corrections > c.seen.Corrections {
		c.seen, c.seenAt = stored, time.Now()
	}
	c.seen.LatestAt = later(c.seen.LatestAt, stored.LatestAt)
	if c.seen.BehindFrom.IsZero() {
		c.seen.BehindFrom, c.seen.BehindUntil = stored.BehindFrom, stored.BehindUntil
	}
}

func restamp(tx db.Tx, seen db.Clock, now time.Time) error {
	// If the history was ahead, the readings that seemed to be behind it were right.
	if !seen.BehindFrom.IsZero() && now.After(seen.BelievedAt.Add(-tolerance)) {
		if err := tx.Restamp(seen.BehindFrom, seen.BehindUntil.Add(saveEvery), now); err != nil {
			return err
		}
	}
	return tx.Restamp(now.Add(time.Minute), seen.LatestAt.Add(downtime), now)
}

// report logs the start and the end of a doubt, and returns whether this is either.
func (c *Clock) report(now time.Time, doubt Doubt) (changed bool) {
	doubted := doubt != Doubt{}
	switch {
	case doubted == c.warned:
		return false
	case doubted:
		c.logger.Warn("the clock may be wrong, so nothing is deleted or ended by age until it is set right or an answer from Attestr confirms it",
			"clock", now.UTC(), "expected", doubt.Expected.UTC().Truncate(time.Second), "by_attestr", doubt.ByAttestr)
	default:
		c.logger.Info("the clock is believable again")
	}
	c.warned = doubted
	return true
}

// Package clock reads the machine's clock and judges whether it can be believed. It
// compares the clock with the Date of Attestr's answers or, until there is one, with the
// last time stored in the database. While they disagree, nothing is deleted or ended by age.
package clock

import (
	"cmp"
	"context"
	"log/slog"
	"sync"
	"time"

	"github.com/consentdesk/consentdesk/db"
)

const (
	// tolerance is how far the clock may be from the time that it is compared with.
	tolerance = time.Hour
	// downtime is how long the portal may have been off before an answer from Attestr must confirm the clock.
	downtime  = 3 * 24 * time.Hour
	saveEvery = time.Minute
)

// Clock is safe for concurrent use, except that one Check runs at a time.
type Clock struct {
	db      *db.DB
	read    func() time.Time
	attestr func() time.Time
	logger  *slog.Logger

	mu      sync.Mutex
	seen    db.Clock
	seenAt  time.Time // when seen.BelievedAt was set, by the monotonic clock
	savedAt time.Time
	warned  bool
}

// New returns the clock that read gives. attestr gives the time by Attestr's clock,
// or zero while that is not known.
func New(d *db.DB, read, attestr func() time.Time, logger *slog.Logger) *Clock {
	return &Clock{db: d, read: read, attestr: attestr, logger: logger}
}

// Load reads the database's history. Call it before any method other than Now.
func (c *Clock) Load(ctx context.Context) (err error) {
	c.seen, err = c.db.Read(ctx).Clock()
	c.seen.BelievedAt, c.seenAt = cmp.Or(c.seen.BelievedAt, c.read().Round(0)), time.Now()
	return err
}

// Now returns what the machine's clock says, right or wrong. It notes the readings
// that may turn out wrong, so that Check can correct the rows that were dated by them.
func (c *Clock) Now() time.Time {
	now := c.read().Round(0)
	c.mu.Lock()
	defer c.mu.Unlock()
	seen := &c.seen
	seen.LatestAt = later(seen.LatestAt, now)
	if now.Before(seen.BelievedAt.Add(-tolerance)) {
		if now.Before(seen.BehindFrom.Add(-tolerance)) || now.After(seen.BehindUntil.Add(downtime)) {
			seen.BehindFrom, seen.BehindUntil = now.Add(-time.Second), now
		}
		seen.BehindUntil = later(seen.BehindUntil, now)
	}
	return now
}

// Doubt is the time that the clock was expected to show. The zero value means no doubt.
type Doubt struct {
	Expected  time.Time
	ByAttestr bool // and not by the database's history
}

// Doubt returns why the clock cannot be believed now.
func (c *Clock) Doubt() Doubt { return c.doubt(c.Now()) }

// Believable reports whether there is no doubt about the clock.
func (c *Clock) Believable() bool { return c.Doubt() == Doubt{} }

// Dissent returns the time by Attestr's clock, or zero if that agrees to the minute.
func (c *Clock) Dissent() time.Time {
	if theirs := c.attestr(); theirs.Sub(c.read()).Abs() > time.Minute {
		return theirs
	}
	return time.Time{}
}

// Settled reports whether the clock can be believed, and Check has corrected the rows that a wrong clock dated.
func (c *Clock) Settled() bool {
	believable := c.Believable()
	c.mu.Lock()
	defer c.mu.Unlock()
	return believable && c.seen.BehindFrom.IsZero()
}

func (c *Clock) doubt(now time.Time) Doubt {
	reference, mayLead := Doubt{Expected: c.attestr(), ByAttestr: true}, tolerance
	if reference.Expected.IsZero() {
		c.mu.Lock()
		reference, mayLead = Doubt{Expected: c.seen.BelievedAt.Add(time.Since(c.seenAt))}, downtime
		c.mu.Unlock()
	}
	if lead := now.Sub(reference.Expected); -tolerance <= lead && lead <= mayLead {
		return Doubt{}
	}
	return reference
}

// Corrections counts the times that the clock was found to have been wrong.
func (c *Clock) Corrections() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.seen.Corrections
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

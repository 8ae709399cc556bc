package audit

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/consentdesk/consentdesk/db"
)

const (
	// probeEvery bounds the writes that polling for readiness can cause.
	probeEvery = time.Second
	// A broken chain is verified more often, so that the warning ends soon after a repair.
	verifyEvery, verifyBrokenEvery = time.Hour, time.Minute
)

// health is what is known of the log's condition.
type health struct {
	unwritable atomic.Bool
	broken     atomic.Pointer[error]
	verifiedAt atomic.Pointer[time.Time]
	verified   Head // where the chain ended when it was last found intact

	probing  sync.Mutex
	probedAt time.Time
}

// Condition is the result of the last write to the log, and of the last check of its chain.
type Condition struct {
	Unwritable bool
	Break      error     // names the first bad entry
	VerifiedAt time.Time // zero until the first check has ended
}

// Condition returns it from memory.
func (l *Log) Condition() Condition {
	c := Condition{Unwritable: l.health.unwritable.Load()}
	if broken := l.health.broken.Load(); broken != nil {
		c.Break = *broken
	}
	if at := l.health.verifiedAt.Load(); at != nil {
		c.VerifiedAt = *at
	}
	return c
}

// Probe reports whether an entry could be written. It leaves none behind.
func (l *Log) Probe(ctx context.Context) error {
	l.health.probing.Lock()
	defer l.health.probing.Unlock()
	if time.Since(l.health.probedAt) < probeEvery && !l.health.unwritable.Load() {
		return nil
	}

	err := l.db.Write(context.WithoutCancel(ctx), func(tx db.Tx) error {
		entry, err := l.next(tx.Reader, Portal, Event{Action: View})
		if err != nil {
			return err
		}
		return tx.TryAuditEntry(entry)
	})
	l.health.probedAt = time.Now()
	l.health.unwritable.Store(err != nil)
	return err
}

// VerifyDue verifies the chain if that is due, and leaves the result in Condition. It
// also checks that the chain still passes through the head that it last verified. Only
// one may run at a time.
func (l *Log) VerifyDue(ctx context.Context) error {
	last, every := l.Condition(), verifyEvery
	if last.Break != nil {
		every = verifyBrokenEvery
	}
	if l.now().Sub(last.VerifiedAt).Abs() < every {
		return nil
	}

	report, err := l.Verify(ctx, l.health.verified)
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if err == nil {
		l.health.verified = report.Head
	}
	l.health.broken.Store(&err)
	l.health.verifiedAt.Store(new(l.now()))
	return nil
}

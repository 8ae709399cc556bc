package audit

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/consentdesk/consentdesk/db"
)

// probeEvery bounds the writes that polling for readiness can cause.
const probeEvery = time.Second

// health is what is known of the log's condition.
type health struct {
	unwritable atomic.Bool
	broken     atomic.Pointer[error]
	verifiedAt atomic.Pointer[time.Time]

	probing  sync.Mutex
	probedAt time.Time
}

// Condition is how the log was when it was last tried.
type Condition struct {
	Unwritable bool
	Break      error     // names the first bad entry
	VerifiedAt time.Time // zero until the first check has ended
}

// Condition reads and writes nothing.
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

// Inspect verifies the chain for Condition, and returns its head. Each run also
// checks that the chain still passes through the head of the run before.
func (l *Log) Inspect(ctx context.Context, earlier Head) (Head, error) {
	report, err := l.Verify(ctx, earlier)
	if ctx.Err() != nil {
		return earlier, ctx.Err()
	}
	l.health.broken.Store(&err)
	l.health.verifiedAt.Store(new(l.now()))
	if err != nil {
		return earlier, fmt.Errorf("the audit log is not intact: %w", err)
	}
	return report.Head, nil
}

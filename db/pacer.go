package db

import (
	"context"
	"time"
)

const (
	idleRest       = time.Millisecond // long enough for another process to take the lock
	busyRestFactor = 2                // so the batches get a third of the time
	longestRest    = time.Second
	quietAfter     = 2 * time.Second
)

// Pacer runs one long job as many short transactions, with a rest between them. SQLite
// has one writer, and every view needs it for an audit entry. So while the audit log
// grows, the rests are long. A Pacer is for one goroutine.
type Pacer struct {
	db          *DB
	batchBegan  time.Time // when the last rest ended; zero before the first batch
	lastEntry   int       // the ID of the newest audit entry
	othersWrote time.Time
}

// Pacer returns a pacer for one job.
func (d *DB) Pacer() *Pacer { return &Pacer{db: d} }

// Busy reports whether others may be waiting for the database, which is a reason to
// make the next batch small.
func (p *Pacer) Busy() bool {
	return p.batchBegan.IsZero() || time.Since(p.othersWrote) < quietAfter
}

// Write rests, unless this is the first batch, and then does what DB.Write does.
func (p *Pacer) Write(ctx context.Context, batch func(Tx) error) error {
	lastEntry, err := count(p.db.Read(ctx), `SELECT coalesce(max(id), 0) FROM audit_log`)
	if err != nil {
		return err
	}
	if !p.batchBegan.IsZero() {
		if lastEntry != p.lastEntry {
			p.othersWrote = time.Now()
		}
		p.rest(ctx)
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	p.lastEntry, p.batchBegan = lastEntry, time.Now()
	return p.db.Write(ctx, batch)
}

// rest counts the caller's preparing of a batch as work too, since that takes a processor.
func (p *Pacer) rest(ctx context.Context) {
	length := idleRest
	if p.Busy() {
		length = min(max(busyRestFactor*time.Since(p.batchBegan), idleRest), longestRest)
	}
	select {
	case <-time.After(length):
	case <-ctx.Done():
	}
}

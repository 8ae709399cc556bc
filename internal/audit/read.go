package audit

import (
	"context"
	"iter"
	"strconv"
	"time"

	"github.com/consentdesk/consentdesk/db"
)

// batch is how many entries are read at a time. Short reads let SQLite recycle
// its write-ahead log during a long export.
const batch = 1000

type (
	// Entry is a line of the log.
	Entry = db.AuditEntry
	// Filter picks entries.
	Filter = db.AuditFilter
)

// Page returns up to f.Limit entries, the newest first.
func (l *Log) Page(ctx context.Context, f Filter) ([]Entry, error) {
	return l.db.Read(ctx).AuditEntries(f)
}

// Table yields a heading and then every matching entry, the newest first.
func (l *Log) Table(ctx context.Context, f Filter, zone *time.Location) iter.Seq2[[]string, error] {
	return func(yield func([]string, error) bool) {
		if !yield([]string{"id", "time", "operator", "address", "action", "consent_id", "reason", "outcome", "detail"}, nil) {
			return
		}
		for f.Limit = batch; ; {
			entries, err := l.Page(ctx, f)
			if err != nil {
				yield(nil, err)
				return
			}
			for _, e := range entries {
				at := e.At.In(zone).Format(time.RFC3339)
				if !yield([]string{strconv.FormatInt(e.ID, 10), at, e.Actor, e.Address, e.Action, e.ConsentID, e.Reason, e.Outcome, e.Detail}, nil) {
					return
				}
				f.Before = e.ID
			}
			if len(entries) < batch {
				return
			}
		}
	}
}

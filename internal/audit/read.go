package audit

import (
	"context"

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
	entries, err := l.db.Read(ctx).AuditEntries(f)
	if err != nil {
		return nil, err
	}
	return l.open(entries), nil
}

// chain returns a batch of entries in their order, starting at an ID.
func (l *Log) chain(ctx context.Context, from int64) ([]Entry, error) {
	entries, err := l.db.Read(ctx).AuditChain(from, batch)
	if err != nil {
		return nil, err
	}
	return l.open(entries), nil
}

// open fills the reasons in. One that is damaged then fails its entry's MAC.
func (l *Log) open(entries []Entry) []Entry {
	for i, e := range entries {
		if e.SealedReason == nil {
			continue
		}
		reason, err := l.keys.Open(reasonPlace(e.ID), e.SealedReason)
		if err != nil {
			reason = []byte("(The stored reason is damaged.)")
		}
		entries[i].Reason = string(reason)
	}
	return entries
}

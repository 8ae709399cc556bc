package audit

import (
	"bytes"
	"context"
	"encoding/hex"
	"encoding/json"
	"io"
	"iter"
	"strconv"
	"time"
)

var heading = []string{"id", "time", "operator", "address", "action", "consent_id", "reason", "outcome", "detail"}

// line is an entry as JSON, under the names of heading.
type line struct {
	ID        int64  `json:"id"`
	Time      string `json:"time"`
	Operator  string `json:"operator"`
	Address   string `json:"address"`
	Action    string `json:"action"`
	ConsentID string `json:"consent_id"`
	Reason    string `json:"reason"`
	Outcome   string `json:"outcome"`
	Detail    string `json:"detail"`
	MAC       string `json:"mac"`
}

// Table yields a heading and then every matching entry, the newest first.
func (l *Log) Table(ctx context.Context, f Filter, zone *time.Location) iter.Seq2[[]string, error] {
	return l.EditedTable(ctx, f, zone, func(*Entry) {})
}

// EditedTable is Table for a reader who may not see everything. edit is called for each entry first.
func (l *Log) EditedTable(ctx context.Context, f Filter, zone *time.Location, edit func(*Entry)) iter.Seq2[[]string, error] {
	return func(yield func([]string, error) bool) {
		if !yield(heading, nil) {
			return
		}
		for f.Limit = batch; ; {
			entries, err := l.Page(ctx, f)
			if err != nil {
				yield(nil, err)
				return
			}
			for _, e := range entries {
				edit(&e)
				id := strconv.FormatInt(e.ID, 10)
				at := e.At.In(zone).Format(time.RFC3339)
				if !yield([]string{id, at, e.Actor, e.Address, e.Action, e.ConsentID, e.Reason, e.Outcome, e.Detail}, nil) {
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

// WriteLines writes the entries after one as JSON Lines, the oldest first. It
// returns the last ID that it wrote, or after.
func (l *Log) WriteLines(ctx context.Context, w io.Writer, after int64, zone *time.Location) (int64, error) {
	for ctx.Err() == nil {
		entries, err := l.chain(ctx, after+1)
		if err != nil || len(entries) == 0 {
			return after, err
		}

		var lines bytes.Buffer
		encoder := json.NewEncoder(&lines)
		for _, e := range entries {
			err := encoder.Encode(line{
				ID:        e.ID,
				Time:      e.At.In(zone).Format(time.RFC3339),
				Operator:  e.Actor,
				Address:   e.Address,
				Action:    e.Action,
				ConsentID: e.ConsentID,
				Reason:    e.Reason,
				Outcome:   e.Outcome,
				Detail:    e.Detail,
				MAC:       hex.EncodeToString(e.MAC),
			})
			if err != nil {
				return after, err
			}
		}
		if _, err := lines.WriteTo(w); err != nil {
			return after, err
		}
		after = entries[len(entries)-1].ID
	}
	return after, ctx.Err()
}

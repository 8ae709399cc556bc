package db

import "time"

// RequestFilter picks requests. Zero fields do not filter.
type RequestFilter struct {
	Kind       string
	State      string // of any of its consents
	Month      string
	OverdueAt  time.Time // picks those that wait, and were due by then
	TicketHash []byte
}

func (f RequestFilter) conditions() conditions {
	var where conditions
	if f.Kind != "" {
		where.and("kind = ?", f.Kind)
	}
	if f.State != "" {
		where.and("EXISTS (SELECT 1 FROM request_consents c WHERE c.reference = r.reference AND c.state = ?)", f.State)
	}
	if f.Month != "" {
		where.and("+month = ?", f.Month) // the plus sign keeps SQLite to the index of the order
	}
	if !f.OverdueAt.IsZero() {
		where.and("+ended_at = 0 AND due_at <= ?", millis(f.OverdueAt))
	}
	if f.TicketHash != nil {
		where.and("ticket_hash = ?", f.TicketHash)
	}
	return where
}

// QueuedRequests returns a stretch of references: the waiting requests by their due
// day, and then the ended ones, the latest first. A limit of -1 is no limit.
func (r Reader) QueuedRequests(f RequestFilter, offset, limit int) ([]string, error) {
	where := f.conditions()
	return many(r, single[string], `SELECT reference FROM requests r WHERE 1`+where.text+`
		ORDER BY ended_at > 0, iif(ended_at = 0, due_at, -ended_at), received_at, id LIMIT +? OFFSET +?`, append(where.args, limit, offset)...)
}

// MostUrgentRequests returns the references of the open requests that are due first.
func (r Reader) MostUrgentRequests(limit int) ([]string, error) {
	return many(r, single[string], `SELECT reference FROM requests WHERE state = 'open' ORDER BY due_at, received_at, id LIMIT +?`, limit)
}

// Revision is a request's place in the order of changes.
type Revision struct {
	Reference string
	Number    int64
}

// RevisedRequests returns the requests that were made or changed after a revision, in that order.
func (r Reader) RevisedRequests(f RequestFilter, after int64, limit int) ([]Revision, error) {
	fields := func(v *Revision) []cell { return []cell{&v.Reference, &v.Number} }
	where := f.conditions()
	return many(r, fields, `SELECT reference, revision FROM requests r WHERE 1`+where.text+` AND revision > ? ORDER BY revision LIMIT +?`,
		append(where.args, after, limit)...)
}

// LastRevision is that of the last change to any request.
func (r Reader) LastRevision() (int64, error) {
	return one(r, single[int64], `SELECT revision FROM last_revision`)
}

// RequestTotals counts requests by how they stand.
type RequestTotals struct {
	Month        string
	Open, Sent   int
	Overdue      int // among those two
	OnTime, Late int // these have ended
}

// RequestTotalsByMonth counts the requests of a kind, or of every kind, by the month in
// which they were received. The latest month comes first.
func (r Reader) RequestTotalsByMonth(kind string, now time.Time) ([]RequestTotals, error) {
	fields := func(t *RequestTotals) []cell {
		return []cell{&t.Month, &t.Open, &t.Sent, &t.Overdue, &t.OnTime, &t.Late}
	}
	return many(r, fields, `
		SELECT month, sum(count * (standing = 'open')), sum(count * (standing = 'sent')), sum(count * (due_at BETWEEN 1 AND ?2)),
			sum(count * (standing = 'on time')), sum(count * (standing = 'late'))
		FROM request_totals WHERE ?1 IN ('', kind) GROUP BY month ORDER BY month DESC`, kind, millis(now))
}

// TimesTaken returns a stretch of the times that a month's ended requests took, the longest first.
func (r Reader) TimesTaken(month, kind string, offset, limit int) ([]time.Duration, error) {
	fields := func(d *time.Duration) []cell { return []cell{d} }
	return many(r, fields, `
		SELECT max(ended_at - received_at, 0) * 1000000 FROM requests INDEXED BY requests_by_time_taken
		WHERE month = ?1 AND ended_at > 0 AND ?2 IN ('', kind)
		ORDER BY max(ended_at - received_at, 0) DESC LIMIT +?3 OFFSET +?4`, month, kind, limit, offset)
}

// OldestWaitingRequest returns when it was received, or zero if none waits.
func (r Reader) OldestWaitingRequest() (time.Time, error) {
	fields := func(t *time.Time) []cell { return []cell{moment{t}} }
	return one(r, fields, `SELECT min(received_at) FROM requests WHERE ended_at = 0`)
}

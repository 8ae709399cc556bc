package request

import (
	"context"
	"slices"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/problem"
)

// Overdue is the one value of a filter's Due.
const Overdue = "overdue"

// Filter picks requests, as a form or a link gives it. Zero fields do not filter.
type Filter struct {
	Kind  Kind
	State State  // of any of its consents
	Month string // in which it was received
	Due   string
}

// Check refuses a filter that cannot be used.
func (f Filter) Check() error {
	switch _, err := time.Parse(MonthLayout, f.Month); {
	case f.Kind != "" && !f.Kind.Known():
		return ErrNoSuchKind
	case f.State != "" && !slices.Contains(States, f.State):
		return problem.Invalid("There is no such state. The states are open, sent, confirmed and closed.")
	case f.Month != "" && err != nil:
		return problem.Invalid("Write the month as YYYY-MM, such as 2026-03.")
	case f.Due != "" && f.Due != Overdue:
		return problem.Invalid("The only filter by due day is due=overdue.")
	}
	return nil
}

func (s *Service) queued(r db.Reader, f Filter, offset, limit int) ([]string, error) {
	stored := db.RequestFilter{Kind: string(f.Kind), State: string(f.State), Month: f.Month}
	if f.Due == Overdue {
		stored.OverdueAt = s.Clock.Now()
	}
	return r.QueuedRequests(stored, offset, limit)
}

// Queue returns a stretch of the matching requests: the waiting ones by their due day, and
// then the ended ones, the latest first.
func (s *Service) Queue(ctx context.Context, f Filter, offset, limit int) ([]Request, error) {
	references, err := s.queued(s.DB.Read(ctx), f, offset, limit)
	if err != nil {
		return nil, err
	}
	return s.Read(s.DB.Read(ctx), references)
}

// Backlog counts the requests that wait.
type Backlog struct {
	Open, Sent int
	Overdue    int // among those
	MaxAge     time.Duration
}

// Waiting counts the open and the sent ones together.
func (b Backlog) Waiting() int { return b.Open + b.Sent }

// Backlog reads totals, and no request.
func (s *Service) Backlog(r db.Reader) (b Backlog, err error) {
	months, err := r.RequestTotalsByMonth("", s.Clock.Now())
	if err != nil {
		return b, err
	}
	for _, month := range months {
		b.Open, b.Sent, b.Overdue = b.Open+month.Open, b.Sent+month.Sent, b.Overdue+month.Overdue
	}
	oldest, err := r.OldestWaitingRequest()
	if !oldest.IsZero() {
		b.MaxAge = max(s.Clock.Now().Sub(oldest), 0)
	}
	return b, err
}

// MostUrgent returns the open requests that are due first. Those that were sent need nobody.
func (s *Service) MostUrgent(r db.Reader, limit int) ([]Request, error) {
	references, err := r.MostUrgentRequests(limit)
	if len(references) == 0 {
		return nil, err
	}
	return s.Read(r, references)
}

package request

import (
	"context"
	"iter"
	"slices"
	"strconv"
	"time"

	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/files/sheet"
)

// exportAtOnce is how many requests an export holds in memory.
const exportAtOnce = 500

var heading = []string{
	"reference", "kind", "consent_id", "state", "received_at", "received_by", "caller_confirmed", "reason",
	"sent_at", "closed_at", "closed_by", "closing_reason", "ticket", "due_on", "outcome", "hours_taken",
}

// Export returns how many requests match a filter, and their table in the order of the queue.
func (s *Service) Export(ctx context.Context, f Filter) (int, sheet.Table, error) {
	references, err := s.queued(s.DB.Read(ctx), f, 0, -1)
	return len(references), s.Table(ctx, references, func(r Request) Request { return r }), err
}

// Table yields a heading, and then a row for each consent of each request, or one row for a
// request that has none. keep may leave out some of a request's consents.
func (s *Service) Table(ctx context.Context, references []string, keep func(Request) Request) iter.Seq2[[]string, error] {
	return func(yield func([]string, error) bool) {
		if !yield(heading, nil) {
			return
		}
		for some := range slices.Chunk(references, exportAtOnce) {
			requests, err := s.Read(s.DB.Read(ctx), some)
			if err != nil {
				yield(nil, err)
				return
			}
			for _, r := range requests {
				for _, part := range keep(r).Parts {
					if !yield(s.row(r, part), nil) {
						return
					}
				}
			}
		}
	}
}

func (s *Service) row(r Request, p Part) []string {
	stamp := func(t time.Time) string { return consent.Exactly(t.In(s.Zone)).ISO() }
	hours := ""
	if !r.Waiting() {
		hours = strconv.FormatFloat(r.TimeTaken().Hours(), 'f', 2, 64)
	}
	return []string{
		r.Reference, string(r.Kind), p.ConsentID, string(p.State),
		stamp(r.ReceivedAt), r.ReceivedBy.Login(), sheet.YesOrNo(r.CallerConfirmed), r.Reason,
		stamp(p.SentAt), stamp(p.EndedAt), p.ClosedBy.Login(), p.ClosingReason,
		r.Ticket, r.DueDay().Format(time.DateOnly), string(p.Outcome), hours,
	}
}

package request

import (
	"context"
	"slices"
	"time"

	"github.com/consentdesk/consentdesk/db"
)

// shownMonths is how many months have their figures shown at once.
const shownMonths = 12

// Month holds the figures of the requests that were received in one month.
type Month struct {
	Start                   time.Time
	Received, Ended, OnTime int // OnTime counts those that ended by their due day
	Waiting                 int
	Median, Longest         time.Duration // of those that have ended
}

// Figures returns those of the filter's kind, for its month or else for the latest months.
func (s *Service) Figures(ctx context.Context, f Filter) ([]Month, error) {
	r := s.DB.Read(ctx)
	totals, err := r.RequestTotalsByMonth(string(f.Kind), s.Clock.Now())
	if err != nil {
		return nil, err
	}
	totals = slices.DeleteFunc(totals, func(t db.RequestTotals) bool { return f.Month != "" && t.Month != f.Month })

	var months []Month
	for _, t := range totals[:min(len(totals), shownMonths)] {
		month := Month{Ended: t.OnTime + t.Late, OnTime: t.OnTime, Waiting: t.Open + t.Sent}
		month.Received = month.Ended + month.Waiting
		if month.Start, err = time.ParseInLocation(MonthLayout, t.Month, s.Zone); err != nil {
			return nil, err
		}
		if month.Median, month.Longest, err = timesTaken(r, t.Month, f.Kind, month.Ended); err != nil {
			return nil, err
		}
		months = append(months, month)
	}
	return months, nil
}

func timesTaken(r db.Reader, month string, kind Kind, ended int) (median, longest time.Duration, err error) {
	first, err := r.TimesTaken(month, string(kind), 0, 1)
	if len(first) == 0 {
		return 0, 0, err
	}
	middle, err := r.TimesTaken(month, string(kind), (ended-1)/2, 2-ended%2) // one of an odd number, and two of an even one
	for _, taken := range middle {
		median += taken / time.Duration(len(middle))
	}
	return median, first[0], err
}

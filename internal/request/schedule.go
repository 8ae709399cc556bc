package request

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/problem"
)

// MonthLayout is how a month is stored, and how a filter names one.
const MonthLayout = "2006-01"

// rescheduleAtOnce keeps each transaction of Reschedule short.
const rescheduleAtOnce = 500

// ReadReceipt returns when a request was received, given the day as a form or the API has
// it. An empty day and today mean now. An earlier day counts from its start.
func (s *Service) ReadReceipt(day string) (time.Time, error) {
	now := s.Clock.Now()
	start, err := time.ParseInLocation(time.DateOnly, day, s.Zone)
	switch {
	case day == "" || day == s.today():
		return now, nil
	case err == nil && start.Year() < 2000:
		return time.Time{}, problem.Invalid(`The day of receipt ("received_on") is too long ago. Check its year.`)
	case err != nil:
		return time.Time{}, problem.Invalid(`Write the day of receipt ("received_on") as YYYY-MM-DD, such as 2026-03-04.`)
	case start.After(now):
		return time.Time{}, problem.Invalid(`The day of receipt ("received_on") is in the future. Give today or an earlier day.`)
	}
	return start, nil
}

func (s *Service) day(t time.Time) string { return t.In(s.Zone).Format(time.DateOnly) }

func (s *Service) today() string { return s.day(s.Clock.Now()) }

// schedule returns the month of a request's receipt, and the end of its due day.
func (s *Service) schedule(kind Kind, receivedAt time.Time) (month string, dueAt time.Time) {
	received, days := receivedAt.In(s.Zone), cmp.Or(s.DueDays[kind], kind.row().DueDays)
	return received.Format(MonthLayout), time.Date(received.Year(), received.Month(), received.Day()+days+1, 0, 0, 0, 0, s.Zone)
}

// Reschedule gives the waiting requests the due days of today's settings. A request that
// has ended keeps the day that it was held to. Only the portal calls this, since a command
// may lack its settings.
func (s *Service) Reschedule(ctx context.Context) error { return s.reschedule(ctx, true) }

// ScheduleUnscheduled gives a due day to each request that was stored without one.
func (s *Service) ScheduleUnscheduled(ctx context.Context) error { return s.reschedule(ctx, false) }

func (s *Service) reschedule(ctx context.Context, alsoWaiting bool) error {
	stored, err := s.DB.Read(ctx).Schedules(alsoWaiting)
	if err != nil {
		return err
	}
	var changed []db.Schedule
	for _, row := range stored {
		if month, dueAt := s.schedule(Kind(row.Kind), row.ReceivedAt); month != row.Month || !dueAt.Equal(row.DueAt) {
			changed = append(changed, db.Schedule{Reference: row.Reference, ReceivedAt: row.ReceivedAt, Month: month, DueAt: dueAt})
		}
	}
	for some := range slices.Chunk(changed, rescheduleAtOnce) {
		if err := s.DB.Write(ctx, func(tx db.Tx) error { return tx.SetSchedules(some) }); err != nil {
			return err
		}
	}
	return nil
}

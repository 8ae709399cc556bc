package bulk

import (
	"context"
	"time"

	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/request"
)

// stoppedBy takes the yes out of the result of a stopped consent. A list has no column for
// a stop, so the verdict becomes unknown, and the reason names the request.
func (r Result) stoppedBy(reference string) Result {
	if r.Verdict == "" || r.Verdict == consent.NotValid || r.Stopped {
		return r
	}
	r.Verdict, r.Reason, r.Stopped = consent.Unknown, request.StopReason(reference), true
	return r
}

// stopsCount reports whether a list about a day heeds stops. One about a past day does not.
func stopsCount(day, now time.Time) bool { return day.IsZero() || day.AddDate(0, 0, 1).After(now) }

func (s *Service) today() string { return s.Now().In(s.Rules.Zone()).Format(time.DateOnly) }

// applyStops brings a command's results up to the stops that came while it ran.
func (s *Service) applyStops(ctx context.Context, plan Plan, day time.Time) error {
	if !stopsCount(day, s.Now()) {
		return nil
	}
	stops, err := s.DB.Read(ctx).Stops(plan.Consents()...)
	for i, line := range plan.Lines {
		if stop := stops[line.ConsentID]; stop.Exists() {
			plan.Lines[i].Result = line.stoppedBy(stop.Reference)
		}
	}
	return err
}

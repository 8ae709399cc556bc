package views

import (
	"fmt"
	"time"

	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/watch"
)

const (
	day = 24 * time.Hour

	minuteLayout = "2 Jan 2006, 15:04 MST"
	secondLayout = "2 Jan 2006, 15:04:05 MST"
)

// Count writes a number with its noun: "1 row", "5,000 rows".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return problem.Figure(n) + " " + noun
}

// length gives a duration in the one unit that suits it.
func length(d time.Duration) string {
	switch {
	case d < 90*time.Second:
		return Count(int(max(d, 0)/time.Second), "second")
	case d < 90*time.Minute:
		return Count(int(d.Round(time.Minute)/time.Minute), "minute")
	case d < 4*day:
		return Count(int(d.Round(time.Hour)/time.Hour), "hour")
	}
	return Count(int(d.Round(day)/day), "day")
}

// timeTaken is length for a figure that is compared with a due day, so it keeps the hours beside the days.
func timeTaken(d time.Duration) string {
	hours := d.Round(time.Hour)
	if hours < 4*day || hours%day == 0 {
		return length(d)
	}
	return Count(int(hours/day), "day") + " " + Count(int(hours%day/time.Hour), "hour")
}

func ago(t, now time.Time) string {
	if now.Sub(t) < 2*time.Second {
		return "just now"
	}
	return length(now.Sub(t)) + " ago"
}

// ShortBudget says that more is watched than can be checked.
func ShortBudget(l watch.Load) string {
	return fmt.Sprintf("The daily budget is too small: checking %s every %s takes %s a day, and the budget is %s. Changes will be noticed late.",
		Count(l.Watched, "watched consent"), length(l.Interval), Count(l.Needed, "lookup"), problem.Figure(l.Budget))
}

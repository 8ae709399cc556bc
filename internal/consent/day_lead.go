package consent

import "time"

// DayLead begins a sentence that gives the verdict of a day.
func DayLead(day, now time.Time) string {
	if day.After(now) {
		return "Forecast for " + day.Format(DayLayout) + ": "
	}
	return "On " + day.Format(DayLayout) + ": "
}

package consent

import (
	"errors"
	"fmt"
	"strings"
	"time"
)

// ErrDay is ParseDay's only error.
var ErrDay = errors.New("not a calendar day written as YYYY-MM-DD")

// maxChangesNamed is how many changes within one day its verdict spells out.
const maxChangesNamed = 6

// ParseDay returns the start of a calendar day. It takes only the one form that
// cannot be misread.
func (r *Rules) ParseDay(text string) (time.Time, error) {
	day, err := time.ParseInLocation(time.DateOnly, strings.TrimSpace(text), r.zone)
	if err != nil || day.Year() < 1900 {
		return time.Time{}, ErrDay
	}
	return day, nil
}

// DayLead begins a sentence that gives the verdict of a day.
func DayLead(day, now time.Time) string {
	if day.After(now) {
		return "Forecast for " + day.Format(DayLayout) + ": "
	}
	return "On " + day.Format(DayLayout) + ": "
}

// VerdictOn says whether the consent was valid on the day that starts at day. The day
// is unknown if any part of it is.
func (r *Record) VerdictOn(day time.Time, c Circumstances) Verdict {
	all := r.periodsDuring(day, day.AddDate(0, 0, 1), c).byAnswer()
	for _, p := range all {
		if p.answer == Unknown {
			return Verdict{Unknown, p.reason()}
		}
	}
	first, changes := all[0], all[1:]
	switch {
	case len(changes) == 0 && first.answer == Valid:
		return Verdict{Valid, say("The whole day lies within its validity.")}
	case len(changes) == 0:
		return Verdict{first.answer, first.reason()}
	}
	reason := say(first.answer.Words() + " at the start of the day")
	for _, p := range changes[:min(len(changes), maxChangesNamed)] {
		reason = reason.then(", then " + strings.ToLower(p.answer.Words()) + " from ").at(r.local(p.from))
	}
	if len(changes) > maxChangesNamed {
		reason = reason.then(fmt.Sprintf(". It changed %d times that day", len(changes)))
	}
	return Verdict{Partly, reason.then(".")}
}

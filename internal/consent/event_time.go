package consent

import (
	"slices"
	"strings"

	"github.com/consentdesk/consentdesk/internal/consent/jsontree"
	"github.com/consentdesk/consentdesk/internal/consent/words"
)

var (
	// Likely keys of an event's time, folded, the most likely first.
	timeKeys = strings.Fields("timestamp at time eventtime eventtimestamp occurredat happenedat performedat " +
		"ts datetime createdat created date when on updatedat updated")

	momentWords = words.SetOf("at on time timestamp date datetime")
	// A time under one of these words is not when the event happened.
	otherTimeWords = words.SetOf(
		"till until from after before expires expiry valid validity due next previous prev old prior end",
		"deadline scheduled purge retain retention id sequence seq amount number txn transaction ref reference code")
)

// eventTime returns the field that says when an event happened, if any.
func (r *Rules) eventTime(f *eventFields, effect Effect) jsontree.Value {
	readable := func(v jsontree.Value) bool { return !readMoment(v, r.zone).IsZero() }
	if v := f.take(timeKeys, readable); !v.IsEmpty() {
		return v
	}
	if v := f.nested(timeKeys, readable); !v.IsEmpty() {
		return v
	}
	return r.timeByValue(f.rest, effect)
}

// timeByValue finds an event's time under an unknown key, and prefers a key that
// speaks of time. Of several, it takes the latest for a start and otherwise the earliest.
// The field stays among the details, so the reader can see what was taken.
func (r *Rules) timeByValue(rest []jsontree.Value, effect Effect) jsontree.Value {
	var candidates, named []jsontree.Value
	for _, v := range withChildren(rest) {
		m, key := readMoment(v, r.zone), words.Split(v.Key())
		plausible := m.At.Year() >= 2000 && m.At.Year() < lastEpochYear
		switch {
		case !plausible || otherTimeWords.HasAny(key) || birthWords.HasAny(key):
		case momentWords.HasAny(key):
			named = append(named, v)
		case !m.DayOnly() && !v.IsMasked():
			candidates = append(candidates, v)
		}
	}
	if len(named) > 0 {
		candidates = named
	}
	byTime := func(a, b jsontree.Value) int { return readMoment(a, r.zone).At.Compare(readMoment(b, r.zone).At) }
	switch {
	case len(candidates) == 0:
		return jsontree.Value{}
	case effect == EffectStarts:
		return slices.MaxFunc(candidates, byTime)
	}
	return slices.MinFunc(candidates, byTime)
}

package consent

import (
	"slices"
	"strings"
	"time"
)

var (
	// Likely keys of an event's time, folded, the most likely first.
	timeKeys = strings.Fields("timestamp at time eventtime eventtimestamp occurredat happenedat performedat ts datetime createdat created date when on updatedat updated")
	// An event may take effect at another time than it was logged.
	effectiveKeys = []string{"effectiveat", "effectivefrom", "effectiveon", "effectivedate"}

	momentWords = setOf("at on time timestamp date datetime")
	// A time under one of these words is not when the event happened.
	otherTimeWords = setOf("till until from after before expires expiry valid validity due next previous deadline scheduled purge retain retention " +
		"id sequence seq amount number txn transaction ref reference code")
)

// eventTime returns the field that says when an event happened, if any.
func (r *Rules) eventTime(f *fields, effect Effect) Value {
	isTime := func(v Value) bool { return !r.Time(v).IsZero() }
	if v := f.take(timeKeys, isTime); !v.IsEmpty() {
		return v
	}
	if v := f.nested(timeKeys, isTime); !v.IsEmpty() {
		return v
	}
	return r.timeByValue(f.rest, effect)
}

// timeByValue prefers a key that speaks of time. Of several, it takes the one
// that leaves the least validity. The field stays among the details, so the
// reader can see what was taken.
func (r *Rules) timeByValue(fields []Value, effect Effect) Value {
	candidates := slices.Clone(fields)
	for _, v := range fields {
		candidates = append(candidates, v.children...)
	}
	candidates = slices.DeleteFunc(candidates, func(v Value) bool {
		at, precision := readMoment(v, r.zone)
		words := splitWords(v.key)
		return at.Year() < 2000 || at.Year() >= 2100 || precision == dateOnly && !momentWords.hasAny(words) ||
			otherTimeWords.hasAny(words) || birthWords.hasAny(words)
	})
	unnamed := func(v Value) bool { return !momentWords.hasAny(splitWords(v.key)) }
	if named := slices.DeleteFunc(slices.Clone(candidates), unnamed); len(named) > 0 {
		candidates = named
	}
	byTime := func(a, b Value) int { return r.Time(a).Compare(r.Time(b)) }
	switch {
	case len(candidates) == 0:
		return Value{}
	case effect == EffectStarts:
		return slices.MaxFunc(candidates, byTime)
	}
	return slices.MinFunc(candidates, byTime)
}

// takesEffect is when an event counts towards the verdict. It too errs towards
// less validity.
func (r *Rules) takesEffect(e Event) time.Time {
	at := e.At
	for _, v := range (Value{children: e.Details}).all(effectiveKeys...) {
		switch effective := r.Time(v); {
		case effective.IsZero():
		case e.Effect == EffectStarts:
			at = later(at, effective)
		default:
			at = earlier(at, effective)
		}
	}
	return at
}

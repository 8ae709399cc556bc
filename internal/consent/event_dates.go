package consent

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/consentdesk/consentdesk/internal/consent/jsontree"
	"github.com/consentdesk/consentdesk/internal/consent/words"
)

// These meanings of an event's fields cannot be taught.
const (
	fieldPreviousTill fieldMeaning = "previous till" // the end of the term before the event
	fieldTakesEffect  fieldMeaning = "takes effect"  // when a start or an ending counts
)

var (
	endWords      = words.SetOf("till until upto thru through expiry expires expire expired expiration end ends ended")
	startWords    = words.SetOf("from start starts begin begins since")
	previousWords = words.SetOf("previous prev old prior earlier former original last before was")
	// If a date's path has any other word, the date may belong to something else, as otpExpiresAt does.
	termWords = words.SetOf(
		"consent data details payload meta changes valid validity window period term terms",
		"new current next after renewed renewal extended effective to at on date dates time")
	// Without one of these, "from" and "to" may be the old and the new value of anything.
	windowWords    = words.SetOf("valid validity window period term effective dates")
	amendmentWords = words.SetOf("modified modify modification updated update amended amendment changed change extension")

	// An event may take effect at another time than it was logged.
	effectiveKeys = []string{"effectiveat", "effectivefrom", "effectiveon", "effectivedate"}
)

// statedDates are the dates of the consent's term, as one event gives them.
type statedDates struct {
	from, till   Bound
	previousEnds []Bound
}

// setsTerm reports whether a plain key on the event, such as validTill, is about the consent.
func (e *Event) setsTerm() bool {
	switch e.Effect {
	case EffectRegisters, EffectStarts, EffectExpires:
		return true
	case EffectOther:
		name := withoutFillers(words.Split(e.Name))
		return len(name) > 0 && !slices.ContainsFunc(name, func(word string) bool { return !amendmentWords[word] && !termWords[word] })
	}
	return false
}

// walkEvent visits each value on an event with its meaning, or with "" if it has no known one.
// The dates on an event that came to nothing have no built-in meaning.
func (r *Rules) walkEvent(e *Event, visit func(field, fieldMeaning)) {
	setsTerm := len(e.Details) > 0 && e.setsTerm()
	each := func(f field) bool {
		taught := r.meaningAt(f.path)
		switch {
		case f.IsEmpty() || taught == fieldNone:
		case r.holdsFields(f.Value):
			return true
		case taught != "":
			visit(f, taught)
		case effectRank[e.Effect] > 0 && e.takesEffectAt(f.Value):
			visit(f, fieldTakesEffect)
		case !e.cameToNothing() && !f.IsBool() && (setsTerm || hasConsentsOwnDate(f.Value)):
			visit(f, r.dateMeaning(f))
		default:
			visit(f, "")
		}
		return false
	}
	walk(eventsPath, e.Details, each)
	if !e.Note.IsNull() {
		walk(eventsPath, []jsontree.Value{e.Note}, each)
	}
}

// hasConsentsOwnDate finds a key such as consentValidTill, which is about the consent on any event.
func hasConsentsOwnDate(v jsontree.Value) bool {
	return strings.HasPrefix(v.FoldedKey(), "consentvalid") || slices.ContainsFunc(v.Children(), hasConsentsOwnDate)
}

// dateMeaning also reads a change that is written as {"validTill": {"from": …, "to": …}}.
func (r *Rules) dateMeaning(f field) fieldMeaning {
	path := words.Split(f.path)[1:]
	isEnd := endWords.HasAny(path) || strings.HasSuffix(f.FoldedKey(), "validto")
	isForeign := func(word string) bool { return !termWords[word] && !endWords[word] && !startWords[word] }
	switch {
	case isEnd && (previousWords.HasAny(path) || slices.Contains(path, "from")):
		return fieldPreviousTill
	case slices.ContainsFunc(path, isForeign):
	case isEnd:
		return fieldTill
	case readMoment(f.Value, r.zone).IsZero() && r.looseDates(f.Value) == nil:
	case (f.FoldedKey() == "from" || f.FoldedKey() == "to") && !windowWords.HasAny(path):
	case startWords.HasAny(path):
		return fieldFrom
	case slices.Contains(path, "to"):
		return fieldTill
	}
	return ""
}

func (r *Rules) datesOn(e *Event) (d statedDates) {
	mayStateDates := len(r.fields) > 0 || e.setsTerm() || slices.ContainsFunc(e.Details, hasConsentsOwnDate)
	if len(e.Details) == 0 || !mayStateDates || e.cameToNothing() && !e.Effect.ends() {
		return d
	}
	var ends []Bound
	durations := map[fieldMeaning][]jsontree.Value{}
	r.walkEvent(e, func(f field, m fieldMeaning) {
		switch m {
		case fieldFrom:
			if start := r.readStart(f.Value); start.At.After(d.from.At) {
				d.from = start
			}
		case fieldDays, fieldMonths:
			durations[m] = append(durations[m], f.Value)
		case fieldPreviousTill:
			d.previousEnds = append(d.previousEnds, r.readEnd(f.Value))
		case fieldTill:
			ends = append(ends, r.readEnd(f.Value))
		}
	})
	for _, end := range ends {
		// An end that had passed when a term started is that of the term before.
		if e.Effect == EffectStarts && end.reached(later(e.At, d.from.At)) {
			d.previousEnds = append(d.previousEnds, end)
		} else {
			d.till = d.till.with(end)
		}
	}
	for _, unit := range durationMeanings {
		d.till = d.till.with(readBound(durations[unit], endAfter(cmp.Or(d.from.Moment, e.Moment), unit)))
	}
	return d
}

// takesEffect is when a start or an ending counts towards the verdict. If the event
// gives several times, it takes the latest for a start and the earliest for an ending.
func (r *Rules) takesEffect(e *Event, d statedDates) Moment {
	counts, starts := e.Moment, e.Effect == EffectStarts
	if starts && e.IsZero() {
		return counts // nothing shows that it came after an ending
	}
	consider := func(m Moment) {
		if !m.IsZero() && (counts.IsZero() || m.At.After(counts.At) == starts) {
			counts = m
		}
	}
	r.walkEvent(e, func(f field, m fieldMeaning) {
		if m == fieldTakesEffect {
			consider(readMoment(f.Value, r.zone))
		}
	})
	switch {
	case starts && d.from.DayOnly():
		consider(Exactly(d.from.At))
	case starts:
		consider(d.from.Moment)
	case e.Effect == EffectExpires:
		for _, end := range append(d.previousEnds, d.till) {
			if e.IsZero() || end.reached(e.At) {
				consider(end.Moment)
			}
		}
	}
	return counts
}

func (e *Event) takesEffectAt(v jsontree.Value) bool {
	return slices.Contains(effectiveKeys, v.FoldedKey()) || e.Effect != EffectStarts && slices.Contains(withdrawalKeys, v.FoldedKey())
}

// mayTakeEffect handles the times that an event gives in an ambiguous form, such as 03/04/26. It
// returns the period in which a start may not yet have counted, or an ending may already have.
func (r *Rules) mayTakeEffect(e *Event) (from, till time.Time) {
	var stated []jsontree.Value
	r.walkEvent(e, func(f field, m fieldMeaning) {
		if m == fieldTakesEffect || e.Effect == EffectStarts && m == fieldFrom ||
			e.Effect == EffectExpires && (m == fieldTill || m == fieldPreviousTill) {
			stated = append(stated, f.Value)
		}
	})

	from, till = e.At, e.At
	sameDay := func(m Moment) bool { return m.At.Sub(e.At).Abs() <= sameOccasion }
	for _, v := range stated {
		if exact, _ := readAnyMoment(v, r.zone); !exact.IsZero() {
			continue
		}
		switch dates := r.looseDates(v); {
		case dates == nil || slices.ContainsFunc(dates, sameDay):
		case e.Effect == EffectStarts:
			till = later(till, dates[len(dates)-1].latest())
		default:
			from = earlier(from, dates[0].earliest())
		}
	}
	return from, till
}

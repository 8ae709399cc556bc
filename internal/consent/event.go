package consent

import (
	"slices"
	"strings"
	"time"
)

// Likely names of an event's parts, folded, the most likely first.
var (
	nameKeys    = strings.Fields("event eventname eventtype action type activity stage kind name status state title label")
	actorKeys   = strings.Fields("by actor performedby triggeredby initiatedby createdby updatedby")
	noteKeys    = strings.Fields("note reason remark remarks comment message description")
	outcomeKeys = strings.Fields("status state newstatus tostatus newstate to outcome result")
)

// Origin says where an entry of the timeline came from.
type Origin uint8

// The origins of entries.
const (
	FromLifecycle Origin = iota // one of Attestr's events
	FromRecord                  // the record's created or updated time
	WorkedOut                   // the portal's own conclusion
)

// Event is one entry of the timeline.
type Event struct {
	Label   string // in plain words
	Name    string // as Attestr sent it, or empty
	Effect  Effect
	Origin  Origin
	At      time.Time // zero if it has no time
	DayOnly bool      // At is the start of a day, since the event gives no hour
	Actor   Value
	Note    Value
	Details []Value // every other field

	known bool
}

// readEvents returns the lifecycle's events, oldest first. One without a time
// stays after the event that Attestr listed before it.
func (r *Rules) readEvents(lifecycle Value) []Event {
	type placed struct {
		event *Event
		at    time.Time
	}
	entries := entriesOf(lifecycle)
	order := make([]placed, len(entries))
	var last time.Time
	for i, entry := range entries {
		event := r.readEvent(entry)
		if !event.At.IsZero() {
			last = event.At
		}
		order[i] = placed{&event, last}
	}
	slices.SortStableFunc(order, func(a, b placed) int { return a.at.Compare(b.at) })
	events := make([]Event, len(order))
	for i, p := range order {
		events[i] = *p.event
	}
	return events
}

// entriesOf finds the events in a lifecycle that is not the documented list: a
// lone event, a wrapped list, or an object keyed by event name.
func entriesOf(lifecycle Value) []Value {
	switch {
	case lifecycle.kind == kindList:
		return lifecycle.children
	case lifecycle.IsEmpty():
		return nil
	case !lifecycle.IsObject() || len(lifecycle.all(nameKeys...)) > 0:
		return []Value{lifecycle}
	}
	var entries []Value
	for _, child := range lifecycle.children {
		if child.kind == kindList {
			entries = append(entries, child.children...)
		} else {
			entries = append(entries, Value{kind: kindObject, children: []Value{child}})
		}
	}
	return entries
}

func (r *Rules) readEvent(entry Value) Event {
	f := newFields(entry)
	var e Event
	name := f.name()
	e.Name = name.String()

	kind, known := r.kindOf(name.text)
	e.Label, e.Effect, e.known = kind.label, kind.effect, known
	switch {
	case name.IsEmpty():
		e.Label = "Unnamed event"
	case name.IsMasked():
		e.Label = e.Name
	}
	e.Effect = r.reconsider(e, entry)
	at, precision := readMoment(r.eventTime(f, e.Effect), r.zone)
	e.At, e.DayOnly = at, precision == dateOnly
	hasText := func(v Value) bool { return !v.IsEmpty() && len(v.children) == 0 }
	e.Actor, e.Note = f.take(actorKeys, hasText), f.take(noteKeys, hasText)
	e.Details = f.rest
	if name.IsEmpty() && e.Effect == EffectOther && speaksOfEnding(splitWords(e.Note.text)) {
		e.Effect = EffectMayEnd
	}
	return e
}

// reconsider lets an event's other fields speak: {"type": "STATUS_CHANGED",
// "to": "REVOKED"} ends a consent, and a failed renewal does not start one.
func (r *Rules) reconsider(e Event, entry Value) Effect {
	outcomes := entry.all(outcomeKeys...)
	for _, child := range entry.children {
		outcomes = append(outcomes, child.all(outcomeKeys...)...)
	}
	for _, outcome := range outcomes {
		said, _ := r.kindOf(outcome.text)
		failed := failureWords[fold(outcome.text)]
		switch {
		case failed && e.Effect == EffectStarts:
			return EffectOther
		case !failed && said.effect.ends() && !e.Effect.ends() && e.Effect != EffectRegisters:
			if e.known {
				return EffectMayEnd
			}
			return said.effect
		}
	}
	if !e.known && e.Effect == EffectOther && len(entry.all("service", "operation")) > 0 {
		return EffectUses
	}
	return e.Effect
}

// fields hands out the parts of one event, and keeps what nobody took.
type fields struct{ rest []Value }

func newFields(entry Value) *fields {
	switch {
	case len(entry.children) > 0:
		return &fields{slices.Clone(entry.children)}
	case entry.IsEmpty():
		return &fields{}
	}
	entry.key = ""
	return &fields{[]Value{entry}}
}

func (f *fields) take(keys []string, fits func(Value) bool) Value {
	best, bestRank := -1, len(keys)
	for i, v := range f.rest {
		if rank := slices.Index(keys, fold(v.key)); rank >= 0 && rank < bestRank && fits(v) {
			best, bestRank = i, rank
		}
	}
	if best < 0 {
		return Value{}
	}
	taken := f.rest[best]
	f.rest = slices.Delete(f.rest, best, best+1)
	return taken
}

// nested looks one level down, and leaves what it finds in place.
func (f *fields) nested(keys []string, fits func(Value) bool) Value {
	for _, v := range f.rest {
		if found := (&fields{slices.Clone(v.children)}).take(keys, fits); !found.IsEmpty() {
			return found
		}
	}
	return Value{}
}

func (f *fields) name() Value {
	isKnown := func(v Value) bool { return kindOf(v.text).label != "" }
	isName := func(v Value) bool {
		return v.kind == kindString && !v.IsEmpty() && (fold(v.key) != "name" || namesAThing(v.text))
	}
	// A status may describe the consent and not the event, so it only counts
	// when nothing else names the event.
	for _, v := range []func() Value{
		func() Value { return f.take(nameKeys[:slices.Index(nameKeys, "status")], isKnown) },
		func() Value { return f.take(nameKeys, isName) },
		func() Value { return f.nested(nameKeys, isKnown) },
		func() Value { return f.take([]string{""}, func(v Value) bool { return isName(v) && isCode(v.text) }) },
	} {
		if name := v(); !name.IsEmpty() {
			return name
		}
	}
	for _, v := range f.rest {
		if isKnown(v) && !slices.Contains(noteKeys, fold(v.key)) {
			return v
		}
	}
	if len(f.rest) == 1 && isKnown(Value{text: f.rest[0].key}) { // {"REVOKED": 1772613180000}
		return Value{kind: kindString, text: f.rest[0].key}
	}
	return Value{}
}

package consent

import (
	"slices"
	"strings"
	"time"

	"github.com/consentdesk/consentdesk/internal/consent/jsontree"
	"github.com/consentdesk/consentdesk/internal/consent/words"
)

// Likely names of an event's parts, folded, the most likely first.
var (
	nameKeys  = strings.Fields("event eventname eventtype action type activity stage kind name status state title label")
	actorKeys = strings.Fields("by actor performedby triggeredby initiatedby createdby updatedby")
	noteKeys  = strings.Fields("note reason remark remarks comment message description")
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
	Moment         // zero if it has no time
	Label   string // in plain words
	Name    string // as Attestr sent it, or empty
	Effect  Effect
	Origin  Origin
	Actor   jsontree.Value
	Note    jsontree.Value
	Details []jsontree.Value // every other field
	Finding FindingKind      // set on a use that is a finding

	known         bool
	word          string // the word that its meaning goes by: its name, or the status that it changed to
	changesStatus bool
	kind          string // the built-in label of what it did, whatever Label shows
	outcome       outcome
	openOutcome   string    // on a start that is not known to have completed, the word that says so, such as PENDING
	endedBy       *field    // the field whose status made a known event a possible ending
	newTermFrom   time.Time // the start that a renewal states, if nothing says when the term before it ended
	isUse         bool      // it is a use or an attempt at one
	succeeded     bool      // it is certainly a use, and no field suggests that it failed
}

// surelyEnds reports whether the event is an ending that leaves no doubt.
func (e *Event) surelyEnds() bool { return e.Effect == EffectEnds || e.Effect == EffectExpires }

// readEvents returns the lifecycle's events, oldest first. An event without a time
// stays after the event that Attestr listed before it.
func (r *Rules) readEvents(lifecycle jsontree.Value) []Event {
	type placed struct {
		event *Event
		at    time.Time
	}
	entries := entriesOf(lifecycle)
	order := make([]placed, len(entries))
	var last time.Time
	for i, entry := range entries {
		event := r.readEvent(entry)
		if !event.IsZero() {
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
func entriesOf(lifecycle jsontree.Value) []jsontree.Value {
	switch {
	case lifecycle.IsList():
		return lifecycle.Children()
	case lifecycle.IsEmpty():
		return nil
	case !lifecycle.IsObject() || len(lifecycle.All(nameKeys...)) > 0:
		return []jsontree.Value{lifecycle}
	}
	var entries []jsontree.Value
	for _, child := range lifecycle.Children() {
		if child.IsList() {
			entries = append(entries, child.Children()...)
		} else {
			entries = append(entries, jsontree.Object(child))
		}
	}
	return entries
}

// countEntries is at least the length of entriesOf, and allocates nothing.
func countEntries(lifecycle jsontree.Value) (n int) {
	if lifecycle.IsList() {
		return len(lifecycle.Children())
	}
	for _, child := range lifecycle.Children() {
		if child.IsList() {
			n += len(child.Children())
		} else {
			n++
		}
	}
	return n
}

func (r *Rules) readEvent(entry jsontree.Value) Event {
	f := newEventFields(entry)
	name := f.name(r)
	kind, word := r.kindOf(name.Unmasked()), name
	status := f.newStatus(name.Unmasked())
	changesStatus := !status.IsEmpty() && kind.label == ""
	if changesStatus {
		kind, word = r.kindOf(status.Unmasked()), status
	} else if name.IsEmpty() {
		word = f.likelyName()
	}
	e := Event{
		Name: name.String(), Label: kind.label, Effect: kind.effect,
		known: kind.effect != "", word: word.String(), changesStatus: changesStatus, kind: kind.label,
	}
	if !e.known {
		e.Effect = suspectedEffect(word.Unmasked())
	}
	switch {
	case name.IsEmpty():
		e.Label = "Unnamed event"
	case name.IsMasked():
		e.Label = e.Name
	case changesStatus || kind.label == "" || kind.label == labelEnded && lookUp(eventKinds, e.Name) != kind:
		e.Label = words.Readable(e.Name)
	}
	r.applyOutcome(&e, entry, word)
	e.Moment = readMoment(r.eventTime(f, e.Effect), r.zone)
	e.Actor = f.take(actorKeys, jsontree.Value.IsScalar)
	e.Note = f.take(noteKeys, jsontree.Value.IsScalar)
	e.Details = f.rest
	if name.IsEmpty() && e.Effect == EffectOther && speaksOfEnding(words.Split(e.Note.Unmasked())) {
		e.Effect = EffectMayEnd
	}
	return e
}

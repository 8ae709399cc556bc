package consent

import (
	"slices"
	"time"
)

// Timeline returns Attestr's events, and the entries that the portal adds where
// the lifecycle is silent. Each added entry says so in its Origin.
func (r *Record) Timeline(now time.Time) []Event {
	entries := r.Events
	if len(entries) == 0 {
		entries = r.ownMoments()
	}
	if !r.ranOut(now) {
		return entries
	}
	end := Event{Label: "Validity ended", Effect: EffectExpires, Origin: WorkedOut, At: r.Till.At}
	place := slices.IndexFunc(entries, func(e Event) bool { return e.At.After(end.At) })
	if place < 0 {
		place = len(entries)
	}
	return slices.Concat(entries[:place], []Event{end}, entries[place:])
}

func (r *Record) ownMoments() []Event {
	var entries []Event
	if !r.Created.IsZero() {
		entries = append(entries, Event{Label: "Registered", Effect: EffectRegisters, Origin: FromRecord, At: r.Created})
	}
	if r.Updated.After(r.Created) {
		entries = append(entries, Event{Label: "Last changed", Effect: EffectOther, Origin: FromRecord, At: r.Updated})
	}
	return entries
}

// ranOut reports whether the window closed with no event to say so, on a
// consent that had not ended some other way.
func (r *Record) ranOut(now time.Time) bool {
	if !r.Till.reached(now) || r.StatusEnded() && !r.statusExpired() {
		return false
	}
	last := r.course.finalEnding()
	explained := last != nil && last.Effect != EffectMayEnd && (last.Effect == EffectExpires || !last.At.After(r.Till.At))
	return !explained && r.course.untimedExpiry == nil
}

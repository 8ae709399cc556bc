package consent

import (
	"cmp"
	"slices"
	"sort"
	"time"
)

// course is what the events say about validity. It does not depend on the order
// in which Attestr listed them.
type course struct {
	// turns are the timed events that changed the state, oldest first.
	turns         []Event
	untimedEnding *Event
	untimedExpiry *Event
	// spent is set for a single-use consent that was used. spentAt is zero if
	// the record does not say when.
	spent   bool
	spentAt time.Time
}

// At one time an ending outranks a start, and a sure ending a doubtful one.
var turnRank = map[Effect]int{EffectStarts: 1, EffectMayEnd: 2, EffectExpires: 3, EffectEnds: 4}

func (r *Record) readCourse() course {
	var c course
	var timed []Event
	singleUse := r.isSingleUse()
	for _, e := range slices.Concat(r.Events, r.withdrawalFields()) {
		switch {
		case e.Effect == EffectUses && singleUse:
			if !c.spent || e.At.Before(c.spentAt) {
				c.spent, c.spentAt = true, e.At
			}
		case turnRank[e.Effect] == 0:
		case !e.At.IsZero():
			e.At = r.rules.takesEffect(e)
			timed = append(timed, e)
		case e.Effect == EffectExpires:
			c.untimedExpiry = new(e)
		case e.Effect.ends():
			c.untimedEnding = new(e)
		}
	}
	slices.SortFunc(timed, func(a, b Event) int {
		return cmp.Or(a.At.Compare(b.At), turnRank[b.Effect]-turnRank[a.Effect], cmp.Compare(a.Label, b.Label))
	})
	for _, e := range slices.CompactFunc(timed, func(a, b Event) bool { return a.At.Equal(b.At) }) {
		// Once a consent has surely ended, further endings change nothing.
		if last := c.finalEnding(); last == nil || last.Effect == EffectMayEnd || e.Effect == EffectStarts {
			c.turns = append(c.turns, e)
		}
	}
	return c
}

// endingAt returns the ending event that is in force at t, if any.
func (c course) endingAt(t time.Time) *Event {
	return c.endingBefore(sort.Search(len(c.turns), func(i int) bool { return c.turns[i].At.After(t) }))
}

// finalEnding returns the ending event that no start followed, if any.
func (c course) finalEnding() *Event { return c.endingBefore(len(c.turns)) }

func (c course) endingBefore(i int) *Event {
	if i > 0 && c.turns[i-1].Effect.ends() {
		return &c.turns[i-1]
	}
	return nil
}

// lastRenewal is when the consent last started again after an ending, or zero.
func (c course) lastRenewal() time.Time {
	for i, e := range slices.Backward(c.turns) {
		if e.Effect == EffectStarts && c.endingBefore(i) != nil {
			return e.At
		}
	}
	return time.Time{}
}

// inEarlierTerm reports whether t lies between a start and an ending that a
// renewal followed.
func (c course) inEarlierTerm(t time.Time) bool {
	return t.Before(c.lastRenewal()) && !t.Before(c.turns[0].At) && c.endingAt(t) == nil
}

// dayOnly reports whether t stands for the whole day of a turn that has no hour.
func (c course) dayOnly(t time.Time) bool {
	return slices.ContainsFunc(c.turns, func(e Event) bool { return e.DayOnly && e.At.Equal(t) })
}

// saying adds a turn's time to a sentence, no more exactly than the record has it.
func (c course) saying(s Sentence, t time.Time) Sentence {
	if c.dayOnly(t) {
		return append(slices.Clip(s), Part{Text: t.Format(DayLayout), At: t})
	}
	return s.at(t)
}

func (r *Record) statusExpired() bool { return kindOf(r.Status).effect == EffectExpires }

// ending says how and when a consent with an ended status ended. The time is
// zero if the record does not give it.
func (r *Record) ending(now time.Time) (label string, at time.Time) {
	label = cmp.Or(kindOf(r.Status).label, "Ended")
	last := r.course.finalEnding()
	switch {
	case r.course.untimedEnding != nil && (last == nil || last.Effect != EffectEnds):
		return label, time.Time{}
	case last != nil && last.Effect == EffectEnds:
		return last.Label, last.At
	case r.statusExpired() && r.Till.reached(now) && (last == nil || last.At.After(r.Till.At)):
		return label, r.Till.At
	case r.statusExpired() && last != nil && last.Effect == EffectExpires:
		return label, last.At
	case label == labelUsedUp:
		return label, r.course.spentAt
	}
	return label, time.Time{}
}

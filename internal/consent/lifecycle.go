package consent

import (
	"cmp"
	"slices"
	"sort"
	"time"

	"github.com/consentdesk/consentdesk/internal/consent/words"
)

// sameOccasion is how far apart two times may lie and still tell of one occasion. A consent
// that is activated within this time of its start counts from its start.
const sameOccasion = 24 * time.Hour

var singleUseWords = words.SetOf("single singleuse once onetime oneoff one")

// lifecycle is what the events say about validity. It does not depend on the order
// in which Attestr listed them. Its lists are in order of time, so that a question
// about one moment costs a binary search.
type lifecycle struct {
	// transitions are the timed events that started or ended the consent.
	transitions, starts []*Event
	// withdrawals also holds those that found the consent already ended.
	withdrawals []*Event
	// endedAgain is set if a withdrawal or a like ending came when the consent had already ended for good.
	endedAgain bool
	// lastRestart is the last start after an ending, and lastRenewal also counts a renewal without one.
	lastRestart, lastRenewal time.Time
	// lastEndingAt also counts an ending that found the consent already ended.
	lastEndingAt time.Time
	// firstTermEnd is when the consent first ended or was renewed.
	firstTermEnd time.Time

	untimedEnding, untimedExpiry *Event
	// The first use of a single-use consent, and the first erasure. Either may have no time.
	spendingUse, erasure *Event
}

// Among events at the same moment, an ending outranks a start, and a certain ending outranks a doubtful one.
var effectRank = map[Effect]int{EffectStarts: 1, EffectMayEnd: 2, EffectExpires: 3, EffectEnds: 5}

// rank lets a renewal that states its start outrank the expiry of the term before it.
func (s *step) rank() int {
	if s.Effect == EffectStarts && s.kind == labelRenewed && s.dates.from.At.Equal(s.At) {
		return effectRank[EffectExpires] + 1
	}
	return effectRank[s.Effect]
}

// readLifecycle returns the periods in which the consent may have lapsed between two terms.
func (r *Record) readLifecycle() []period {
	l := &r.lifecycle
	kind := r.consentType().Unmasked()
	singleUse := words.Fold(kind) == "singleuse" || singleUseWords.HasAny(words.Split(kind))
	for i := range r.Events {
		switch e := &r.Events[i]; {
		case e.Effect == EffectUses && singleUse:
			l.spendingUse = firstOf(l.spendingUse, e)
		case e.Effect == EffectErases:
			l.erasure = firstOf(l.erasure, e)
		}
	}

	terms := termReader{Record: r}
	var timed []*step
	for _, s := range terms.read() {
		switch {
		case s.rank() == 0 || s.overtaken:
		case !s.IsZero():
			timed = append(timed, s)
		case s.Effect == EffectExpires:
			l.untimedExpiry = &s.Event
		case s.Effect.ends():
			l.untimedEnding = &s.Event
		}
	}
	slices.SortFunc(timed, func(a, b *step) int {
		if order := a.At.Compare(b.At); order != 0 {
			return order
		}
		return cmp.Or(b.rank()-a.rank(), cmp.Compare(a.Label, b.Label))
	})
	for _, s := range slices.CompactFunc(timed, func(a, b *step) bool { return a.At.Equal(b.At) }) {
		l.add(&s.Event)
	}
	if restart := r.possibleRestart(); restart != nil {
		l.add(restart)
	}
	r.start = r.firstValidTime()
	return terms.lapses
}

// possibleRestart returns the unrecognised event that explains an active status after an expiry
// or a suspension, as a start. Nothing but a recognised start undoes a withdrawal.
func (r *Record) possibleRestart() *Event {
	ending := r.lifecycle.finalEnding()
	mayBeUndone := ending != nil && slices.Contains([]string{LabelExpired, labelSuspended, labelEnded}, ending.kind)
	cameLater := func(e *Event) bool { return e.At.After(ending.At) }
	if r.meaning != meansActive || !mayBeUndone || slices.ContainsFunc(r.lifecycle.withdrawals, cameLater) {
		return nil
	}
	for _, e := range r.Events {
		if !e.known && e.Effect == EffectOther && e.outcome != failed && e.At.After(r.lifecycle.lastEndingAt) {
			e.Effect = EffectStarts
			return &e
		}
	}
	return nil
}

func firstOf(known, e *Event) *Event {
	if known == nil || e.At.Before(known.At) || e.At.Equal(known.At) && e.word < known.word {
		return e
	}
	return known
}

// lastOf takes e to follow known in the timeline. Of two at one moment it goes by the
// word, so that the order in which Attestr listed them does not matter.
func lastOf(known, e *Event) *Event {
	if known != nil && known.At.Equal(e.At) && known.word > e.word {
		return known
	}
	return e
}

func (l *lifecycle) add(e *Event) {
	if e.Label == LabelWithdrawn && e.Effect == EffectEnds {
		l.withdrawals = append(l.withdrawals, e)
	}
	if e.Effect.ends() {
		l.lastEndingAt = e.At
	}
	ending := l.finalEnding()
	// Once a consent has surely ended, further endings change nothing.
	if ending != nil && ending.Effect != EffectMayEnd && e.Effect != EffectStarts {
		l.endedAgain = l.endedAgain || e.Effect == EffectEnds
		return
	}
	l.transitions, l.endedAgain = append(l.transitions, e), false
	if e.Effect == EffectStarts {
		l.starts = append(l.starts, e)
	}
	if e.Effect == EffectStarts && ending != nil {
		l.lastRestart, l.lastRenewal = e.At, e.At
	}
	if e.Label == labelRenewed {
		l.lastRenewal = e.At
	}
	if e.Effect.ends() || e.Label == labelRenewed {
		l.firstTermEnd = cmp.Or(l.firstTermEnd, e.At)
	}
}

// firstValidTime is when the consent could first be valid or, if the record does not say,
// when it was registered. It is zero if the record holds no time at all.
func (r *Record) firstValidTime() time.Time {
	at := cmp.Or(later(r.firstStart.first, r.Given.first), r.Created.At)
	for i := 0; at.IsZero() && i < len(r.Events); i++ {
		at = r.Events[i].At
	}
	return at
}

// activationAfter returns the first activation, if it came late and no ending came before it.
func (l *lifecycle) activationAfter(start time.Time) *Event {
	first := slices.IndexFunc(l.transitions, func(e *Event) bool { return e.Label != labelRenewed })
	if first < 0 || start.IsZero() {
		return nil
	}
	e := l.transitions[first]
	if e.Effect != EffectStarts || e.At.Sub(start) <= sameOccasion {
		return nil
	}
	return e
}

// eventsUntil returns the events at or before t.
func eventsUntil(events []*Event, t time.Time) []*Event {
	return events[:sort.Search(len(events), func(i int) bool { return events[i].At.After(t) })]
}

// endingAt returns the ending event that is in force at t, if any.
func (l *lifecycle) endingAt(t time.Time) *Event { return lastIfEnding(eventsUntil(l.transitions, t)) }

func (l *lifecycle) sureEndingAt(t time.Time) *Event {
	if e := l.endingAt(t); e != nil && e.Effect != EffectMayEnd {
		return e
	}
	return nil
}

// finalEnding returns the ending event that no start followed, if any.
func (l *lifecycle) finalEnding() *Event { return lastIfEnding(l.transitions) }

func lastIfEnding(events []*Event) *Event {
	if n := len(events); n > 0 && events[n-1].Effect.ends() {
		return events[n-1]
	}
	return nil
}

// startBefore returns the time of the last start before t, or zero.
func (l *lifecycle) startBefore(t time.Time) time.Time {
	if starts := eventsUntil(l.starts, t.Add(-time.Nanosecond)); len(starts) > 0 {
		return starts[len(starts)-1].At
	}
	return time.Time{}
}

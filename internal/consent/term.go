package consent

import (
	"cmp"
	"slices"
	"strings"
	"time"
)

// withdrawalKeys name fields that stand for a withdrawal which the lifecycle may lack.
var withdrawalKeys = strings.Fields(
	"revoked isrevoked revokedat revokedon consentrevokedat withdrawn iswithdrawn withdrawnat withdrawnon")

// step is an event as the verdict counts it. Its moment is when it takes effect.
type step struct {
	Event
	loggedAt time.Time
	dates    statedDates
	// A start that was logged ahead of its time may be overtaken by a withdrawal,
	// or may follow an expiry that was logged in between.
	overtaken, followsExpiry bool
}

// termReader follows a consent from term to term, and notes where it may have lapsed.
type termReader struct {
	*Record
	lapses []period
}

// read returns the steps, and after them the expiries that their dates imply.
func (r *termReader) read() []*step {
	steps := r.steps()
	return append(steps, r.readTerms(steps)...)
}

// mayLapse notes a doubt, with the event or the key that causes it.
func (r *termReader) mayLapse(from, till time.Time, at Moment, word string) {
	if !from.Before(till) {
		return
	}
	record := r.Record // the reason must not keep the reader alive
	r.lapses = append(r.lapses, unknown(from, till, rankDoubt, func() Sentence {
		s := say("It may have lapsed")
		if !at.IsZero() {
			s = s.then(" on ").at(at)
		}
		return s.then(", going by " + record.quoteWord(word) + " in its timeline.")
	}))
}

// steps returns the events that can bear on the verdict, in the order in which they were logged.
func (r *termReader) steps() []*step {
	var steps []*step
	for _, v := range slices.Concat(r.Root.All(withdrawalKeys...), r.Data.All(withdrawalKeys...)) {
		if at := readMoment(v, r.rules.zone); !at.IsZero() || v.Unmasked() == "true" || r.rules.looseDates(v) != nil {
			implied := Event{Moment: at, Label: LabelWithdrawn, kind: LabelWithdrawn, word: v.Key(), Effect: EffectEnds}
			steps = append(steps, &step{Event: implied, loggedAt: at.At})
		}
	}
	for i := range r.Events {
		e := &r.Events[i]
		dates, isTransition := r.rules.datesOn(e), effectRank[e.Effect] > 0
		if !isTransition && dates.from.IsZero() && dates.till.isAbsent() && len(dates.previousEnds) == 0 {
			continue
		}
		s := &step{Event: *e, loggedAt: e.At, dates: dates}
		if isTransition {
			s.Moment = r.rules.takesEffect(e, dates)
		}
		if isTransition && !e.IsZero() {
			from, till := r.rules.mayTakeEffect(e)
			r.mayLapse(from, till, Moment{}, e.word)
		}
		if isTransition && e.Effect != EffectMayEnd {
			s.Label = cmp.Or(e.kind, e.Label)
		}
		steps = append(steps, s)
	}
	slices.SortStableFunc(steps, func(a, b *step) int {
		if order := a.loggedAt.Compare(b.loggedAt); order != 0 {
			return order
		}
		return effectRank[a.Effect] - effectRank[b.Effect]
	})
	relateSteps(steps)
	return steps
}

// relateSteps marks each start that is a renewal, or that takes effect only after a later ending.
func relateSteps(steps []*step) {
	started := false
	for _, s := range steps {
		// A taught name only says "start", but a second start with its own date is a renewal.
		if s.Effect == EffectStarts && started && !s.dates.from.IsZero() {
			s.kind = labelRenewed
		}
		started = started || s.Effect == EffectStarts
	}
	nextEnding, nextExpiry := forever, forever
	for _, s := range slices.Backward(steps) {
		switch {
		case s.IsZero():
		case s.Effect == EffectStarts:
			s.overtaken, s.followsExpiry = !s.At.Before(nextEnding), !s.At.Before(nextExpiry)
		case s.Effect == EffectExpires:
			nextExpiry = s.At
		case s.Effect.ends():
			nextEnding = earlier(nextEnding, s.At)
		}
	}
}

// readTerms follows the dates that events state, and notes each lapse between two
// terms. It returns the expiries that the lapses imply.
func (r *termReader) readTerms(steps []*step) (expiries []*step) {
	r.firstStart = r.From
	var first statedDates // of the first term
	var end Bound         // of the present term
	var statedAt time.Time
	renewed := false
	for _, s := range steps {
		starts, till := s.Effect == EffectStarts, s.dates.till
		if s.Effect.ends() {
			r.noteEarlierEnds(s)
			continue
		}
		if starts || till.first.After(end.last) || len(s.dates.previousEnds) > 0 {
			expiries = append(expiries, r.noteLapses(s, end)...)
		}
		if from := s.dates.from; s.Effect == EffectOther && !s.IsZero() && from.first.Sub(s.At) > sameOccasion {
			r.mayLapse(s.At, from.last, s.Moment, from.Value.Key()) // a change of terms has put the start off
		}
		renews := starts && (s.kind == labelRenewed || end.reached(s.At))
		renewed = renewed || renews
		if !renewed && s.setsTerm() {
			first.from, first.till = cmp.Or(first.from, s.dates.from), cmp.Or(till, first.till)
		}
		if renews && r.hidesFirstTerm(first, s) {
			r.firstStart = first.from
		}
		if renews || !till.isAbsent() {
			end, statedAt = till, s.loggedAt
		}
	}
	if r.From.isAbsent() {
		r.From, r.firstStart = first.from, first.from
	}
	r.noteLastEnd(end, statedAt)
	return expiries
}

// noteEarlierEnds notes the ends that an ending states, where they came before it.
func (r *termReader) noteEarlierEnds(ending *step) {
	for _, end := range append(slices.Clip(ending.dates.previousEnds), ending.dates.till) {
		if !end.IsZero() {
			r.noteLapse(end, ending.At)
		}
	}
}

// hidesFirstTerm reports whether the start in data is a renewal's, while events give the first term.
func (r *termReader) hidesFirstTerm(first statedDates, renewal *step) bool {
	from := r.From.first
	if first.till.IsZero() || !first.from.first.Before(from) {
		return false
	}
	if from.Before(first.till.first) { // an early renewal, if the first term had another start
		return !first.from.IsZero() && from.Sub(renewal.At).Abs() <= sameOccasion
	}
	return !from.After(renewal.At.Add(sameOccasion))
}

// noteLastEnd compares the last end that an event stated with the end in data.
func (r *termReader) noteLastEnd(end Bound, statedAt time.Time) {
	switch {
	case r.Till.isAbsent():
		r.Till = end
	case end.IsZero() || r.Till.first.Sub(end.last) <= time.Second:
	case r.Updated.At.After(statedAt): // no event says when the end was extended, but it had been by the last update
		r.noteLapse(end, r.Updated.At)
	default:
		r.noteLapse(end, forever)
	}
}

// noteLapses notes where a term may have ended before a step renewed or extended it.
// end is what earlier events gave as that term's end.
func (r *termReader) noteLapses(s *step, end Bound) (expiries []*step) {
	starts, named := s.Effect == EffectStarts, s.dates.previousEnds
	resumes := cmp.Or(s.At, forever)
	for i, previous := range append(slices.Clip(named), end) {
		// The end that a renewal names is newer knowledge than an earlier event's.
		sure := starts && !s.IsZero() && (i < len(named) || len(named) == 0)
		applies := i < len(named) || !s.IsZero() && (!previous.unreadable || s.kind != labelActivated)
		if !applies {
			continue
		}
		if expiry := r.noteLapse(previous, resumes); expiry != nil && sure && !expiry.IsZero() {
			expiries = append(expiries, &step{Event: *expiry})
		}
	}
	// If a renewal starts on a later day, the previous term may not last until then.
	unbridged := len(named) == 0 && end.isAbsent() && !s.followsExpiry
	if starts && s.kind != labelActivated && unbridged && s.At.Sub(s.loggedAt) > sameOccasion {
		r.mayLapse(s.loggedAt, s.At, r.local(s.loggedAt), s.word)
	} else if starts && s.kind == labelRenewed && unbridged {
		s.newTermFrom = s.dates.from.At
	}
	return expiries
}

// noteLapse notes the gap after an end, if there is one, and returns the expiry that
// opens it. An end that cannot be read may lie anywhere.
func (r *termReader) noteLapse(end Bound, resumes time.Time) *Event {
	// A term that ends at 23:59:59 leaves no gap before one that starts at midnight.
	seamless := end.reached(resumes) && resumes.Sub(end.last) <= time.Second
	if end.isAbsent() || seamless || !end.first.Before(resumes) {
		return nil
	}
	r.mayLapse(end.first, resumes, end.Moment, end.Value.Key())
	return &Event{Moment: end.Moment, Label: LabelExpired, kind: LabelExpired, word: end.Value.Key(), Effect: EffectExpires}
}

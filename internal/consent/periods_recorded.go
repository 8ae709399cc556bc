package consent

import (
	"cmp"
	"slices"
	"time"
)

// recordedPeriods are those that the dates and the events give, whatever the status is and
// whenever one asks. They are worked out once, when the record is read. doubts are the
// stretches that reading the events has already put in doubt.
func (r *Record) recordedPeriods(doubts []period) periods {
	all := slices.Concat(r.windowPeriods(), r.endedPeriods(), r.undatedLapses(), doubts)
	if late := r.lifecycle.activationAfter(r.start); late != nil {
		all = append(all, unknown(r.start, late.latest(), rankDoubt, func() Sentence {
			return say("Its dates include that time, but it was only activated on ").at(late.Moment).then(".")
		}))
	}
	return resolve(all)
}

// windowPeriods lie outside the consent's dates, or where a date is not exact.
func (r *Record) windowPeriods() []period {
	all := []period{
		unknown(r.firstStart.first, r.firstStart.last, rankDoubt, func() Sentence { return sayInexact("when it starts", r.firstStart) }),
		unknown(r.Till.first, r.Till.last, rankDoubt, func() Sentence { return sayInexact("when it ends", r.Till) }),
	}
	if !r.Till.IsZero() {
		after := notValid(r.Till.last, forever, rankOutside, func() Sentence { return say("Its end date is ").at(r.Till.Moment).then(".") })
		after.limit = &limit{Moment: r.Till.Moment, words: "after its validity ended on "}
		all = append(all, after)
	}
	if !r.Starts().IsZero() {
		all = append(all, r.beforeStart(r.start)...)
	}
	return all
}

// beforeStart covers the time until the consent starts. If a renewal has moved that date,
// the time since the first sign of the consent was an earlier term.
func (r *Record) beforeStart(start time.Time) []period {
	first := cmp.Or(r.Starts(), Exactly(r.start))
	words, reason := "before its validity began on ", "It does not start until "
	if r.Given.first.After(r.firstStart.first) {
		words, reason = "before it was given on ", "It was only given on "
	}
	before := notValid(time.Time{}, start, rankOutside, func() Sentence { return say(reason).at(first).then(".") })
	before.limit = &limit{Moment: first, words: words}

	l := &r.lifecycle
	if l.lastRenewal.IsZero() || r.start.Before(l.firstTermEnd.Add(-sameOccasion)) {
		return []period{before}
	}
	firstSign := l.transitions[0].At
	firstSign = earlier(firstSign, cmp.Or(r.Created.At, firstSign))
	earlierTerms := unknown(firstSign, earlier(start, l.lastRenewal), rankDoubt,
		saying("Its dates are those of a renewal, and the record does not give the earlier ones."))
	afterRenewal := before
	before.till, afterRenewal.from = earlier(firstSign, start), l.lastRenewal
	return []period{before, earlierTerms, afterRenewal}
}

// endedPeriods run from each ending to the next start.
func (r *Record) endedPeriods() (all []period) {
	l := &r.lifecycle
	for i, e := range l.transitions {
		next := forever
		if i+1 < len(l.transitions) {
			next = l.transitions[i+1].At
		}
		if e.Effect == EffectMayEnd {
			all = append(all, unknown(e.At, next, rankEnded, func() Sentence {
				return r.sayEvent("It may have ended before then: its timeline says ", e)
			}))
		} else if e.Effect.ends() {
			ended := notValid(e.At, next, rankEnded, func() Sentence {
				return say(e.Label + " on ").at(e.Moment).then(", and not in force again by then.")
			})
			ended.limit = &limit{Moment: e.Moment, words: "after it ended on ", usedUp: e.Label == LabelUsedUp}
			all = append(all, ended)
		}
		if !e.HasZone() && (e.Effect.ends() || i > 0 && l.transitions[i-1].Effect.ends()) {
			all = append(all, unknown(e.earliest(), e.latest(), rankConflict, func() Sentence {
				return r.sayEvent("The record is not exact about the time at which it changed: its timeline says ", e)
			}))
		}
	}
	return all
}

// undatedLapses lie before each start which shows that the consent had stopped, where no
// ending says when. A reactivation shows that, and so does a renewal that states a new start.
func (r *Record) undatedLapses() (all []period) {
	since, inForce := r.start, true
	for _, e := range r.lifecycle.transitions {
		restart := e.newTermFrom
		if e.Label == labelReactivated {
			restart = e.At
		}
		if inForce && !restart.IsZero() && restart.Sub(since) > sameOccasion {
			all = append(all, unknown(since, e.latest(), rankUndated, func() Sentence {
				return r.sayEvent("It started again later, and the record does not say when it had stopped: its timeline says ", e)
			}))
		}
		since, inForce = e.At, e.Effect == EffectStarts
	}
	return all
}

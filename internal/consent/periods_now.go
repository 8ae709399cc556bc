package consent

import (
	"cmp"
	"slices"
	"time"
)

// periodsDuring returns the consent's periods from one moment till another, without a gap.
// Every verdict is read from them. It lays the few periods that depend on the status and
// on the present over the recorded ones, so its cost follows the time asked about.
func (r *Record) periodsDuring(from, till time.Time, c Circumstances) periods {
	all := slices.Concat(
		[]period{r.validSince(time.Time{}, c.Now, rankAssumed)},
		r.statusPeriods(c), r.unrecognisedPeriods(c.Now), r.doubtfulPeriods(c), r.recorded.during(from, till))
	resolved := resolve(all).during(from, till)
	if n := len(resolved); n > 0 {
		resolved[0].from, resolved[n-1].till = from, till
	}
	return resolved
}

func (r *Record) validSince(from, now time.Time, rank rank) period {
	return period{from: from, till: forever, answer: Valid, rank: rank, reason: func() Sentence { return r.sayValid(now) }}
}

func (r *Record) periodAt(t time.Time, c Circumstances) period {
	return r.periodsDuring(t, t.Add(time.Nanosecond), c).at(t)
}

func (r *Record) statusPeriods(c Circumstances) []period {
	switch {
	case !c.StoredAt.IsZero():
		return []period{unknown(time.Time{}, forever, rankStatus, func() Sentence { return r.sayStored(c.StoredAt) })}
	case r.meaning == meansActive:
		return r.activePeriods(c.Now)
	case r.meaning == meansPending:
		return r.pendingPeriods(c.Now)
	case r.StatusEnded():
		return r.endedStatusPeriods(c.Now)
	}
	return []period{unknown(time.Time{}, forever, rankStatus, r.sayUnrecognisedStatus)}
}

// activePeriods are how far an active status speaks, and where the record contradicts it.
func (r *Record) activePeriods(now time.Time) []period {
	l := &r.lifecycle
	all := []period{r.validSince(earlier(r.doubts.lastPossibleStart, now), now, rankActive)}
	conflict := func(e *Event, from, till time.Time) {
		all = append(all, unknown(from, till, rankConflict, func() Sentence {
			return r.sayEvent("The record conflicts with itself: Attestr reports it as active, but its timeline says ", e)
		}))
	}
	if final := l.finalEnding(); final != nil {
		conflict(final, earlier(final.At, now), forever)
	} else if untimed := cmp.Or(l.untimedEnding, l.untimedExpiry); untimed != nil {
		conflict(untimed, time.Time{}, forever)
	}
	if past := eventsUntil(l.transitions, now); len(past) < len(l.transitions) && lastIfEnding(past) != nil {
		conflict(lastIfEnding(past), now, l.transitions[len(past)].At)
	}
	if r.Till.reached(now) {
		all = append(all, notValid(r.Till.last, forever, rankStatus, func() Sentence {
			return say("It ended on ").at(r.Ending(now).Moment).then(", although Attestr still reports it as active.")
		}))
	}
	return all
}

// pendingPeriods speak for today, and for the past unless the consent has started or ended before.
func (r *Record) pendingPeriods(now time.Time) []period {
	var since time.Time
	if len(r.lifecycle.transitions) > 0 {
		since = now
	}
	year, month, day := now.In(r.rules.zone).Date()
	tomorrow := time.Date(year, month, day+1, 0, 0, 0, 0, r.rules.zone)
	return []period{
		notValid(since, tomorrow, rankStatus, saying("It has not begun: Attestr reports it as "+r.quoteWord(r.Status)+".")),
		unknown(time.Time{}, forever, rankConflict,
			saying("Attestr reports it as "+r.quoteWord(r.Status)+", so the record cannot tell for that day.")),
	}
}

func (r *Record) endedStatusPeriods(now time.Time) []period {
	ending := r.Ending(now)
	all := []period{notValid(earlier(cmp.Or(ending.latest(), now), now), forever, rankStatus, ending.sentence)}
	if ending.IsZero() {
		all = append(all, unknown(r.lifecycle.lastRestart, forever, rankUndated, func() Sentence {
			return say("Attestr reports it as " + r.quoteWord(r.Status) + ", but the record does not say when it ended.")
		}))
	}
	if ending.Label == LabelRejected && len(r.lifecycle.starts) == 0 {
		all = append(all, unknown(time.Time{}, forever, rankDoubt, saying("It was rejected, and nothing shows that it was ever in force.")))
	}
	return all
}

// doubtfulPeriods hold the doubts that no status lifts. An event in the record has
// happened by now, even if its time lies ahead.
func (r *Record) doubtfulPeriods(c Circumstances) (all []period) {
	doubt := func(from, till time.Time, reason func() Sentence) {
		all = append(all, unknown(earlier(from, c.Now), till, rankDoubt, reason))
	}
	if r.From.unreadable || r.Till.unreadable {
		all = append(all, unknown(time.Time{}, forever, rankConflict, r.sayUnreadable))
	}
	switch {
	case r.start.IsZero():
		doubt(time.Time{}, c.Now, saying("The record does not say when it began."))
	case r.Starts().IsZero() && !r.From.unreadable:
		all = append(all, r.beforeStart(earlier(r.start, c.Now))...)
	}
	givenBy := r.Given.last
	if r.Given.unreadable {
		givenBy = cmp.Or(r.Created.At, c.Now)
	}
	doubt(r.Given.first, earlier(givenBy, c.Now), func() Sentence { return sayInexact("when it was given", r.Given) })
	if e := r.lifecycle.erasure; e != nil {
		doubt(e.earliest(), forever, func() Sentence {
			return r.sayEvent("The record speaks of an erasure of its data, so it may no longer hold: its timeline says ", e)
		})
	}
	if e := r.lifecycle.spendingUse; e != nil {
		doubt(e.earliest(), forever, saying("It is single-use and has been used, but Attestr did not mark it as used up."))
	}
	if !c.WithdrawalAt.IsZero() {
		doubt(c.WithdrawalAt, forever, func() Sentence {
			return say("A withdrawal was requested on ").at(r.local(c.WithdrawalAt)).then(", and Attestr has not confirmed it yet.")
		})
	}
	if !c.AttestrNow.IsZero() && r.periodAt(c.Now, Circumstances{Now: c.Now}).answer == Valid &&
		r.periodAt(c.AttestrNow, Circumstances{Now: c.AttestrNow}).answer != Valid {
		doubt(c.Now, forever, func() Sentence {
			return say("It is valid by this server's clock, but not by Attestr's, which says ").at(r.local(c.AttestrNow)).then(".")
		})
	}
	return all
}

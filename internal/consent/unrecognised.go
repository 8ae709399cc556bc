package consent

import (
	"cmp"
	"slices"
	"sort"
	"time"

	"github.com/consentdesk/consentdesk/internal/consent/words"
)

// doubts are the things in a record that are not recognised, and so may have ended it.
type doubts struct {
	firstEvent, lastEvent *Event          // of those whose name is not recognised
	fields                []doubtfulField // the earliest first
	possibleStart         doubtfulField   // the latest date that may be a start which the record lacks
	// lastPossibleStart is the last event that could have started the consent again. An
	// active status speaks back to then.
	lastPossibleStart time.Time
}

// doubtfulField is a date or a duration under a key that is not recognised.
type doubtfulField struct {
	field
	at time.Time // zero for a duration, which may have run out at any time
}

// unrecognisedPeriods are unknown for want of a word.
func (r *Record) unrecognisedPeriods(now time.Time) (all []period) {
	d := &r.doubts
	mayEnd := func(f doubtfulField, rank rank) {
		all = append(all, unknown(f.at, forever, rank, func() Sentence { return r.sayPossibleEnd(f) }))
	}
	if e := d.firstEvent; e != nil {
		all = append(all, unknown(e.earliest(), forever, rankUnrecognised, func() Sentence {
			return r.sayEvent("It may have ended with something that this portal does not recognise: its timeline says ", e)
		}))
	}
	// A status cannot speak for an end that we may have missed, or for a date that is still to come.
	if len(d.fields) > 0 && r.Till.isAbsent() {
		mayEnd(d.fields[0], rankDoubt)
	} else if len(d.fields) > 0 {
		mayEnd(d.fields[0], rankUnrecognised)
	}
	if next := sort.Search(len(d.fields), func(i int) bool { return d.fields[i].at.After(now) }); next < len(d.fields) {
		mayEnd(d.fields[next], rankDoubt)
	}
	return append(all, unknown(time.Time{}, d.possibleStart.at, rankDoubt, func() Sentence {
		return say("It has no known start date, but the field " + r.nameOfField(d.possibleStart.field) + " may be one.")
	}))
}

// readDoubts gathers the record's doubts. It returns the periods that single events put in doubt.
func (r *Record) readDoubts() (all []period) {
	r.walkUnrecognised(func(f field) {
		r.noteField(f, Moment{})
		if r.isPreviousStatus(f, nil) {
			all = append(all, r.endedBefore(f, time.Time{}, forever)...)
		}
	})
	first := r.firstActivation()
	for i := range r.Events {
		e := &r.Events[i]
		beginsIt := first != nil && !e.IsZero() && !e.At.After(first.At)
		all = append(all, r.readDoubtsOn(e, beginsIt)...)
	}
	slices.SortStableFunc(r.doubts.fields, func(a, b doubtfulField) int { return a.at.Compare(b.at) })
	return all
}

// firstActivation returns the activation that began the consent, if no ending or renewal came before it.
func (r *Record) firstActivation() *Event {
	if all := r.lifecycle.transitions; len(all) > 0 && all[0].kind == labelActivated {
		return all[0]
	}
	return nil
}

// readDoubtsOn notes what is not recognised in one event, and whether the event could
// have started the consent again. beginsIt is set up to and including the first activation.
func (r *Record) readDoubtsOn(e *Event, beginsIt bool) (all []period) {
	d, counts := &r.doubts, r.rules.countsAt(e)
	mayRestart := e.Effect == EffectStarts && !beginsIt || e.Effect == EffectOther && e.setsTerm()
	if e.openOutcome != "" {
		all, mayRestart = r.openStartPeriods(e), true
	}
	if !e.known && !e.surelyEnds() {
		d.firstEvent, d.lastEvent, mayRestart = firstOf(d.firstEvent, e), lastOf(d.lastEvent, e), true
	}
	r.rules.walkEvent(e, func(f field, m fieldMeaning) {
		if m != "" {
			mayRestart = mayRestart || e.Effect == EffectOther && m.isDate()
			return
		}
		if !beginsIt && r.isPreviousStatus(f, e) {
			all, mayRestart = append(all, r.endedBefore(f, r.lifecycle.startBefore(e.At), cmp.Or(e.At, forever))...), true
		}
		last, noted := r.noteField(f, counts)
		mayRestart = mayRestart || noted && e.Effect == EffectOther && !e.isUse
		if e.Effect == EffectStarts && noted {
			all = append(all, unknown(e.At, last, rankUnrecognised, func() Sentence {
				return say("The field " + r.nameOfField(f) + " is not recognised, and may say that it only started again later.")
			}))
		}
	})
	if mayRestart {
		d.lastPossibleStart = later(d.lastPossibleStart, cmp.Or(counts.latest(), forever))
	}
	return all
}

// openStartPeriods are what a start puts in doubt if it is not known to have completed: the time
// before it, where it is no renewal and nothing had started the consent, or else the rest of an ending.
func (r *Record) openStartPeriods(e *Event) []period {
	l := &r.lifecycle
	reason := func() Sentence {
		return r.sayEvent("A start has the outcome "+r.quoteWord(e.openOutcome)+", so it may not have completed: its timeline says ", e)
	}
	past := eventsUntil(l.transitions, e.At)
	if len(past) == 0 && e.kind != labelRenewed && e.At.Sub(r.start) > sameOccasion {
		return []period{unknown(r.start, e.latest(), rankDoubt, reason)}
	}
	if lastIfEnding(past) == nil || r.rules.meaningOf(e.openOutcome) != meansUnknown {
		return nil
	}
	next := forever
	if len(past) < len(l.transitions) {
		next = l.transitions[len(past)].At
	}
	return []period{unknown(e.earliest(), next, rankConflict, reason)}
}

// endedBefore is the period in which a consent must have lapsed, going by a previous status
// that was not active. It is empty if the record says when that happened.
func (r *Record) endedBefore(f field, from, till time.Time) []period {
	if r.lifecycle.sureEndingAt(till.Add(-time.Nanosecond)) != nil {
		return nil
	}
	return []period{unknown(from, till, rankUnrecognised, func() Sentence {
		return say("The field " + r.nameOfField(f) + " says that it was " + r.quoteWord(f.String()) + ", but not since when.")
	})}
}

// noteField notes a field that may be a date or a duration of the consent. eventTime is
// that of the event that it stands on, if any. It returns the last time that a date can mean.
func (r *Record) noteField(f field, eventTime Moment) (last time.Time, noted bool) {
	d := &r.doubts
	dates := r.rules.datesIn(f)
	if len(dates) == 0 {
		if noted = mayBeADuration(f); noted && (len(d.fields) == 0 || !d.fields[0].at.IsZero()) {
			d.fields = slices.Insert(d.fields, 0, doubtfulField{field: f}) // one is enough, since it covers all time
		}
		return last, noted
	}
	// A date on the day of the start tells how the consent was given.
	atStart := func(m Moment) bool { return m.At.Sub(r.start).Abs() <= sameOccasion }
	if eventTime.isAmong(dates) || slices.ContainsFunc(dates, atStart) && !f.callsItself(endWords) {
		return last, false
	}
	if i := slices.IndexFunc(dates, func(m Moment) bool { return m.At.After(r.start) }); i >= 0 {
		dates = dates[i:]
	} else if !f.callsItself(endWords) {
		return last, false
	}
	if !r.Till.IsZero() && !dates[0].At.Before(r.Till.first) {
		return last, false // it is over by then in any case
	}
	d.fields = append(d.fields, doubtfulField{f, dates[0].earliest()})
	last = dates[len(dates)-1].latest()
	// A consent is given before it is registered.
	mayBeWhenGiven := r.Given.isAbsent() && last.Sub(r.Created.At) <= sameOccasion
	if (r.From.isAbsent() || mayBeWhenGiven) && last.After(d.possibleStart.at) {
		d.possibleStart = doubtfulField{f, last}
	}
	return last, true
}

// isAmong reports whether one of the dates can mean this moment, to within a minute.
func (m Moment) isAmong(dates []Moment) bool {
	return slices.ContainsFunc(dates, func(date Moment) bool {
		return !m.At.Before(date.earliest().Add(-time.Minute)) && !m.At.After(date.latest().Add(time.Minute))
	})
}

// countsAt is an event's own time or, for a start, the later time at which it takes effect.
func (r *Rules) countsAt(e *Event) Moment {
	if e.Effect != EffectStarts {
		return e.Moment
	}
	return r.takesEffect(e, r.datesOn(e))
}

// isPreviousStatus reports whether a field gives a status before a change, and that status is not active.
func (r *Record) isPreviousStatus(f field, e *Event) bool {
	if !f.IsString() || !words.IsCode(f.Unmasked()) {
		return false
	}
	path := words.Split(f.path)
	if !previousWords.HasAny(path) && !slices.Contains(path, "from") {
		return false
	}
	meaning := r.rules.meaningOf(f.Unmasked())
	isAStatus := statusKeyWords.HasAny(path) && !shortLivedWords.HasAny(path) || e != nil && e.changesStatus
	return meaning.ends() || isAStatus && meaning != meansActive && len(r.rules.datesIn(f)) == 0
}

package consent

import "time"

// Ending is how and when a consent ended.
type Ending struct {
	Label  string
	Moment // zero if the record does not give it
}

func (r *Record) statusExpired() bool {
	return r.meaning == meansExpired || r.rules.kindOf(r.Status).effect == EffectExpires
}

// Ending says what ended a consent that has ended. Of several endings, it is the first.
func (r *Record) Ending(now time.Time) Ending {
	l := &r.lifecycle
	byStatus := Ending{Label: labelEnded}
	if kind := r.rules.kindOf(r.Status); r.statusExpired() {
		byStatus.Label = LabelExpired
	} else if kind.effect.ends() {
		byStatus.Label = kind.label
	}
	ranOut := Ending{Label: LabelExpired, Moment: r.Till.Moment}
	last := l.finalEnding()
	if last != nil && last.Effect == EffectMayEnd {
		last = nil
	}
	// A consent with a status such as REVOKED may have been withdrawn before it expired,
	// so its expiry does not say when it ended.
	onlyExpiry := r.statusExpired() || !r.StatusEnded()
	timed := onlyExpiry || l.endedAgain || last != nil && last.Effect == EffectEnds

	switch {
	case l.untimedEnding != nil && r.StatusEnded() && (last == nil || last.Effect != EffectEnds):
		return byStatus
	case !timed && byStatus.Label == LabelUsedUp && l.spendingUse != nil:
		return Ending{Label: LabelUsedUp, Moment: l.spendingUse.Moment}
	case !timed:
		return byStatus
	case r.Till.reached(now) && (last == nil || r.endsBefore(last)):
		return ranOut
	case last != nil:
		return Ending{Label: last.Label, Moment: last.Moment}
	}
	return byStatus
}

// endsBefore reports whether the window closed before an ending event.
func (r *Record) endsBefore(e *Event) bool {
	if e.Effect == EffectExpires {
		return r.Till.last.Before(e.At)
	}
	return r.Till.reached(e.earliest())
}

func (e Ending) sentence() Sentence {
	if e.IsZero() {
		return say(e.Label + ", at a time that the record does not give.")
	}
	return say(e.Label + " on ").at(e.Moment).then(".")
}

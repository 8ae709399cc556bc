package consent

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"time"
)

// ErrDay is ParseDay's only error.
var ErrDay = errors.New("not a calendar day written as YYYY-MM-DD")

// ParseDay returns the start of a calendar day. It takes only the one form that
// cannot be misread.
func (r *Rules) ParseDay(text string) (time.Time, error) {
	day, err := time.ParseInLocation(time.DateOnly, strings.TrimSpace(text), r.zone)
	if err != nil || day.Year() < 1900 {
		return time.Time{}, ErrDay
	}
	return day, nil
}

// Span is a stretch of time with one verdict.
type Span struct {
	From, Till time.Time
	Verdict
}

// VerdictOn says whether the consent was valid on the day that starts at day.
func (r *Record) VerdictOn(day time.Time, c Circumstances) Verdict {
	spans := r.History(day, day.AddDate(0, 0, 1), c)
	for _, span := range spans {
		if span.Answer == Unknown {
			return span.Verdict
		}
	}
	if r.course.dayOnly(day) && day.After(r.start()) && r.verdictAt(day.Add(-time.Nanosecond), c).Answer != spans[0].Answer {
		return Verdict{Unknown, say("It began or ended on that day, at a time that the record does not give.")}
	}
	if len(spans) == 1 {
		return spans[0].Verdict
	}
	reason := say(spans[0].Answer.Words() + " at the start of the day")
	for _, span := range spans[1:] {
		reason = reason.then(", then " + strings.ToLower(span.Answer.Words()) + " from ").at(span.From)
	}
	return Verdict{Partly, reason.then(".")}
}

// History divides the time from one moment till another by verdict.
func (r *Record) History(from, till time.Time, c Circumstances) []Span {
	moments := []time.Time{from, r.start(), r.course.spentAt, c.WithdrawalAt, c.Now}
	for _, b := range []Bound{r.From, r.Till, r.mayEnd} {
		moments = append(moments, b.earliest, b.latest)
	}
	for _, turn := range r.course.turns {
		moments = append(moments, turn.At)
	}
	moments = slices.DeleteFunc(moments, func(t time.Time) bool { return t.Before(from) || !t.Before(till) })
	slices.SortFunc(moments, time.Time.Compare)

	var spans []Span
	for _, t := range moments {
		verdict := r.verdictAt(t, c)
		if n := len(spans); n > 0 {
			if spans[n-1].Answer == verdict.Answer {
				continue
			}
			spans[n-1].Till = t
		}
		spans = append(spans, Span{From: t.In(r.rules.zone), Till: till, Verdict: verdict})
	}
	return spans
}

// start is when the window opened or, failing that, the first sign of the
// consent. It is zero if the record holds no time at all.
func (r *Record) start() time.Time {
	if at := cmp.Or(r.From.earliest, r.Given, r.Created); !at.IsZero() {
		return at
	}
	for _, e := range r.Events {
		if !e.At.IsZero() {
			return e.At
		}
	}
	return time.Time{}
}

func (r *Record) verdictAt(t time.Time, c Circumstances) Verdict {
	start := r.start()
	switch {
	case !c.StoredAt.IsZero():
		return r.storedVerdict(c)
	case r.meaning == meansUnknown:
		return Verdict{Unknown, r.sayUnrecognised()}
	case r.From.unreadable || r.Till.unreadable:
		return Verdict{Unknown, r.sayUnreadable()}
	case t.Before(start) && r.course.inEarlierTerm(t):
		return Verdict{Unknown, say("Its dates are those of a renewal, and the record does not give the earlier ones.")}
	case t.Before(start):
		return Verdict{NotValid, say("It only starts on ").at(start).then(".")}
	case r.meaning == meansEnded:
		return r.endedVerdictAt(t, c)
	case r.Till.reached(t):
		return Verdict{NotValid, say("Its validity ends on ").at(r.Till.At).then(".")}
	case r.meaning == meansPending && (t.After(c.Now) && !sameDay(t, c.Now) || len(r.course.turns) > 0):
		return Verdict{Unknown, say("Attestr reports it as " + quote(r.Status) + ", so the record cannot tell for that day.")}
	case r.meaning == meansPending:
		return r.Verdict(c)
	}
	if last := r.course.finalEnding(); last != nil && !t.Before(earlier(last.At, c.Now)) {
		return Verdict{Unknown, sayContradicted(last)}
	}
	if untimed := cmp.Or(r.course.untimedEnding, r.course.untimedExpiry); untimed != nil {
		return Verdict{Unknown, sayContradicted(untimed)}
	}
	return r.verdictInWindow(t, c)
}

func (r *Record) endedVerdictAt(t time.Time, c Circumstances) Verdict {
	label, endedAt := r.ending(c.Now)
	switch {
	case !endedAt.IsZero() && !t.Before(endedAt) && !r.Till.near(t), !t.Before(c.Now):
		return Verdict{NotValid, r.sayEnded(c.Now)}
	case r.Till.reached(t):
		return Verdict{NotValid, say("Its validity ended on ").at(r.Till.At).then(".")}
	case endedAt.IsZero() && r.course.endingAt(t) == nil && !t.Before(r.course.lastRenewal()):
		return Verdict{Unknown, r.sayEnded(c.Now)}
	case label == labelRejected && !slices.ContainsFunc(r.course.turns, func(e Event) bool { return e.Effect == EffectStarts }):
		return Verdict{Unknown, say("It was rejected, and nothing shows that it was ever in force.")}
	}
	return r.verdictInWindow(t, c)
}

func (r *Record) verdictInWindow(t time.Time, c Circumstances) Verdict {
	if e := r.course.endingAt(t); e != nil {
		if e.Effect == EffectMayEnd {
			return Verdict{Unknown, say("Its timeline says " + quote(e.Label) + " on ").at(e.At).then(", which may have ended it.")}
		}
		return Verdict{NotValid, say(e.Label + " on ").at(e.At).then(", and not in force again by then.")}
	}
	if doubt := r.doubtAt(t, c); doubt != nil {
		return Verdict{Unknown, doubt}
	}
	if r.start().IsZero() && t.Before(c.Now) {
		return Verdict{Unknown, say("The record does not say when it began.")}
	}
	return Verdict{Valid, say("The whole day lies within its validity.")}
}

func sameDay(a, b time.Time) bool {
	return a.Format(time.DateOnly) == b.In(a.Location()).Format(time.DateOnly)
}

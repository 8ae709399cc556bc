package consent

import (
	"time"
)

// FindingKind says where the record places a use. The values appear in the API.
type FindingKind string

// The kinds of finding.
const (
	UsedAfterWithdrawal FindingKind = "used-after-withdrawal"
	UsedOutsideValidity FindingKind = "used-outside-validity"
)

// Words gives the kind as people read it.
func (k FindingKind) Words() string {
	if k == UsedAfterWithdrawal {
		return "after the withdrawal"
	}
	return "outside the validity"
}

// Finding is a successful use that the record places after a withdrawal, or outside
// the validity. It is a fact of the record, and does not change the verdict.
type Finding struct {
	Kind FindingKind
	Use  Moment
	Text Sentence
}

func (r *Record) noteFindings() {
	withdrawn, spending := r.lifecycle.withdrawnPeriods(), r.lifecycle.spendingUse
	for i := range r.Events {
		use := &r.Events[i]
		if !use.succeeded || use.IsZero() {
			continue
		}
		kind, broken := UsedAfterWithdrawal, withdrawn.limitBrokenBy(use)
		if broken == nil {
			kind, broken = UsedOutsideValidity, r.recorded.limitBrokenBy(use)
		}
		// The use that spends a consent may be logged just after that ending.
		if broken == nil || broken.usedUp && spending != nil && spending.At.Equal(use.At) {
			continue
		}
		use.Finding = kind
		text := say("The record shows a use on ").at(use.Moment).then(", " + broken.words).at(broken.Moment).then(".")
		r.Findings = append(r.Findings, Finding{Kind: kind, Use: use.Moment, Text: text})
	}
}

// limit is the start or the ending that a use is measured against.
type limit struct {
	Moment
	words  string // as in "after it ended on "
	usedUp bool
}

// withdrawnPeriods run from each withdrawal to the next start. They include a withdrawal
// that found the consent already ended, which the recorded periods leave out.
func (l *lifecycle) withdrawnPeriods() periods {
	all := make([]period, len(l.withdrawals))
	for i, e := range l.withdrawals {
		all[i] = period{from: e.latest(), till: forever, limit: &limit{Moment: e.Moment, words: "after it was withdrawn on "}}
		if next := len(eventsUntil(l.starts, e.At)); next < len(l.starts) {
			all[i].till = l.starts[next].earliest()
		}
	}
	return resolve(all)
}

// limitBrokenBy returns the limit of the period that holds a use, if it has one. A vague
// time counts only if every reading of it lies in that period.
func (all periods) limitBrokenBy(use *Event) *limit {
	first, last := use.span()
	if use.DayOnly() {
		last = last.Add(-time.Nanosecond)
	}
	p := all.at(first)
	// A use at the very moment of an ending may have come just before it.
	if p.limit == nil || !last.Before(p.till) || first.Equal(p.limit.latest()) && !p.limit.DayOnly() {
		return nil
	}
	return p.limit
}

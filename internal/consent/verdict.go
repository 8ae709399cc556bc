package consent

import (
	"slices"
	"time"
)

// Answer is the short form of a verdict.
type Answer string

// The answers. Only a day can be Partly valid.
const (
	Valid    Answer = "valid"
	NotValid Answer = "not-valid"
	Partly   Answer = "partly"
	Unknown  Answer = "unknown"
)

var answerWords = map[Answer]string{Valid: "Valid", NotValid: "Not valid", Partly: "Partly valid", Unknown: "Unknown"}

// Words gives the answer as people read it.
func (a Answer) Words() string { return answerWords[a] }

// Soon is how near an end has to be to deserve a mention.
const Soon = 30 * 24 * time.Hour

// EndsSoon reports whether end lies ahead, and within Soon.
func EndsSoon(end, now time.Time) bool { return end.After(now) && end.Sub(now) <= Soon }

// Verdict is an answer with its reason.
type Verdict struct {
	Answer Answer
	Reason Sentence
}

// Circumstances are what the portal knows besides the record.
type Circumstances struct {
	Now time.Time
	// StoredAt is set if the record is a stored copy: when it was fetched.
	StoredAt time.Time
	// WithdrawalAt is set if a withdrawal asked for here is not yet confirmed.
	WithdrawalAt time.Time
	// AttestrNow is set if Attestr's clock disagrees with Now.
	AttestrNow time.Time
}

// Verdict says whether the consent is valid now.
func (r *Record) Verdict(c Circumstances) Verdict {
	p := r.periodAt(c.Now, c)
	return Verdict{p.answer, p.reason()}
}

// Span is a stretch of time with one verdict.
type Span struct {
	From, Till time.Time
	Verdict
}

// History divides the time from one moment till another by answer.
func (r *Record) History(from, till time.Time, c Circumstances) []Span {
	return r.spansOf(r.periodsDuring(from, till, c).byAnswer(), c.Now)
}

// Periods divides all time by answer and reason. The first has no From, and the last no Till.
func (r *Record) Periods(c Circumstances) []Span {
	var spans []Span
	for _, span := range r.spansOf(r.periodsDuring(time.Time{}, forever, c), c.Now) {
		if n := len(spans); n > 0 && spans[n-1].Answer == span.Answer && slices.Equal(spans[n-1].Reason, span.Reason) {
			spans[n-1].Till = span.Till
		} else {
			spans = append(spans, span)
		}
	}
	spans[len(spans)-1].Till = time.Time{}
	return spans
}

func (r *Record) spansOf(all periods, now time.Time) []Span {
	spans := make([]Span, len(all))
	for i, p := range all {
		if p.answer == Valid && !p.till.After(now) {
			p.reason = saying("It was within its dates, and nothing had ended it.")
		}
		spans[i] = Span{InZone(p.from, r.rules.zone), InZone(p.till, r.rules.zone), Verdict{p.answer, p.reason()}}
	}
	return spans
}

// Starts is when the window opens or the consent was given, whichever is later.
func (r *Record) Starts() Moment {
	if r.Given.first.After(r.firstStart.first) {
		return r.Given.Moment
	}
	return r.firstStart.Moment
}

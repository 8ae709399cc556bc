package consent

import (
	"cmp"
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
}

// Verdict says whether the consent is valid now. The first case that fits wins.
func (r *Record) Verdict(c Circumstances) Verdict {
	switch {
	case !c.StoredAt.IsZero():
		return r.storedVerdict(c)
	case r.meaning == meansEnded:
		return Verdict{NotValid, r.sayEnded(c.Now)}
	case r.meaning == meansPending:
		return Verdict{NotValid, say("It has not begun: Attestr reports it as " + quote(r.Status) + ".")}
	case r.meaning == meansUnknown:
		return Verdict{Unknown, r.sayUnrecognised()}
	case r.Till.reached(c.Now):
		return Verdict{NotValid, say("It ended on ").at(r.Till.At).then(", although Attestr still reports it as active.")}
	case r.From.ahead(c.Now):
		return Verdict{NotValid, say("It does not start until ").at(r.From.At).then(".")}
	}
	if conflict := r.conflict(c); conflict != nil {
		return Verdict{Unknown, conflict}
	}
	switch {
	case !r.mayEnd.At.IsZero():
		return Verdict{Valid, r.sayPossibleEnd()}
	case r.Till.At.IsZero():
		return Verdict{Valid, say("No end date is recorded.")}
	case EndsSoon(r.Till.At, c.Now):
		return Verdict{Valid, say("It ends soon, within 30 days, on ").at(r.Till.At).then(".")}
	}
	return Verdict{Valid, say("It runs until ").at(r.Till.At).then(".")}
}

func (r *Record) storedVerdict(c Circumstances) Verdict {
	status := "not recorded"
	if r.Status != "" {
		status = quote(r.Status)
	}
	return Verdict{Unknown, say("Attestr cannot be asked right now. When it last answered, on ").
		at(c.StoredAt.In(r.rules.zone)).then(", the status was " + status + ".")}
}

// conflict names what casts doubt, now, on a consent that is reported active.
func (r *Record) conflict(c Circumstances) Sentence {
	if doubt := cmp.Or(r.course.finalEnding(), r.course.endingAt(c.Now), r.course.untimedEnding, r.course.untimedExpiry); doubt != nil {
		return sayContradicted(doubt)
	}
	if unreadable := r.sayUnreadable(); unreadable != nil {
		return unreadable
	}
	return r.doubtAt(c.Now, c)
}

// doubtAt names a doubt about moment t that no ending event causes.
func (r *Record) doubtAt(t time.Time, c Circumstances) Sentence {
	switch {
	case r.From.near(t):
		return say("The record is not exact about when it starts: " + quote(r.From.Value.String()) + ".")
	case r.Till.near(t):
		return say("The record is not exact about when it ends: " + quote(r.Till.Value.String()) + ".")
	case r.mayEnd.reached(t) || r.mayEnd.near(t):
		return r.sayPossibleEnd()
	case r.course.spent && !t.Before(earlier(r.course.spentAt, c.Now)):
		return say("It is single-use and has been used, but Attestr did not mark it as used up.")
	case !c.WithdrawalAt.IsZero() && !t.Before(earlier(c.WithdrawalAt, c.Now)):
		return say("A withdrawal was requested on ").at(c.WithdrawalAt.In(r.rules.zone)).then(", and Attestr has not confirmed it yet.")
	}
	return nil
}

func (r *Record) sayEnded(now time.Time) Sentence {
	label, at := r.ending(now)
	if at.IsZero() {
		return say(label + ", at a time that the record does not give.")
	}
	return r.course.saying(say(label+" on "), at).then(".")
}

func (r *Record) sayPossibleEnd() Sentence {
	return say("It has no known end date, but " + quote(r.mayEnd.Value.key) + " may be one: ").at(r.mayEnd.At).then(".")
}

func (r *Record) sayUnrecognised() Sentence {
	if r.Status == "" {
		return say("Attestr's record has no status.")
	}
	return say("Attestr reports the status " + quote(r.Status) + ", which this portal does not recognise.")
}

func (r *Record) sayUnreadable() Sentence {
	switch {
	case r.Till.unreadable:
		return say("The end date cannot be read: " + quote(r.Till.Value.String()) + ".")
	case r.From.unreadable:
		return say("The start date cannot be read: " + quote(r.From.Value.String()) + ".")
	}
	return nil
}

func sayContradicted(e *Event) Sentence {
	s := say("The record conflicts with itself: Attestr reports it as active, but its timeline says " + quote(e.Label) + " (" + shorten(e.Name) + ")")
	if e.At.IsZero() {
		return s.then(", without a time.")
	}
	return s.then(" on ").at(e.At).then(".")
}

package consent

import (
	"strings"
	"time"

	"github.com/consentdesk/consentdesk/internal/consent/words"
)

// sayValid gives the end of a valid consent, and the last word in its timeline that is not recognised.
func (r *Record) sayValid(now time.Time) Sentence {
	s := r.sayEnd(now)
	if e := r.doubts.lastEvent; e != nil {
		return s.then(" Its timeline has " + r.nameOf(e) + ", which this portal does not recognise.")
	}
	return s
}

func (r *Record) sayEnd(now time.Time) Sentence {
	switch {
	case r.Till.IsZero() && len(r.doubts.fields) > 0:
		return r.sayPossibleEnd(r.doubts.fields[0])
	case r.Till.IsZero():
		return say("No end date is recorded.")
	case EndsSoon(r.Till.At, now):
		return say("It ends soon, within 30 days, on ").at(r.Till.Moment).then(".")
	}
	return say("It runs until ").at(r.Till.Moment).then(".")
}

func (r *Record) sayPossibleEnd(d doubtfulField) Sentence {
	opening, dated, undated := "The field "+r.nameOfField(d.field)+" is not recognised, and", " may be an end date: ", " may have set an end."
	if r.Till.isAbsent() {
		opening, dated, undated = "It has no known end date, but the field "+r.nameOfField(d.field), " may be one: ", " may set one."
	}
	if d.at.IsZero() || d.IsMasked() {
		return say(opening + undated)
	}
	return say(opening + dated).at(r.rules.dateAt(d)).then(".")
}

func (r *Record) sayStored(fetchedAt time.Time) Sentence {
	status := "not recorded"
	if r.Status != "" {
		status = quote(r.Status)
	}
	return say("Attestr cannot be asked right now. When it last answered, on ").at(r.local(fetchedAt)).then(", the status was " + status + ".")
}

func (r *Record) sayUnrecognisedStatus() Sentence {
	if r.Status == "" {
		return say("Attestr's record has no status.")
	}
	return say("Attestr reports the status " + r.quoteWord(r.Status) + ", which this portal does not recognise.")
}

func (r *Record) sayUnreadable() Sentence {
	switch {
	case r.Till.Value == r.Data && r.Till.unreadable:
		return say("The field “data” cannot be read, and the consent's dates may be in it.")
	case r.Till.unreadable:
		return say("The end date cannot be read: " + quote(r.Till.Value.String()) + ".")
	}
	return say("The start date cannot be read: " + quote(r.From.Value.String()) + ".")
}

func sayInexact(about string, b Bound) Sentence {
	return say("The record is not exact about " + about + ": " + quote(b.Value.String()) + ".")
}

func (r *Record) sayEvent(opening string, e *Event) Sentence {
	s := say(opening + r.nameOf(e))
	if e.word != "" && e.kind != "" {
		s = say(opening + quote(e.kind) + " (" + words.Shorten(e.word) + ")")
	}
	if f := e.endedBy; f != nil {
		s = s.then(" with " + r.quoteWord(f.String()) + " in the field " + r.nameOfField(*f))
	}
	if e.IsZero() {
		return s.then(", without a time.")
	}
	return s.then(" on ").at(e.Moment).then(".")
}

// quoteWord quotes one of Attestr's words, unless it may be personal. A reason also
// goes to the API and to the output of check, which hold no personal values.
func (r *Record) quoteWord(word string) string {
	if r.quotable(word) == withheld {
		return withheld
	}
	return quote(word)
}

func (r *Record) nameOf(e *Event) string {
	switch {
	case e.word == "":
		return "an event without a name"
	case r.quotable(e.word) == withheld:
		return "an event in free text"
	}
	return quote(e.word)
}

// nameOfField quotes a path, without the keys that may be personal.
func (r *Record) nameOfField(f field) string {
	path := r.quotablePath(f.path)
	if wasCut := path == "" || strings.Count(path, ".") < strings.Count(f.path, "."); wasCut {
		path = strings.TrimPrefix(path+".…", ".")
	}
	return "“" + path + "”"
}

func (r *Record) local(t time.Time) Moment { return Exactly(InZone(t, r.rules.zone)) }

package reply

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/consent/words"
)

// Verdict returns the sentences that say whether a consent is valid, ended or stopped.
func (in *Language) Verdict(s Statement) string {
	var sentences []string
	for _, l := range s.lines() {
		sentences = append(sentences, in.line(l))
	}
	return join(sentences...)
}

// Stopped returns the sentence which says that the business will not use a consent.
func (in *Language) Stopped() string { return in.say("Stopped", nil) }

func (in *Language) line(l line) string { return in.say(l.message, values{"Date": in.moment(l.date)}) }

// name says which consent is meant. message is "About" or "Entry", and has a form for
// a consent with a purpose, with a number, with both and with neither.
func (in *Language) name(message string, s Statement) string {
	v := values{"Purpose": in.purpose(s)}
	if v["Purpose"] != "" {
		message += "Purpose"
	}
	if pasted.IsNumber(s.number) {
		message += "Number"
		v["Number"] = s.number
	}
	return in.say(message, v)
}

func (in *Language) purpose(s Statement) string {
	if wording := in.say(in.variant("Purpose", s.purpose), nil); wording != "" {
		return wording
	}
	return codeInWords(s.purposeCode)
}

// Agreement says when and how the customer agreed, as far as the record does. It is
// empty unless the record shows that they did.
func (in *Language) Agreement(s Statement) string {
	if !s.Agreed {
		return ""
	}
	how := in.say(in.variant("Mode", s.mode), values{"Mode": codeInWords(s.mode)})
	switch dated := !s.agreedOn.IsZero(); {
	case dated && s.mode != "":
		return in.say("AgreedOnHow", values{"Date": in.day(s.agreedOn.At), "How": how})
	case dated:
		return in.say("AgreedOn", values{"Date": in.day(s.agreedOn.At)})
	case s.mode != "":
		return in.say("AgreedHow", values{"How": how})
	case !s.recordedOn.IsZero():
		return in.say("RecordedOn", values{"Date": in.day(s.recordedOn.At)})
	}
	return ""
}

// codeInWords turns CREDIT_CHECK into "credit check". Acronyms keep their capitals.
func codeInWords(code string) string { return words.LowerFirst(words.Readable(code)) }

// day names the month, so that the day and the month cannot be taken for each other.
func (in *Language) day(t time.Time) string {
	return fmt.Sprintf("%d %s %d", t.Day(), in.months()[t.Month()-1], t.Year())
}

// moment gives the day, and the time if the record has it.
func (in *Language) moment(m consent.Moment) string {
	switch {
	case m.IsZero():
		return ""
	case m.DayOnly():
		return in.day(m.At)
	}
	return in.say("DateAndTime", values{"Date": in.day(m.At), "Time": m.Format("15:04 MST")})
}

// join makes a paragraph of the sentences that are not empty.
func join(sentences ...string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(sentences), func(s string) bool { return s == "" }), " ")
}

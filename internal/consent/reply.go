package consent

import (
	"cmp"
	"fmt"
	"strings"
	"time"
)

// Occasion is what a reply answers, besides the verdict now.
type Occasion struct {
	Day     time.Time // the day asked about, or zero
	Asked   bool      // the customer has asked to withdraw
	Contact string    // for data protection
}

// Reply is the verdict in words for the customer. It holds no internal ID and
// nothing that is masked, and it ends with the data-protection contact.
func (r *Record) Reply(c Circumstances, o Occasion) string {
	subject := "Your consent"
	if purpose := r.Data.Get("consentPurpose"); isCode(purpose.text) && MaskText(purpose.text) == purpose.text {
		subject += " for " + lowerFirst(r.Purpose())
	}
	if IsNumber(r.Number) {
		subject += " (number " + r.Number + ")"
	}
	answer := r.Verdict(c).Answer
	body := r.replyBody(subject, answer, c)
	if !o.Day.IsZero() && !o.Day.After(c.Now) {
		body += " " + fmt.Sprintf(replyOnDay[r.VerdictOn(o.Day, c).Answer], o.Day.Format(DayLayout))
	}
	switch {
	case o.Asked && c.WithdrawalAt.IsZero():
		body += " We have received your request to withdraw it, and have passed it on."
	case answer == Valid:
		body += " You can withdraw it at any time."
	}
	return "Hello,\n\n" + body + "\n\nFor any question about your personal data, please contact " + cmp.Or(o.Contact, "our data protection officer.")
}

var replyOnDay = map[Answer]string{
	Valid:    "On %s it was valid.",
	NotValid: "On %s it was not valid.",
	Partly:   "On %s it was valid for part of the day.",
	Unknown:  "We cannot tell whether it was valid on %s.",
}

func (r *Record) replyBody(subject string, answer Answer, c Circumstances) string {
	switch {
	case answer == Valid && r.Till.At.IsZero():
		return subject + " is valid, and no end date is recorded."
	case answer == Valid:
		return subject + " is valid until " + r.Till.At.Format(MomentLayout) + "."
	case answer == Unknown && !c.WithdrawalAt.IsZero():
		return "We have asked for " + lowerFirst(subject) + " to be withdrawn, and are waiting for confirmation."
	case answer == Unknown:
		return "We cannot confirm the state of " + lowerFirst(subject) + " at the moment. We will check and come back to you."
	case r.StatusEnded():
		return subject + " is no longer valid." + r.replyEnding(c)
	case r.Till.reached(c.Now):
		return subject + " is no longer valid. It ended on " + r.Till.At.Format(MomentLayout) + "."
	case r.From.ahead(c.Now) && r.meaning == meansActive:
		return subject + " is not valid yet. It starts on " + r.From.At.Format(MomentLayout) + "."
	}
	return subject + " has not taken effect yet."
}

var replyVerbs = map[string]string{
	labelWithdrawn: "was withdrawn",
	"Expired":      "expired",
	"Cancelled":    "was cancelled",
	labelUsedUp:    "was used up",
	labelRejected:  "was declined",
}

func (r *Record) replyEnding(c Circumstances) string {
	label, at := r.ending(c.Now)
	text := " It " + cmp.Or(replyVerbs[label], "ended")
	if !at.IsZero() {
		text += r.course.saying(say(" on "), at).String()
	}
	return text + "."
}

// lowerFirst fits a label into the middle of a sentence. Acronyms stay.
func lowerFirst(text string) string {
	if len(text) < 2 || strings.ToUpper(text[:2]) == text[:2] {
		return text
	}
	return strings.ToLower(text[:1]) + text[1:]
}

package consent

import (
	"cmp"
	"strings"
)

// Reply is the verdict in words for the customer. It holds no internal ID and
// nothing that is masked, and it ends with the data-protection contact.
func (r *Record) Reply(c Circumstances, contact string) string {
	subject := "Your consent"
	if purpose := r.Data.Get("consentPurpose"); isCode(purpose.text) && MaskText(purpose.text) == purpose.text {
		subject += " for " + lowerFirst(r.Purpose())
	}
	if IsNumber(r.Number) {
		subject += " (number " + r.Number + ")"
	}
	closing := "For any question about your personal data, please contact " + cmp.Or(contact, "our data protection officer.")
	return "Hello,\n\n" + r.replyBody(subject, c) + "\n\n" + closing
}

func (r *Record) replyBody(subject string, c Circumstances) string {
	answer := r.Verdict(c).Answer
	switch {
	case answer == Valid && r.Till.At.IsZero():
		return subject + " is valid, and no end date is recorded. You can withdraw it at any time."
	case answer == Valid:
		return subject + " is valid until " + r.Till.At.Format(MomentLayout) + ". You can withdraw it at any time."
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
	"Withdrawn":   "was withdrawn",
	"Expired":     "expired",
	"Cancelled":   "was cancelled",
	labelUsedUp:   "was used up",
	labelRejected: "was declined",
}

func (r *Record) replyEnding(c Circumstances) string {
	label, at := r.ending(c.Now)
	text := " It " + cmp.Or(replyVerbs[label], "ended")
	if !at.IsZero() {
		text += " on " + at.Format(MomentLayout)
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

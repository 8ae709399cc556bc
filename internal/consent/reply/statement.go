package reply

import (
	"time"

	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/consent/words"
)

// Statement is what a reply says about one consent, in no language yet. It holds
// no internal ID and nothing that is masked.
type Statement struct {
	Answer consent.Answer
	// Requests are the customer's own requests about this consent. One that stands on
	// several statements of a reply is said once.
	Requests []Request
	// Stopped is set if the business must not use the consent, because a customer asked
	// to withdraw it. The record may still read as valid, and Requests may be empty.
	Stopped bool

	number, purpose string
	withdrawing     bool
	lines           []line
}

// line is a message with the date that it names, if any.
type line struct {
	message string
	date    consent.Moment
}

var dayMessages = map[consent.Answer]string{
	consent.Valid:    "DayValid",
	consent.NotValid: "DayNotValid",
	consent.Partly:   "DayPartly",
	consent.Unknown:  "DayUnknown",
}

// State gives a record's verdict, and that of a day which is not zero or to come.
func State(r *consent.Record, c consent.Circumstances, day time.Time) Statement {
	s := Statement{
		Answer:      r.Verdict(c).Answer,
		number:      r.Number,
		purpose:     words.Readable(r.PurposeCode()),
		withdrawing: !c.WithdrawalAt.IsZero(),
	}
	s.lines = s.verdictLines(r, c.Now)
	if !day.IsZero() && !day.After(c.Now) {
		s.lines = append(s.lines, line{dayMessages[r.VerdictOn(day, c).Answer], consent.Day(day)})
	}
	return s
}

// Unconfirmed is for a consent that could not be looked up.
func Unconfirmed(number string) Statement {
	return Statement{Answer: consent.Unknown, number: number, lines: []line{{message: "Unknown"}}}
}

func (s Statement) verdictLines(r *consent.Record, now time.Time) []line {
	switch {
	case s.Answer == consent.Valid && r.Till.IsZero():
		return []line{{message: "Valid"}}
	case s.Answer == consent.Valid:
		return []line{{"ValidUntil", r.Till.Moment}}
	case s.Answer == consent.Unknown && s.withdrawing:
		return []line{{message: "Withdrawing"}}
	case s.Answer == consent.Unknown:
		return []line{{message: "Unknown"}}
	case r.Ended(now):
		return append([]line{{message: "Ended"}}, endingLines(r.Ending(now))...)
	case r.Starts().At.After(now) && !r.StatusPending():
		return []line{{"StartsOn", r.Starts()}}
	}
	return []line{{message: "NotYet"}}
}

// The messages for each way to end, without a date and with one.
var endings = map[string]struct{ undated, dated string }{
	consent.LabelWithdrawn: {"Withdrawn", "WithdrawnOn"},
	consent.LabelExpired:   {"Expired", "ExpiredOn"},
	consent.LabelUsedUp:    {undated: "UsedUp"},
	consent.LabelCancelled: {undated: "Cancelled"},
	consent.LabelRejected:  {undated: "Declined"},
}

func endingLines(e consent.Ending) []line {
	ending := endings[e.Label]
	if !e.IsZero() && ending.dated != "" {
		return []line{{ending.dated, e.Moment}}
	}
	var lines []line
	if ending.undated != "" {
		lines = append(lines, line{message: ending.undated})
	}
	if !e.IsZero() {
		lines = append(lines, line{"EndedOn", e.Moment})
	}
	return lines
}

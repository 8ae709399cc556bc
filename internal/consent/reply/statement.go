package reply

import (
	"cmp"
	"slices"
	"time"

	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/consent/words"
)

// Statement is what a reply says about one consent, before it is put into a language.
// A reply written from it holds no internal ID and no masked value.
type Statement struct {
	Answer consent.Answer
	// Requests are the customer's own requests about this consent. One that stands on
	// several statements of a reply is said once.
	Requests []Request
	// Stopped is set if the business must not use the consent, because a customer asked
	// to withdraw it. The record may still read as valid, and Requests may be empty.
	Stopped bool
	// Agreed is set if the record shows that the customer gave the consent at some time.
	Agreed bool

	number string
	// purpose is only used to look up a wording. Without a wording, a reply gives
	// purposeCode, which is empty if the purpose is free text that may hold anything.
	purpose, purposeCode string
	mode                 string // a code, or empty
	agreedOn, recordedOn consent.Moment
	verdict              []line
	day                  line // the verdict of the day asked about, if any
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

// State returns the statement for a record. It also gives the verdict of day, unless
// day is zero or in the future.
func State(r *consent.Record, c consent.Circumstances, day time.Time) Statement {
	s := Statement{
		Answer:      r.Verdict(c).Answer,
		Agreed:      r.Agreed(c.Now),
		number:      r.Number,
		purpose:     cmp.Or(r.PurposeCode(), r.Purpose()),
		purposeCode: r.PurposeCode(),
		agreedOn:    r.Given.Moment,
		recordedOn:  r.Created,
	}
	if mode := r.Data.Get("consentMode"); mode.IsString() && words.IsCode(mode.String()) {
		s.mode = mode.String()
	}
	s.verdict = verdictLines(r, s.Answer, c)
	if !day.IsZero() && !day.After(c.Now) {
		s.day = line{dayMessages[r.VerdictOn(day, c).Answer], consent.Day(day)}
	}
	return s
}

// Unconfirmed returns the statement for a consent that could not be looked up.
func Unconfirmed(number string) Statement {
	return Statement{Answer: consent.Unknown, number: number, verdict: []line{{message: "Unknown"}}}
}

// Withdrawable reports whether the customer can be told that they may withdraw the consent.
func (s Statement) Withdrawable() bool { return s.Answer == consent.Valid && !s.Stopped }

// permitting are the messages which say that the business may use the data, now or later.
var permitting = []string{"Valid", "ValidUntil", "NotYet", "StartsOn"}

// lines returns what is said of the consent's state, with a stop taken into account.
func (s Statement) lines() []line {
	lines := slices.Clone(s.verdict)
	if s.Stopped {
		lines = slices.DeleteFunc(lines, func(l line) bool { return slices.Contains(permitting, l.message) })
		if !slices.Contains(lines, line{message: "Ended"}) {
			lines = append(lines, line{message: "Stopped"})
		}
	}
	if s.day.message != "" && !s.stopContradictsDay() {
		lines = append(lines, s.day)
	}
	return lines
}

// stopContradictsDay reports whether the record calls the day valid, although the
// consent may already have been stopped on it.
func (s Statement) stopContradictsDay() bool {
	if !s.Stopped || s.day.message != "DayValid" && s.day.message != "DayPartly" {
		return false
	}
	withdrawals := s.withdrawals()
	nextDay := s.day.date.At.AddDate(0, 0, 1)
	return len(withdrawals) == 0 || slices.ContainsFunc(withdrawals, func(r Request) bool { return r.ReceivedAt.Before(nextDay) })
}

func (s Statement) withdrawals() []Request {
	return slices.DeleteFunc(slices.Clone(s.Requests), func(r Request) bool { return r.Kind != kindWithdraw })
}

func verdictLines(r *consent.Record, answer consent.Answer, c consent.Circumstances) []line {
	switch {
	case answer == consent.Valid && r.Till.IsZero():
		return []line{{message: "Valid"}}
	case answer == consent.Valid:
		return []line{{"ValidUntil", r.Till.Moment}}
	case answer == consent.Unknown && !c.WithdrawalAt.IsZero():
		return []line{{message: "Withdrawing"}}
	case answer == consent.Unknown:
		return []line{{message: "Unknown"}}
	case r.Ended(c.Now):
		return append([]line{{message: "Ended"}}, endingLines(r.Ending(c.Now))...)
	case r.Starts().At.After(c.Now) && !r.StatusPending():
		return []line{{"StartsOn", r.Starts()}}
	}
	return []line{{message: "NotYet"}}
}

// endings has the messages for each way that a consent can end, without a date and with one.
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

// Package reply puts verdicts into a customer's words and language, in whole
// sentences from message files.
package reply

import (
	"fmt"
	"strings"

	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/consent/words"
)

// Scope says what a reply covers.
type Scope uint8

// The scopes.
const (
	OneConsent   Scope = iota
	OneOfSeveral       // the customer has others, which may still hold
	AllKnown           // of one customer, who may have more than the portal knows
)

var closings = map[Scope]string{OneOfSeveral: "Others", AllKnown: "Incomplete"}

// Attestr's two documented purposes are translated. Any other stays in English.
var purposes = map[string]string{"KYC verification": "PurposeKYC", "Background verification": "PurposeBackground"}

// values are what a message's placeholders stand for.
type values map[string]string

// Write returns a reply with a paragraph for each statement. It ends with the
// data-protection contact.
func (l *Languages) Write(in *Language, scope Scope, statements ...Statement) string {
	paragraphs := []string{in.say("Greeting", nil)}
	for _, s := range statements {
		paragraphs = append(paragraphs, in.paragraph(s))
	}
	if closing := closings[scope]; closing != "" {
		paragraphs = append(paragraphs, in.say(closing, nil))
	}
	contact := "Contact"
	if l.contact == "" {
		contact = "ContactOfficer"
	}
	paragraphs = append(paragraphs, in.say(contact, values{"Contact": l.contact}))
	return strings.Join(paragraphs, "\n\n")
}

// Verdict returns the sentences of a statement that say whether the consent is valid.
func (in *Language) Verdict(s Statement) string {
	var sentences []string
	for _, l := range s.lines {
		sentences = append(sentences, in.say(l.message, values{"Date": in.date(l.date)}))
	}
	return strings.Join(sentences, " ")
}

func (in *Language) paragraph(s Statement) string {
	sentences := []string{in.about(s), in.Verdict(s)}
	if s.Answer == consent.Valid && !s.Stopped {
		sentences = append(sentences, in.say("MayWithdraw", nil))
	}
	for _, r := range s.Requests {
		switch {
		case !r.Waiting():
			continue
		case r.Kind != kindWithdraw:
			sentences = append(sentences, in.say("Complaint", nil))
		case !s.withdrawing:
			sentences = append(sentences, in.say("Asked", nil))
		}
		sentences = append(sentences, in.say("Reference", values{"Reference": r.Reference}))
	}
	return strings.Join(sentences, " ")
}

func (in *Language) about(s Statement) string {
	message, v := "About", values{"Purpose": words.LowerFirst(s.purpose)}
	if translated, ok := purposes[s.purpose]; ok {
		v["Purpose"] = in.say(translated, nil)
	}
	if v["Purpose"] != "" {
		message += "Purpose"
	}
	if pasted.IsNumber(s.number) {
		message += "Number"
		v["Number"] = s.number
	}
	return in.say(message, v)
}

// date names the month, so that day and month cannot be taken for each other.
func (in *Language) date(m consent.Moment) string {
	if m.IsZero() {
		return ""
	}
	day := fmt.Sprintf("%d %s %d", m.At.Day(), in.months[m.At.Month()-1], m.At.Year())
	if m.DayOnly() {
		return day
	}
	return in.say("DateAndTime", values{"Date": day, "Time": m.Format("15:04 MST")})
}

// say fills a message in. Load has made sure of every message and placeholder.
func (in *Language) say(message string, v values) string {
	text, rest, found := strings.Cut(in.messages[message], "{{")
	for found {
		var name, after string
		name, rest, _ = strings.Cut(rest, "}}")
		after, rest, found = strings.Cut(rest, "{{")
		text += v[strings.Trim(name, " .")] + after
	}
	return text
}

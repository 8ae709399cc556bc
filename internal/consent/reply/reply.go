// Package reply writes what a customer is told about their consents and requests, in
// their language. Every sentence comes whole from a message file.
package reply

import (
	"slices"
	"strings"
	"time"
)

// Scope says what a reply covers.
type Scope uint8

// The scopes.
const (
	OneConsent   Scope = iota
	OneOfSeveral       // the customer has other consents, which may still be valid
	AllKnown           // every consent of the customer's that the portal knows
)

var closings = map[Scope]string{OneOfSeveral: "Others", AllKnown: "Incomplete"}

// Write returns one letter about the consents, which ends with the data-protection
// contact. zone is the one in which the days of requests are given.
func (l *Languages) Write(in *Language, zone *time.Location, scope Scope, statements ...Statement) string {
	paragraphs := []string{in.say("Greeting", nil)}
	if len(statements) == 1 {
		paragraphs = append(paragraphs, in.oneConsent(statements[0], zone))
	} else {
		paragraphs = append(paragraphs, in.severalConsents(statements, zone)...)
	}
	paragraphs = append(paragraphs, in.otherRequests(statements, zone)...)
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

func (in *Language) oneConsent(s Statement, zone *time.Location) string {
	paragraph := in.name("About", s)
	for _, p := range in.passages(s, s.lines(), zone) {
		paragraph = join(paragraph, p.text)
	}
	return paragraph
}

// passage is a sentence about a consent, or a few sentences that belong together.
type passage struct {
	text string
	// fromRecord is set for a fact of the consent's own record, such as when it ends.
	fromRecord bool
}

// notFromRecord are the messages about a consent's state that say what the business is
// doing, and not what the record holds.
var notFromRecord = []string{"Unknown", "Withdrawing", "Stopped"}

// passages returns all that is said of a consent after its name, given the lines about its state.
func (in *Language) passages(s Statement, state []line, zone *time.Location) []passage {
	var passages []passage
	if agreement := in.Agreement(s); agreement != "" {
		passages = append(passages, passage{text: agreement, fromRecord: true})
	}
	for _, l := range state {
		passages = append(passages, passage{text: in.line(l), fromRecord: !slices.Contains(notFromRecord, l.message)})
	}
	if s.Withdrawable() {
		passages = append(passages, passage{text: in.say("MayWithdraw", nil)})
	}
	for _, r := range s.withdrawals() {
		passages = append(passages, passage{text: in.Request(r, zone)})
	}
	return passages
}

// otherRequests returns a paragraph for each request other than a withdrawal. Those are
// about the customer's data as a whole, so they do not stand under any one consent.
func (in *Language) otherRequests(statements []Statement, zone *time.Location) []string {
	var paragraphs []string
	for _, s := range statements {
		for _, r := range s.Requests {
			if text := in.Request(r, zone); r.Kind != kindWithdraw && !slices.Contains(paragraphs, text) {
				paragraphs = append(paragraphs, text)
			}
		}
	}
	return paragraphs
}

package reply

import (
	"cmp"
	"time"
)

// Request is something that the customer asked of the business. It has no field for
// the reason or the notes, which a customer must never be sent.
type Request struct {
	Reference string
	// Kind is the stored name of the kind, such as "withdraw" or "complaint".
	Kind string
	// Outcome is "done", "refused" or "cancelled". It is empty while the request
	// waits, and for one that was closed with no outcome.
	Outcome    string
	ReceivedAt time.Time // zero if it is not known
	EndedAt    time.Time // zero while the request waits
}

// kindWithdraw is the only kind that changes what a reply says of the consent itself.
const kindWithdraw = "withdraw"

// Waiting reports whether the request has not ended.
func (r Request) Waiting() bool { return r.EndedAt.IsZero() }

var outcomeMessages = map[string]string{"done": "RequestDone", "refused": "RequestRefused", "cancelled": "RequestCancelled"}

// Request says what the customer asked, its reference, and what came of it. A kind that
// has no wording of its own gets the general sentences. The day is given in zone.
func (in *Language) Request(r Request, zone *time.Location) string {
	reference := in.say("Reference", values{"Reference": r.Reference})
	if r.Waiting() {
		return join(in.say(in.variant("RequestWaiting", r.Kind), nil), reference)
	}
	outcome := cmp.Or(outcomeMessages[r.Outcome], "RequestClosed")
	return join(
		in.say(in.variant("RequestEnded", r.Kind), nil),
		in.say(in.variant(outcome, r.Kind), values{"Date": in.day(r.EndedAt.In(zone))}),
		reference,
	)
}

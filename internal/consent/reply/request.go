package reply

import "time"

// Request is something that the customer asked of the business. It has no field for
// the reason or the notes, which a customer must never be sent.
type Request struct {
	Reference string
	// Kind is the stored name of the kind, such as "withdraw" or "complaint".
	Kind string
	// Outcome is "done", "refused" or "cancelled". It is empty while the request
	// waits, and for one that was closed with no outcome.
	Outcome    string
	ReceivedAt time.Time // only a printed statement gives it, and only if it is set
	EndedAt    time.Time // zero while the request waits
}

// kindWithdraw is the only kind that changes what a reply says of the consent itself.
const kindWithdraw = "withdraw"

// Waiting reports whether the request has not ended.
func (r Request) Waiting() bool { return r.EndedAt.IsZero() }

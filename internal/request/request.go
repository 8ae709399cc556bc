// Package request keeps what customers have asked of the business, by when it is due, and
// what came of it. It also keeps each withdrawal that was sent, until Attestr confirms it.
package request

import (
	"cmp"
	"slices"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/directory"
)

// Request is one thing that a customer asked for. Its reasons are masked.
type Request struct {
	Reference       string
	Kind            Kind
	Ticket          string // as it was typed
	Reason          string // empty once one of its consents has been erased
	ReceivedAt      time.Time
	ReceivedBy      Author
	TakenAt         time.Time // when the portal got it, which is after ReceivedAt for a forwarded email
	ChangedAt       time.Time
	DueAt           time.Time // the end of its due day, in the portal's zone
	CallerConfirmed bool
	Notes           int
	// Parts has one part for each consent. If the caller could not be found, it has one
	// part with no consent.
	Parts []Part
}

// Author is the operator or the API key that took, closed or wrote on a request.
type Author db.Author

// String names the author on a page.
func (a Author) String() string {
	if a.KeyName != "" {
		return a.KeyName + " (a system, through the API)"
	}
	return a.Name
}

// Login names the author as the audit log does.
func (a Author) Login() string { return cmp.Or(a.Email, a.KeyName) }

// Part is how a request stands for one of its consents.
type Part struct {
	ConsentID     string
	Owner         directory.Owner // the customer who asked
	State         State
	Stops         bool // the request stops the consent
	SentAt        time.Time
	EndedAt       time.Time // when it was confirmed or closed
	Outcome       Outcome
	ClosedBy      Author
	ClosingReason string
}

// Waiting reports whether the request has not ended for this consent.
func (p Part) Waiting() bool { return p.State == Open || p.State == Sent }

// Waiting reports whether the request has not yet ended for all its consents.
func (r Request) Waiting() bool { return slices.ContainsFunc(r.Parts, Part.Waiting) }

// Count counts the consents that are in a state.
func (r Request) Count(state State) (n int) {
	for _, part := range r.Parts {
		if part.State == state {
			n++
		}
	}
	return n
}

// State is that of the whole request. It is confirmed only if every consent is.
func (r Request) State() State {
	for _, state := range []State{Open, Sent, Closed} {
		if r.Count(state) > 0 {
			return state
		}
	}
	return Confirmed
}

// Outcome is that of the consent that was closed last, or Done if all were confirmed. It
// is empty while the request waits.
func (r Request) Outcome() Outcome {
	switch r.State() {
	case Confirmed:
		return Done
	case Closed:
		closed := slices.DeleteFunc(slices.Clone(r.Parts), func(p Part) bool { return p.State != Closed })
		return slices.MaxFunc(closed, byEnd).Outcome
	}
	return ""
}

func byEnd(a, b Part) int { return a.EndedAt.Compare(b.EndedAt) }

// EndedAt is when the last of its consents was confirmed or closed. It is zero while one waits.
func (r Request) EndedAt() time.Time {
	if r.Waiting() {
		return time.Time{}
	}
	return slices.MaxFunc(r.Parts, byEnd).EndedAt
}

// TimeTaken is from its receipt to its end. It is zero while the request waits.
func (r Request) TimeTaken() time.Duration { return max(r.EndedAt().Sub(r.ReceivedAt), 0) }

// DueDay is the last moment of the day on which the request is due.
func (r Request) DueDay() time.Time { return r.DueAt.Add(-time.Second) }

// Overdue reports whether the request still waits after its due day.
func (r Request) Overdue(now time.Time) bool { return r.Waiting() && !now.Before(r.DueAt) }

// WasSent reports whether a withdrawal has gone to Attestr for any of its consents.
func (r Request) WasSent() bool {
	return slices.ContainsFunc(r.Parts, func(p Part) bool { return !p.SentAt.IsZero() })
}

// Cancellable reports whether the customer can still take the request back: nothing has
// been sent, and it waits or still stops a consent.
func (r Request) Cancellable() bool {
	return !r.WasSent() && slices.ContainsFunc(r.Parts, func(p Part) bool { return p.Waiting() || p.Stops })
}

// ConsentIDs returns the consents that the request names, which may be none.
func (r Request) ConsentIDs() []string {
	var ids []string
	for _, part := range r.Parts {
		if part.ConsentID != "" {
			ids = append(ids, part.ConsentID)
		}
	}
	return ids
}

// OpenConsentIDs returns the consents for which the request is open.
func (r Request) OpenConsentIDs() []string {
	r.Parts = slices.DeleteFunc(slices.Clone(r.Parts), func(p Part) bool { return p.State != Open })
	return r.ConsentIDs()
}

// StopReason tells a system, or the reader of a list, why a stopped consent must not be used.
func StopReason(reference string) string {
	if reference == "" {
		return "A withdrawal has been sent to Attestr, so this consent must not be used."
	}
	return "The customer has asked to withdraw this consent (request " + reference + "), so it must not be used."
}

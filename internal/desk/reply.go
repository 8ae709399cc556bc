package desk

import (
	"slices"
	"time"

	"github.com/consentdesk/consentdesk/internal/consent/reply"
	"github.com/consentdesk/consentdesk/internal/request"
)

// outcomeLife is how long after its end a reply still gives a request's outcome.
const outcomeLife = 30 * 24 * time.Hour

// Statement is what a reply says of the consent. Without a record, it claims nothing.
func (l Lookup) Statement(number string) reply.Statement {
	s := l.fullStatement(number)
	s.Requests = slices.DeleteFunc(s.Requests, func(r reply.Request) bool {
		return !r.EndedAt.IsZero() && l.Circumstances.Now.Sub(r.EndedAt) > outcomeLife
	})
	return s
}

// Statement is what a printed statement says of the consent. It has all the customer's requests, however old.
func (p Proof) Statement(number string) reply.Statement { return p.fullStatement(number) }

func (l Lookup) fullStatement(number string) reply.Statement {
	s := reply.Unconfirmed(number)
	if l.Record != nil {
		s = reply.State(l.Record, l.Circumstances, l.Day)
	}
	s.Stopped = l.Stop.Exists()
	for _, r := range l.Theirs {
		outcome := r.Outcome()
		if r.WasSent() && outcome == request.Refused {
			outcome = "" // the request was refused for its other consents, after this one had been withdrawn
		}
		s.Requests = append(s.Requests, reply.Request{
			Reference:  r.Reference,
			Kind:       string(r.Kind),
			Outcome:    string(outcome),
			ReceivedAt: r.ReceivedAt,
			EndedAt:    r.EndedAt(),
		})
	}
	return s
}

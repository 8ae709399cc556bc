package desk

import (
	"github.com/consentdesk/consentdesk/internal/consent/reply"
	"github.com/consentdesk/consentdesk/internal/request"
)

// Statement is what a reply says of the consent. Without a record, it claims nothing.
func (l Lookup) Statement(number string) reply.Statement {
	s := reply.Unconfirmed(number)
	if l.Record != nil {
		s = reply.State(l.Record, l.Circumstances, l.Day)
	}
	theirs := l.Theirs()
	s.Stopped = len(theirs.Waiting(request.Withdraw)) > 0
	for _, r := range theirs.Requests {
		told := reply.Request{Reference: r.Reference, Kind: string(r.Kind), ReceivedAt: r.ReceivedAt, EndedAt: r.EndedAt()}
		if r.State() == request.Confirmed {
			told.Outcome = "done"
		}
		s.Requests = append(s.Requests, told)
	}
	return s
}

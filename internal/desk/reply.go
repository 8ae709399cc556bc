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
	s.ToWithdraw, s.Complaints = theirs.Waiting(request.Withdraw), theirs.Waiting(request.Complaint)
	return s
}

package request

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/problem"
)

const (
	// MaxTicket limits a ticket, in characters.
	MaxTicket = 64
	// maxWithTicket bounds what is read for one ticket.
	maxWithTicket = 200
)

// CheckTicket refuses a ticket that cannot be shown whole on one line.
func CheckTicket(ticket string) error {
	if !utf8.ValidString(ticket) || strings.ContainsFunc(ticket, unicode.IsControl) {
		return problem.Invalid("The ticket holds a line break or another character that is not text.")
	}
	return problem.CheckLength("ticket", ticket, MaxTicket)
}

// hashTicket is the same whatever the letter case, with or without a leading #, and with
// or without the invisible characters that copying adds. It is nil for no ticket.
func (s *Service) hashTicket(ticket string) []byte {
	if ticket == "" {
		return nil
	}
	visible := strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Cf, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFKC.String(ticket))
	return s.Keys.LastingHash(16, "ticket", strings.TrimPrefix(strings.TrimSpace(visible), "#"))
}

// WithTicket returns the requests that have a ticket, the waiting ones first.
func (s *Service) WithTicket(r db.Reader, ticket string) ([]Request, error) {
	if ticket == "" {
		return nil, nil
	}
	references, err := r.QueuedRequests(db.RequestFilter{TicketHash: s.hashTicket(ticket)}, 0, maxWithTicket)
	if len(references) == 0 {
		return nil, err
	}
	return s.Read(r, references)
}

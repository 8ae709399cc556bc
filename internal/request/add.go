package request

import (
	"slices"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
)

// New is a request that is not stored yet.
type New struct {
	Kind            Kind
	ConsentIDs      []string // sorted, and each once; there may be none
	Ticket          string
	Reason          string // masked
	By              audit.Actor
	ReceivedAt      time.Time
	CallerConfirmed bool
	Direct          bool // a supervisor withdrew a consent that no request named
}

// Add stores a request, stops its consents if it is one to withdraw, and announces it.
func (s *Service) Add(tx db.Tx, n New) (Request, error) {
	var reference string
	err := changingStops(tx, n.ConsentIDs, func() (err error) {
		reference, err = s.insert(tx, n, s.Clock.Now())
		return err
	})
	if err != nil {
		return Request{}, err
	}
	for _, id := range n.ConsentIDs {
		if err := tx.StopListRows(id, s.today()); err != nil {
			return Request{}, err
		}
	}
	added, err := s.Get(tx.Reader, reference)
	if err != nil {
		return Request{}, err
	}
	return added, s.announce(tx, "request.opened", added)
}

// Restore stores a request that was taken when it was received, and announces nothing.
func (s *Service) Restore(tx db.Tx, n New) error {
	_, err := s.insert(tx, n, n.ReceivedAt)
	return err
}

// insert stores a request as that of its consents' present customers.
func (s *Service) insert(tx db.Tx, n New, takenAt time.Time) (reference string, err error) {
	if reference, err = newReference(tx.Reader); err != nil {
		return "", err
	}
	row := db.Request{
		Reference:       reference,
		Kind:            string(n.Kind),
		ReceivedBy:      authorOf(n.By),
		ReceivedAt:      n.ReceivedAt,
		TakenAt:         takenAt,
		CallerConfirmed: n.CallerConfirmed,
		Direct:          n.Direct,
		Reason:          s.seal(reasonPlace(reference), n.Reason),
		Ticket:          s.seal(ticketPlace(reference), n.Ticket),
		TicketHash:      s.hashTicket(n.Ticket),
	}
	row.Month, row.DueAt = s.schedule(n.Kind, n.ReceivedAt)
	if err := tx.AddRequest(row); err != nil {
		return "", err
	}
	if len(n.ConsentIDs) == 0 {
		return reference, tx.AddRequestConsent(db.RequestConsent{Request: row})
	}

	customers := s.Directory.Customers(tx.Reader)
	for _, id := range n.ConsentIDs {
		customer, err := customers.Of(id)
		if err != nil {
			return "", err
		}
		owner, err := s.Directory.SealOwner(reference, id, customer.AsOwner(id))
		if err != nil {
			return "", err
		}
		if err := tx.AddRequestConsent(db.RequestConsent{Request: row, ConsentID: id, Owner: owner, Stopped: n.Kind == Withdraw}); err != nil {
			return "", err
		}
	}
	return reference, nil
}

// Same returns the request that a new one repeats, if there is one: it has the same kind,
// ticket and consents, is the same customer's, and leaves nothing to be asked for anew.
// Without a ticket, the reason must be the same too, and there must be a consent.
func (s *Service) Same(r db.Reader, n New) (same Request, found bool, err error) {
	candidates, err := s.candidates(r, n)
	if err != nil {
		return Request{}, false, err
	}
	for _, earlier := range candidates {
		if earlier.Kind != n.Kind || !slices.Equal(earlier.ConsentIDs(), n.ConsentIDs) {
			continue
		}
		if stands, err := s.stillStands(r, earlier); stands || err != nil {
			return earlier, stands, err
		}
	}
	return Request{}, false, nil
}

func (s *Service) candidates(r db.Reader, n New) ([]Request, error) {
	if n.Ticket != "" {
		return s.WithTicket(r, n.Ticket)
	}
	partial, err := s.For(r, n.ConsentIDs...)
	if err != nil {
		return nil, err
	}
	var references []string
	for _, earlier := range partial {
		if earlier.Ticket == "" && earlier.Reason == n.Reason && earlier.Waiting() {
			references = append(references, earlier.Reference)
		}
	}
	return s.Read(r, references)
}

// stillStands reports whether a request is still its customer's, and each of its consents
// waits or has stayed ended. So a retry finds a request that was confirmed at once, and a
// consent that has been renewed since gets a new one.
func (s *Service) stillStands(r db.Reader, earlier Request) (bool, error) {
	customers := s.Directory.Customers(r)
	for _, part := range earlier.Parts {
		if part.ConsentID == "" {
			return part.Waiting(), nil
		}
		customer, err := customers.Of(part.ConsentID)
		if err != nil || !customer.Is(part.Owner, part.ConsentID) {
			return false, err
		}
		if stayedEnded := part.State == Confirmed && customer.Entry(part.ConsentID).Over(); !part.Waiting() && !stayedEnded {
			return false, nil
		}
	}
	return true, nil
}

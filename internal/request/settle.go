package request

import (
	"slices"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/directory"
)

// Progress is how far all that was asked about one consent has got, by any customer.
type Progress struct {
	Requests   []Request // each with that consent's part alone
	Withdrawal Withdrawal
	Stop       db.Stop
}

// DecidedAt is when a withdrawal was first asked for. The lookups that follow it must not
// store a consent that has been erased since.
func (p Progress) DecidedAt(w Withdrawal) time.Time {
	first := w.RequestedAt
	for _, r := range p.Requests {
		if r.WasSent() && r.State() != Confirmed && r.TakenAt.Before(first) {
			first = r.TakenAt
		}
	}
	return first
}

// Waiting reports whether a request of a kind waits among some.
func Waiting(requests []Request, kind Kind) bool {
	return slices.ContainsFunc(requests, func(r Request) bool { return r.Kind == kind && r.Waiting() })
}

// EndedBetween reports whether a request of a kind ended after one time, and by another.
func EndedBetween(requests []Request, kind Kind, after, by time.Time) bool {
	return slices.ContainsFunc(requests, func(r Request) bool {
		return r.Kind == kind && r.EndedAt().After(after) && !r.EndedAt().After(by)
	})
}

// Progress reads that of a consent.
func (s *Service) Progress(r db.Reader, consentID string) (Progress, error) {
	if some, err := r.HasRequests(consentID); !some {
		return Progress{}, err
	}
	requests, err := s.For(r, consentID)
	if err != nil {
		return Progress{}, err
	}
	stops, err := r.Stops(consentID)
	if err != nil {
		return Progress{}, err
	}
	withdrawal, err := r.Withdrawal(consentID)
	return Progress{Requests: requests, Withdrawal: Withdrawal(withdrawal), Stop: stops[consentID]}, err
}

// Settle applies what Attestr has said of a consent to its requests, and returns how things
// then stand. An answer says nothing about a request that came after it was asked for.
func (s *Service) Settle(tx db.Tx, seen directory.StoreResult) (Progress, error) {
	progress, err := s.Progress(tx.Reader, seen.ID)
	if err != nil || !seen.Trusted || !progress.Stop.Exists() {
		return progress, err
	}
	e, isNews := s.eventOf(seen, progress.Withdrawal)
	if !isNews {
		return progress, nil
	}

	askedAt := seen.AskedAt.Truncate(time.Millisecond) // as the other times are stored
	if askedAt.After(progress.Withdrawal.RequestedAt) {
		if err := moveWithdrawal(tx, e, progress.Withdrawal); err != nil {
			return Progress{}, err
		}
	}
	rows, err := withdrawalRows(tx.Reader, seen.ID)
	if err != nil {
		return Progress{}, err
	}
	rows = slices.DeleteFunc(rows, func(row db.RequestConsent) bool { return !askedAt.After(row.TakenAt) })
	if _, err := s.move(tx, e, rows, Closing{}); err != nil {
		return Progress{}, err
	}
	return s.Progress(tx.Reader, seen.ID)
}

func (s *Service) eventOf(seen directory.StoreResult, w Withdrawal) (e event, isNews bool) {
	switch record := seen.Record; {
	case record == nil:
		return attestrLoses, true
	case record.StatusEnded():
		return seeStatusEnd, true
	case record.Ended(seen.AskedAt) && s.Clock.Believable(): // a later end may have been moved by a renewal since
		return seeDatesEnd, true
	}
	return attestrTakes, w.State == withdrawalGone
}

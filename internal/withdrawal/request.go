package withdrawal

import (
	"cmp"
	"context"
	"strconv"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/internal/lookup"
)

// Request is a customer's wish to withdraw, passed on by an operator.
type Request struct {
	ConsentID string
	Number    string // if it is known
	By        string
	At        time.Time
	Reason    string // masked
}

func reasonPlace(consentID string, operatorID int64) keyring.Place {
	return keyring.Place{"withdrawal_requests.reason", consentID, strconv.FormatInt(operatorID, 10)}
}

// PassOn puts a request before the supervisors. It works while Attestr is down.
func (s *Service) PassOn(ctx context.Context, by audit.Actor, id, reason string) error {
	if err := cmp.Or(lookup.CheckID(id), audit.CheckReason(reason)); err != nil {
		return err
	}
	reason = s.Lookup.MaskText(ctx, id, reason)
	return s.Log.Do(ctx, by, audit.Event{Action: audit.PassOn, ConsentID: id, Reason: reason}, func(tx db.Tx) error {
		return tx.PutWithdrawalRequest(db.WithdrawalRequest{
			ConsentID: id, OperatorID: by.OperatorID, RequestedAt: s.Now(), Reason: s.Keys.Seal(reasonPlace(id, by.OperatorID), []byte(reason)),
		})
	})
}

// Requests returns the open requests, the oldest first. It leaves out those whose
// consent has run out since it was last seen.
func (s *Service) Requests(ctx context.Context) ([]Request, error) {
	r := s.DB.Read(ctx)
	rows, err := r.WithdrawalRequests()
	var open []Request
	for _, row := range rows {
		stored, _ := r.CopySnapshot(row.ConsentID) // without one, the request stays open
		last, _ := lookup.OpenSnapshot(s.Keys, row.ConsentID, stored.Snapshot)
		if last.Answer != consent.Valid || last.Till.IsZero() || last.Till.After(s.Now()) {
			request := s.request(row)
			request.Number = last.Number
			open = append(open, request)
		}
	}
	return open, err
}

// RequestsFor returns the open requests about one consent.
func (s *Service) RequestsFor(ctx context.Context, id string) ([]Request, error) {
	rows, err := s.DB.Read(ctx).WithdrawalRequestsFor(id)
	open := make([]Request, len(rows))
	for i, row := range rows {
		open[i] = s.request(row)
	}
	return open, err
}

func (s *Service) request(row db.WithdrawalRequest) Request {
	reason, err := s.Keys.Open(reasonPlace(row.ConsentID, row.OperatorID), row.Reason)
	if err != nil {
		reason = []byte("(The stored reason is damaged.)")
	}
	return Request{ConsentID: row.ConsentID, By: row.OperatorName, At: row.RequestedAt, Reason: string(reason)}
}

// DismissRequests closes the requests about a consent without withdrawing it.
func (s *Service) DismissRequests(ctx context.Context, by audit.Actor, id string) error {
	if err := lookup.CheckID(id); err != nil {
		return err
	}
	return s.Log.Do(ctx, by, audit.Event{Action: audit.Dismiss, ConsentID: id, Detail: "request to withdraw"}, func(tx db.Tx) error {
		return tx.DeleteWithdrawalRequests(id)
	})
}

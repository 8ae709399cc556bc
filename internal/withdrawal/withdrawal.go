// Package withdrawal withdraws a consent for a customer, and follows it until
// Attestr confirms. It also carries agents' requests to supervisors.
package withdrawal

import (
	"cmp"
	"context"
	"errors"
	"strconv"
	"time"

	"golang.org/x/sync/singleflight"

	"github.com/consentdesk/consentdesk/attestr"
	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/internal/lookup"
)

// Service withdraws consents.
type Service struct {
	DB     *db.DB
	Keys   *keyring.Keyring
	Log    *audit.Log
	Client *attestr.Client
	Lookup *lookup.Service
	Now    func() time.Time

	attempts singleflight.Group
}

// Outcome is how things stand after Withdraw.
type Outcome int

// The outcomes.
const (
	Queued    Outcome = iota // Attestr took the request
	Uncertain                // Attestr may or may not have
	Confirmed                // a lookup shows that it ended
	NotSent                  // it had ended, or was being withdrawn, already
)

var errAlreadyPending = errors.New("a withdrawal is pending")

// Withdraw sends one request. While one is pending, another is sent only if
// again is that one's Ticket. An error means that nothing new is pending.
func (s *Service) Withdraw(ctx context.Context, by audit.Actor, id, reason, again string) (Outcome, error) {
	if err := cmp.Or(lookup.CheckID(id), audit.CheckReason(reason)); err != nil {
		return NotSent, err
	}
	// A double click aborts the first request. Both then share one attempt.
	outcome, err, _ := s.attempts.Do(id, func() (any, error) {
		return s.attempt(context.WithoutCancel(ctx), by, id, reason, again)
	})
	return outcome.(Outcome), err
}

func (s *Service) attempt(ctx context.Context, by audit.Actor, id, reason, again string) (Outcome, error) {
	found, err := s.Lookup.Get(ctx, id)
	switch {
	case err == nil && found.Record.StatusEnded() && found.Outage == nil:
		return NotSent, nil
	case err == nil:
		reason = found.Record.MaskText(reason)
	case !Pending(found.Withdrawal).Exists():
		return NotSent, err
	default:
		reason = s.Lookup.MaskText(ctx, id, reason)
	}

	var earlier db.Withdrawal
	event := audit.Event{Action: audit.Withdraw, ConsentID: id, Reason: reason, Outcome: "attempt"}
	err = s.Log.Do(ctx, by, event, func(tx db.Tx) (err error) {
		if earlier, err = tx.Withdrawal(id); err != nil {
			return err
		}
		if p := Pending(earlier); p.Exists() && p.Ticket() != again {
			return errAlreadyPending
		}
		now := s.Now()
		return tx.PutWithdrawal(db.Withdrawal{ConsentID: id, OperatorID: by.OperatorID, State: stateSending, RequestedAt: now, CheckAt: now.Add(firstCheck)})
	})
	if errors.Is(err, errAlreadyPending) {
		return NotSent, nil
	} else if err != nil {
		return NotSent, err
	}
	return s.send(ctx, by, id, earlier)
}

func (s *Service) send(ctx context.Context, by audit.Actor, id string, earlier db.Withdrawal) (Outcome, error) {
	sendErr := s.Client.Revoke(ctx, id)
	s.Lookup.Forget(id)
	settle := func(outcome string, change func(db.Tx) error) error {
		return s.Log.Do(ctx, by, audit.Event{Action: audit.Withdraw, ConsentID: id, Outcome: outcome}, change)
	}
	if sendErr == nil {
		return Queued, settle("queued", func(tx db.Tx) error { return tx.SetWithdrawalState(id, stateQueued) })
	}
	if failure, ok := errors.AsType[*attestr.Error](sendErr); ok && failure.Refused() {
		err := settle("refused: "+audit.Outcome(sendErr), func(tx db.Tx) error {
			if Pending(earlier).Exists() {
				return tx.PutWithdrawal(earlier)
			}
			return drop(tx, id)
		})
		return NotSent, cmp.Or(err, sendErr)
	}
	if err := settle("unknown: "+audit.Outcome(sendErr), func(tx db.Tx) error { return tx.SetWithdrawalState(id, stateUncertain) }); err != nil {
		return Uncertain, err
	}
	if found, err := s.Lookup.Refresh(ctx, id); err == nil && found.Outage == nil && found.Record.StatusEnded() {
		return Confirmed, nil
	}
	return Uncertain, nil
}

func drop(tx db.Tx, id string) error {
	if err := tx.DeleteWithdrawal(id); !errors.Is(err, db.ErrNotFound) {
		return err
	}
	return nil
}

// Ticket names this attempt on a form, so that it is repeated only once.
func (p Pending) Ticket() string { return strconv.FormatInt(p.RequestedAt.UnixMilli(), 10) }

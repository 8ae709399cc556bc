package withdrawal

import (
	"context"
	"errors"
	"time"

	"github.com/consentdesk/consentdesk/attestr"
	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/problem"
)

// The states are stored.
const (
	stateSending   = "sending"
	stateQueued    = "queued"
	stateUncertain = "uncertain"
	stateGone      = "gone"
)

const (
	firstCheck = 2 * time.Second
	lastCheck  = time.Hour
	// overdue is how long a withdrawal may stay unconfirmed before it needs a person.
	overdue = 10 * time.Minute
)

// Pending is a withdrawal that Attestr has not confirmed.
type Pending db.Withdrawal

// Exists is false of the zero value.
func (p Pending) Exists() bool { return !p.RequestedAt.IsZero() }

// Trouble says why the withdrawal needs a supervisor, or is empty.
func (p Pending) Trouble(now time.Time) string {
	switch {
	case p.State == stateGone:
		return "Attestr no longer has this consent, so it cannot confirm the withdrawal."
	case p.State == stateUncertain:
		return "Attestr failed while the request was being sent, so it is not known whether it arrived."
	case p.Exists() && now.Sub(p.RequestedAt) >= overdue:
		return "The withdrawal is still unconfirmed after more than 10 minutes."
	}
	return ""
}

// Observe is a directory.Observer. It closes what an answer has settled.
func Observe(tx db.Tx, s directory.Sighting) error {
	switch {
	case s.Record == nil:
		return tx.SetWithdrawalState(s.ID, stateGone)
	case s.Record.StatusEnded():
		if err := tx.DeleteWithdrawal(s.ID); err != nil {
			return err
		}
		return tx.DeleteWithdrawalRequests(s.ID)
	case s.Record.Ended(s.At):
		return tx.DeleteWithdrawalRequests(s.ID)
	case s.Withdrawal.State == stateGone: // it is back
		return tx.SetWithdrawalState(s.ID, stateQueued)
	}
	return nil
}

// Unconfirmed returns every pending withdrawal, the oldest first.
func (s *Service) Unconfirmed(ctx context.Context) ([]Pending, error) {
	rows, err := s.DB.Read(ctx).Withdrawals()
	all := make([]Pending, len(rows))
	for i, row := range rows {
		all[i] = Pending(row)
	}
	return all, err
}

// CheckDue looks for confirmations, less often as a withdrawal ages.
func (s *Service) CheckDue(ctx context.Context) error {
	all, err := s.Unconfirmed(ctx)
	if err != nil {
		return err
	}
	for _, p := range all {
		if p.CheckAt.After(s.Now()) {
			continue
		}
		if err := s.check(ctx, p); err != nil {
			return err
		}
	}
	return nil
}

func (s *Service) check(ctx context.Context, p Pending) error {
	if err := s.Lookup.WaitTurn(ctx); err != nil {
		return err
	}
	next := s.Now().Add(min(max(s.Now().Sub(p.RequestedAt)/2, firstCheck), lastCheck))
	if err := s.DB.Write(ctx, func(tx db.Tx) error { return tx.ScheduleWithdrawal(p.ConsentID, next) }); err != nil {
		return err
	}
	_, err := s.Lookup.Check(ctx, p.ConsentID)
	if _, ok := errors.AsType[*attestr.Error](err); ok {
		return nil // the next check tries again
	}
	return err
}

// Dismiss stops waiting for a confirmation. The verdict follows the record again.
func (s *Service) Dismiss(ctx context.Context, by audit.Actor, id string) error {
	if err := problem.CheckID(id); err != nil {
		return err
	}
	return s.Log.Do(ctx, by, audit.Event{Action: audit.Dismiss, ConsentID: id, Detail: "unconfirmed withdrawal"}, func(tx db.Tx) error {
		return tx.DeleteWithdrawal(id)
	})
}

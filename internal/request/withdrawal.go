package request

import (
	"slices"
	"strconv"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
)

const (
	firstCheck = 2 * time.Second
	lastCheck  = time.Hour
	// overdue is how long a withdrawal may stay unconfirmed before it needs a person.
	overdue = 10 * time.Minute
)

// Withdrawal is one that was sent, and that Attestr has not confirmed.
type Withdrawal db.Withdrawal

// Exists is false of the zero value.
func (w Withdrawal) Exists() bool { return !w.RequestedAt.IsZero() }

// Attempt names this attempt on a form, so that it is repeated only once.
func (w Withdrawal) Attempt() string { return strconv.FormatInt(w.RequestedAt.UnixMilli(), 10) }

// Trouble says why the withdrawal needs a supervisor, or is empty.
func (w Withdrawal) Trouble(now time.Time) string {
	switch {
	case w.State == withdrawalGone:
		return "Attestr no longer has this consent, so it cannot confirm the withdrawal."
	case w.State == withdrawalUncertain:
		return "Attestr failed while the request was being sent, so it is not known whether it arrived."
	case w.Exists() && now.Sub(w.RequestedAt) >= overdue:
		return "The withdrawal is still unconfirmed after more than 10 minutes."
	}
	return ""
}

// DueWithdrawals returns those whose confirmation should be looked for now.
func (s *Service) DueWithdrawals(r db.Reader) ([]Withdrawal, error) {
	return asWithdrawals(r.DueWithdrawals(s.Clock.Now()))
}

// StuckWithdrawals returns the oldest of those that have some Trouble.
func (s *Service) StuckWithdrawals(r db.Reader, limit int) ([]Withdrawal, error) {
	return asWithdrawals(r.StuckWithdrawals(s.Clock.Now().Add(-overdue), []string{withdrawalGone, withdrawalUncertain}, limit))
}

func asWithdrawals(rows []db.Withdrawal, err error) ([]Withdrawal, error) {
	all := make([]Withdrawal, len(rows))
	for i, row := range rows {
		all[i] = Withdrawal(row)
	}
	return all, err
}

// Postpone sets the next look for a confirmation, less often as the withdrawal ages.
func (s *Service) Postpone(tx db.Tx, w Withdrawal) error {
	now := s.Clock.Now()
	return tx.ScheduleWithdrawal(w.ConsentID, now.Add(min(max(now.Sub(w.RequestedAt)/2, firstCheck), lastCheck)))
}

// AddDirect gives a supervisor's own withdrawal a request, unless the consent's customer
// has one waiting. So no withdrawal is sent without one. reason is masked.
func (s *Service) AddDirect(tx db.Tx, consentID string, by audit.Actor, reason string) error {
	customers := s.Directory.Customers(tx.Reader)
	customer, err := customers.Of(consentID)
	if err != nil {
		return err
	}
	theirs, err := s.Theirs(tx.Reader, customers, customer)
	if err != nil || Waiting(About(theirs, consentID), Withdraw) {
		return err
	}
	_, err = s.Add(tx, New{Kind: Withdraw, ConsentIDs: []string{consentID}, Reason: reason, By: by, ReceivedAt: s.Clock.Now(), Direct: true})
	return err
}

// BeginWithdrawal is stored before Attestr is called, so that neither a crash nor a
// full disk can hide a withdrawal.
func (s *Service) BeginWithdrawal(tx db.Tx, consentID string, operatorID int64) error {
	now := s.Clock.Now()
	return s.moveBoth(tx, send, Withdrawal{ConsentID: consentID, OperatorID: operatorID, RequestedAt: now, CheckAt: now.Add(firstCheck)})
}

// moveBoth applies an event to a withdrawal, and to the requests to withdraw its consent.
func (s *Service) moveBoth(tx db.Tx, e event, w Withdrawal) error {
	if err := moveWithdrawal(tx, e, w); err != nil {
		return err
	}
	rows, err := withdrawalRows(tx.Reader, w.ConsentID)
	if err != nil {
		return err
	}
	_, err = s.move(tx, e, rows, Closing{})
	return err
}

// NoteAnswer stores that Attestr accepted a withdrawal, or may have.
func (s *Service) NoteAnswer(tx db.Tx, consentID, attestrID string, accepted bool) error {
	w, err := tx.Withdrawal(consentID)
	if err != nil {
		return err
	}
	w.AttestrID = attestrID
	if accepted {
		return moveWithdrawal(tx, attestrTakes, Withdrawal(w))
	}
	return moveWithdrawal(tx, attestrSilent, Withdrawal(w))
}

// UndoWithdrawal takes back an attempt that Attestr refused. earlier is the one that
// it repeated, if any.
func (s *Service) UndoWithdrawal(tx db.Tx, consentID string, earlier Withdrawal, by audit.Actor) error {
	w, err := tx.Withdrawal(consentID)
	switch {
	case err != nil || !Withdrawal(w).Exists(): // a lookup has confirmed it meanwhile
		return err
	case earlier.Exists():
		return tx.PutWithdrawal(db.Withdrawal(earlier))
	}
	return s.TakeBack(tx, Withdrawal(w), Closing{By: by, Outcome: Refused, Reason: "Attestr refused the withdrawal."})
}

// TakeBack stops waiting for a withdrawal's confirmation. What a customer asked for is open
// again, and a request that was made only for this withdrawal is closed.
func (s *Service) TakeBack(tx db.Tx, w Withdrawal, closing Closing) error {
	if err := s.moveBoth(tx, takeBack, w); err != nil {
		return err
	}
	rows, err := withdrawalRows(tx.Reader, w.ConsentID)
	if err != nil {
		return err
	}
	_, err = s.move(tx, closeOtherwise, slices.DeleteFunc(rows, func(row db.RequestConsent) bool { return !row.Direct }), closing)
	return err
}

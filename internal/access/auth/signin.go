package auth

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/problem"
)

var (
	errWrongPassword = &problem.Refusal{Status: http.StatusUnauthorized, Text: "That email and password do not match an active account."}
	errNoPasswords   = &problem.Refusal{Status: http.StatusForbidden, Text: "Passwords are switched off. Use single sign-on."}
)

// Visitor is where a request comes from.
type Visitor struct{ Address, Browser string }

// SignIn checks a password and returns a new session's token. If the operator
// has one-time codes, the session awaits one.
func (s *Service) SignIn(ctx context.Context, v Visitor, email, password string) (string, error) {
	if !s.policy.Passwords {
		return "", errNoPasswords
	}
	row, err := s.checkPassword(ctx, v.Address, foldEmail(email), password)
	if err != nil {
		return "", err
	}
	return s.start(ctx, v, row, passwordMethod(row))
}

func passwordMethod(row db.Operator) Method {
	if row.CodeSecret != nil {
		return methodAwaitingCode
	}
	return methodPassword
}

func (s *Service) checkPassword(ctx context.Context, address, email, password string) (db.Operator, error) {
	if err := s.throttle.check(email, address); err != nil {
		return db.Operator{}, err
	}
	row, err := s.db.Read(ctx).OperatorByEmail(email)
	if err != nil && !errors.Is(err, db.ErrNotFound) {
		return row, err
	}
	err = s.limitHashing(ctx, func() error {
		// Check again, since guesses that were sent at the same time all passed the first check.
		if err := s.throttle.check(email, address); err != nil {
			return err
		}
		if !s.passwordMatches(row.PasswordHash, password) || row.Disabled {
			s.throttle.fail(email, address)
			return errWrongPassword
		}
		return nil
	})
	if errors.Is(err, errWrongPassword) {
		return row, s.logFailure(ctx, row, address, "wrong password, or no active account", err)
	}
	return row, err
}

// logFailure logs a failed sign-in. An email that is no operator's is left out,
// since it could be a password or a customer's, typed in the wrong box.
func (s *Service) logFailure(ctx context.Context, row db.Operator, address, why string, refusal error) error {
	event := audit.Event{Action: audit.SignIn, Outcome: "failed", Detail: why}
	if err := s.log.Record(ctx, operatorOf(row).At(address), event); err != nil {
		return err
	}
	return refusal
}

func (s *Service) start(ctx context.Context, v Visitor, checked db.Operator, method Method) (string, error) {
	return s.startWith(ctx, v, checked, method, func(db.Tx, *db.Operator) error { return nil })
}

// startWith opens a session, unless the account changed while it was being
// checked. first runs in the same transaction, and can refuse.
func (s *Service) startWith(
	ctx context.Context, v Visitor, checked db.Operator, method Method, first func(db.Tx, *db.Operator) error,
) (string, error) {
	token := rand.Text()
	now := s.now()
	event := audit.Event{Action: audit.SignIn, Detail: string(method)}
	if method == methodAwaitingCode {
		event.Outcome = "incomplete"
	}
	err := s.log.Do(ctx, operatorOf(checked).At(v.Address), event, func(tx db.Tx) error {
		row, err := tx.Operator(checked.ID)
		if err != nil {
			return err
		}
		if row.Disabled || row.PasswordHash != checked.PasswordHash {
			return errWrongPassword
		}
		if err := first(tx, &row); err != nil {
			return err
		}
		if method != methodAwaitingCode {
			row.SignedInAt = now
			s.throttle.clearAccount(row.Email)
		}
		if err := tx.UpdateOperator(row); err != nil {
			return err
		}
		return tx.AddSession(hashToken(token), row.ID, db.Session{
			ID:        rand.Text(),
			Method:    string(method),
			Address:   v.Address,
			Browser:   fmt.Sprintf("%.200s", v.Browser),
			CreatedAt: now,
			SeenAt:    now,
		})
	})
	if err != nil {
		return "", err
	}
	return token, nil
}

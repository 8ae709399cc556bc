package auth

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
)

// ErrSignedOut means that a token opens no live session.
var ErrSignedOut = errors.New("not signed in")

// Method is how a session was opened. The values are stored.
type Method string

const (
	methodPassword     Method = "password"
	methodAwaitingCode Method = "password, awaiting code"
	methodCode         Method = "password and code"
	methodRecoveryCode Method = "password and recovery code"
	methodSSO          Method = "single sign-on"
)

// codeTimeout is how long a password holds while its one-time code is awaited.
const codeTimeout = 10 * time.Minute

// Session is an operator in one browser.
type Session struct {
	ID       string
	Operator Operator
	// While either of these is set, the session may be used only to complete that step.
	AwaitsCode, MustAddCodes bool
}

func (s Session) target() Target { return Target{ID: s.Operator.ID} }

// Device describes a session to its owner.
type Device = db.Session

// Resume returns the session that a token opens. It reads the database every
// time, so that a change to the account counts from the next request.
func (s *Service) Resume(ctx context.Context, token string) (Session, error) {
	hash, now := hashToken(token), s.now()
	row, err := s.db.Read(ctx).Session(hash)
	switch {
	case errors.Is(err, db.ErrNotFound):
		return Session{}, ErrSignedOut
	case err != nil:
		return Session{}, err
	case row.Operator.Disabled || !s.isLive(row.Session, now):
		return Session{}, ErrSignedOut
	}
	if now.Sub(row.Session.SeenAt) > min(time.Minute, s.policy.Idle/10) {
		// If this fails the session only ends sooner, and the audit entry that
		// any sensitive request needs will report the fault.
		_ = s.db.Write(ctx, func(tx db.Tx) error { return tx.TouchSession(hash, now) })
	}
	method := Method(row.Session.Method)
	return Session{
		ID:           row.Session.ID,
		Operator:     operatorOf(row.Operator),
		AwaitsCode:   method == methodAwaitingCode,
		MustAddCodes: s.policy.RequireCodes && method != methodSSO && row.Operator.CodeSecret == nil,
	}, nil
}

// isLive compares absolute ages, so that a session which a wrong clock dated in the
// future does not stay open until then.
func (s *Service) isLive(session db.Session, now time.Time) bool {
	method, age := Method(session.Method), now.Sub(session.CreatedAt).Abs()
	return now.Sub(session.SeenAt).Abs() < s.policy.Idle && age < s.policy.Lifetime &&
		(method == methodSSO || s.policy.Passwords) &&
		(method != methodAwaitingCode || age < codeTimeout)
}

// Devices returns an operator's live sessions.
func (s *Service) Devices(ctx context.Context, operatorID int64) ([]Device, error) {
	all, err := s.db.Read(ctx).Sessions(operatorID)
	return slices.DeleteFunc(all, func(d Device) bool { return !s.isLive(d, s.now()) }), err
}

// SignOut ends one of the actor's own sessions for good.
func (s *Service) SignOut(ctx context.Context, by audit.Actor, sessionID string) error {
	return s.log.Do(ctx, by, audit.Event{Action: audit.SignOut}, func(tx db.Tx) error {
		return tx.DeleteSession(by.OperatorID, sessionID)
	})
}

// Prune deletes the sessions that cannot be resumed, and shortens the links that a
// wrong clock dated in the future. Call it only while the clock can be believed.
func (s *Service) Prune(ctx context.Context) error {
	return s.db.Write(ctx, func(tx db.Tx) error {
		now := s.now()
		return errors.Join(tx.PruneSessions(now.Add(-s.policy.Idle), now.Add(s.policy.Idle)), tx.LimitLinks(now.Add(linkLifetime)))
	})
}

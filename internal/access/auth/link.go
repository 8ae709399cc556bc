package auth

import (
	"context"
	"errors"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/problem"
)

const (
	linkLifetime = 48 * time.Hour
	// clockSlack is how far the clock may be set back before a new link looks dated in the future.
	clockSlack = time.Hour
)

var (
	errDeadInvitation = problem.Expired("This invitation has expired", "An invitation link works once, for 48 hours, and this one has been used, replaced or left too long.",
		"If you have already used it, sign in. If not, ask an admin for a new link.")
	errDeadSetup = problem.Expired("This set-up link has expired", "A set-up link works for 48 hours, until there is an admin or the portal is restarted.",
		"If there is an admin, sign in or ask them to invite you. If not, restart the portal, which prints a new link.")
)

func (s *Service) setLink(tx db.Tx, token string, owner int64) error {
	return tx.SetLink(hashToken(token), owner, s.now().Add(linkLifetime))
}

// linkOwner refuses a link whose expiry a wrong clock set too far ahead, until Prune has corrected it.
func (s *Service) linkOwner(r db.Reader, token string) (int64, error) {
	now := s.now()
	return r.LinkOwner(hashToken(token), now, now.Add(linkLifetime+clockSlack))
}

// Invited returns whom an invitation is for.
func (s *Service) Invited(ctx context.Context, token string) (Operator, error) {
	row, err := s.invited(s.db.Read(ctx), token)
	return operatorOf(row), err
}

func (s *Service) invited(r db.Reader, token string) (row db.Operator, err error) {
	id, err := s.linkOwner(r, token)
	if err == nil {
		row, err = r.Operator(id)
	}
	if errors.Is(err, db.ErrNotFound) {
		err = errDeadInvitation
	}
	return row, err
}

// useInvitation checks the link again, since another tab may have spent it meanwhile.
func (s *Service) useInvitation(tx db.Tx, token string) error {
	row, err := s.invited(tx.Reader, token)
	if err != nil {
		return err
	}
	return endAccess(tx, row.ID, "")
}

// Accept uses up an invitation to set a password, and returns a session's token.
func (s *Service) Accept(ctx context.Context, v Visitor, token, password string) (string, error) {
	if !s.policy.Passwords {
		return "", errNoPasswords
	}
	row, err := s.invited(s.db.Read(ctx), token)
	if err != nil {
		return "", err
	}
	if row.PasswordHash, err = s.newHash(ctx, password); err != nil {
		return "", err
	}
	err = s.change(ctx, operatorOf(row).At(v.Address), Target{ID: row.ID}, "password set", func(tx db.Tx, o *db.Operator) error {
		o.PasswordHash = row.PasswordHash
		return s.useInvitation(tx, token)
	})
	if err != nil {
		return "", err
	}
	return s.start(ctx, v, row, passwordMethod(row))
}

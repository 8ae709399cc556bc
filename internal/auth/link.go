package auth

import (
	"context"
	"crypto/rand"
	"errors"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/problem"
)

const (
	linkLifetime = 48 * time.Hour
	setupOwner   = 0 // the link that creates the first admin is nobody's
)

var errDeadLink = problem.NotFound("This link has been used or has expired. Ask an admin for a new one.")

// NewSetupLink returns the token that creates the first admin, in place of any
// earlier one. It returns "" once there are operators.
func (s *Service) NewSetupLink(ctx context.Context) (token string, err error) {
	err = s.db.Write(ctx, func(tx db.Tx) error {
		if all, err := tx.Operators(); err != nil || len(all) > 0 {
			return err
		}
		token = rand.Text()
		return tx.SetLink(hashToken(token), setupOwner, s.now().Add(linkLifetime))
	})
	return token, err
}

// CheckSetupLink refuses a token that does not create the first admin.
func (s *Service) CheckSetupLink(ctx context.Context, token string) error {
	return s.checkLink(s.db.Read(ctx), token, setupOwner)
}

// SetUp creates the first admin and returns a session's token. With passwords
// off there is no session yet, and the token is empty.
func (s *Service) SetUp(ctx context.Context, v Visitor, token string, n Newcomer) (string, error) {
	if err := s.CheckSetupLink(ctx, token); err != nil {
		return "", err
	}
	if s.policy.Passwords && n.Password == "" {
		return "", problem.Invalid("Choose a password.")
	}
	n.Role = Admin
	by := audit.Actor{Name: "set-up link", Address: v.Address}
	row, err := s.add(ctx, by, n, func(tx db.Tx) error { return s.checkLink(tx.Reader, token, setupOwner) })
	if err != nil || !s.policy.Passwords {
		return "", err
	}
	return s.start(ctx, v, row, methodPassword)
}

// Invite returns a token with which an operator chooses a password. Their old
// password and sessions end at once.
func (s *Service) Invite(ctx context.Context, by audit.Actor, id int64) (string, error) {
	token := rand.Text()
	return token, s.change(ctx, by, id, "one-time link made", func(tx db.Tx, o *db.Operator) error {
		if o.Disabled {
			return problem.Conflict("That operator is disabled. Enable them first.")
		}
		o.PasswordHash = ""
		return errors.Join(tx.DeleteSessions(id, ""), tx.SetLink(hashToken(token), id, s.now().Add(linkLifetime)))
	})
}

// Invited returns whom an invitation is for.
func (s *Service) Invited(ctx context.Context, token string) (Operator, error) {
	if !s.policy.Passwords {
		return Operator{}, errNoPasswords
	}
	r := s.db.Read(ctx)
	id, err := r.LinkOwner(hashToken(token), s.now())
	var row db.Operator
	if err == nil {
		row, err = r.Operator(id)
	}
	if errors.Is(err, db.ErrNotFound) {
		err = errDeadLink
	}
	return operatorOf(row), err
}

// Accept spends an invitation on a password, and returns a session's token.
func (s *Service) Accept(ctx context.Context, v Visitor, token, password string) (string, error) {
	o, err := s.Invited(ctx, token)
	if err != nil {
		return "", err
	}
	err = s.setPassword(ctx, o.At(v.Address), o.ID, password, "", func(tx db.Tx) error { return s.checkLink(tx.Reader, token, o.ID) })
	if err != nil {
		return "", err
	}
	row, err := s.db.Read(ctx).Operator(o.ID)
	if err != nil {
		return "", err
	}
	return s.start(ctx, v, row, passwordMethod(row))
}

func (s *Service) checkLink(r db.Reader, token string, owner int64) error {
	id, err := r.LinkOwner(hashToken(token), s.now())
	if errors.Is(err, db.ErrNotFound) || err == nil && id != owner {
		return errDeadLink
	}
	return err
}

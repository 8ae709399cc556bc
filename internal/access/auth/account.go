package auth

import (
	"context"
	"errors"
	"slices"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/problem"
)

var (
	errNoOperator = problem.NotFound("There is no such operator.")
	errDisabled   = problem.Conflict("That operator is disabled. Enable them first.")
	errChanged    = problem.Conflict("That account has changed since the page was loaded, so nothing was done. Check it below, and try again.")
	errLastAdmin  = problem.Conflict("This is the last admin who can sign in. Make someone else an admin first, and let them sign in.")
)

// Operators returns everyone.
func (s *Service) Operators(ctx context.Context) ([]Operator, error) {
	rows, err := s.db.Read(ctx).Operators()
	all := make([]Operator, len(rows))
	for i, row := range rows {
		all[i] = operatorOf(row)
	}
	return all, err
}

// Find returns the operator with an email, in any letter case.
func (s *Service) Find(ctx context.Context, email string) (Operator, error) {
	row, err := s.db.Read(ctx).OperatorByEmail(foldEmail(email))
	if errors.Is(err, db.ErrNotFound) {
		err = errNoOperator
	}
	return operatorOf(row), err
}

// Add adds an operator.
func (s *Service) Add(ctx context.Context, by audit.Actor, n Newcomer) (Operator, error) {
	row, err := s.add(ctx, by, n, func(db.Tx) error { return nil })
	return operatorOf(row), err
}

func (s *Service) add(ctx context.Context, by audit.Actor, n Newcomer, allowed func(db.Tx) error) (db.Operator, error) {
	row, err := n.row()
	if err == nil {
		row.PasswordHash, err = s.optionalHash(ctx, n.Password)
	}
	if err != nil {
		return row, err
	}
	event := audit.Event{Action: audit.Account, Detail: row.Email + ": added as " + row.Role}
	err = s.log.Do(ctx, by, event, func(tx db.Tx) error {
		if err := allowed(tx); err != nil {
			return err
		}
		if _, err := tx.OperatorByEmail(row.Email); err == nil {
			return problem.Conflict("There is already an operator with the email " + row.Email + ".")
		}
		row, err = tx.AddOperator(row)
		if err != nil {
			return err
		}
		return closeSetUp(tx, row)
	})
	return row, err
}

// Target names the account to change. Unless Revision is 0, the account must still be
// at that revision, so that an old page cannot undo what has happened since.
type Target struct{ ID, Revision int64 }

// change edits an account and logs what was done.
func (s *Service) change(ctx context.Context, by audit.Actor, t Target, what string, edit func(db.Tx, *db.Operator) error) error {
	return s.record(ctx, by, t.ID, what, func(tx db.Tx) error { return s.apply(tx, t, edit) })
}

// record runs work on an account in one transaction with its audit entry.
func (s *Service) record(ctx context.Context, by audit.Actor, id int64, what string, work func(db.Tx) error) error {
	subject, err := s.db.Read(ctx).Operator(id)
	if err == nil {
		err = s.log.Do(ctx, by, audit.Event{Action: audit.Account, Detail: subject.Email + ": " + what}, work)
	}
	if errors.Is(err, db.ErrNotFound) {
		return errNoOperator
	}
	return err
}

// apply stores an edit, unless the account has changed or it would leave no admin.
func (s *Service) apply(tx db.Tx, t Target, edit func(db.Tx, *db.Operator) error) error {
	row, err := tx.Operator(t.ID)
	if err != nil {
		return err
	}
	if t.Revision != 0 && t.Revision != row.Revision {
		return errChanged
	}
	wasAdmin := isAdmin(row)
	if err := edit(tx, &row); err != nil {
		return err
	}
	row.Revision++
	if err := tx.UpdateOperator(row); err != nil {
		return err
	}
	if !wasAdmin || isAdmin(row) {
		return closeSetUp(tx, row)
	}
	all, err := tx.Operators()
	if err == nil && !slices.ContainsFunc(all, func(o db.Operator) bool { return isAdmin(o) && s.canSignIn(o) }) {
		return errLastAdmin
	}
	return err
}

func isAdmin(row db.Operator) bool { return Role(row.Role) == Admin && !row.Disabled }

// canSignIn is false for someone who has only an invitation link, since that may be lost or expire.
func (s *Service) canSignIn(row db.Operator) bool {
	return s.policy.Passwords && row.PasswordHash != "" || row.Issuer != "" && row.Issuer == s.policy.Issuer
}

// SetRole changes an operator's role.
func (s *Service) SetRole(ctx context.Context, by audit.Actor, t Target, role Role) error {
	return s.change(ctx, by, t, "role set to "+string(role), func(_ db.Tx, o *db.Operator) error {
		o.Role = string(role)
		return role.check()
	})
}

// Rename corrects an operator's name.
func (s *Service) Rename(ctx context.Context, by audit.Actor, t Target, name string) error {
	return s.change(ctx, by, t, "name changed", func(_ db.Tx, o *db.Operator) (err error) {
		o.Name, err = readName(name, o.Email)
		return err
	})
}

// Disable locks an operator out, and ends their sessions and link for good.
func (s *Service) Disable(ctx context.Context, by audit.Actor, t Target) error {
	return s.change(ctx, by, t, "disabled", func(tx db.Tx, o *db.Operator) error {
		o.Disabled = true
		if err := tx.SuspendWatches(o.ID, s.now()); err != nil {
			return err
		}
		return endAccess(tx, o.ID, "")
	})
}

// Enable lets a disabled operator sign in again.
func (s *Service) Enable(ctx context.Context, by audit.Actor, t Target) error {
	return s.change(ctx, by, t, "enabled", func(tx db.Tx, o *db.Operator) error {
		o.Disabled = false
		return tx.ResumeWatches(o.ID)
	})
}

// Remove deletes an operator who has never signed in. Anyone else is named in the
// portal's records, and can only be disabled.
func (s *Service) Remove(ctx context.Context, by audit.Actor, t Target) error {
	lockOut := func(tx db.Tx, o *db.Operator) error {
		if !o.SignedInAt.IsZero() {
			return problem.Conflict("That operator has signed in, so they cannot be removed. Disable them instead.")
		}
		o.Disabled = true
		return endAccess(tx, o.ID, "")
	}
	return s.record(ctx, by, t.ID, "removed", func(tx db.Tx) error {
		if err := s.apply(tx, t, lockOut); err != nil {
			return err
		}
		return tx.DeleteOperator(t.ID)
	})
}

// EndSessions signs an operator out everywhere.
func (s *Service) EndSessions(ctx context.Context, by audit.Actor, t Target) error {
	return s.change(ctx, by, t, "sessions ended", func(tx db.Tx, o *db.Operator) error { return tx.DeleteSessions(o.ID, "") })
}

// endAccess voids an operator's link, and every session but the one named, if any.
func endAccess(tx db.Tx, id int64, keepSession string) error {
	if err := tx.DeleteSessions(id, keepSession); err != nil {
		return err
	}
	return tx.DeleteLink(id)
}

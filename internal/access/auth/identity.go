package auth

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/access/sso"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/problem"
)

var (
	errNoAccount = &ssoRefusal{"no active account", "You have no active account here. Ask an admin to add you."}
	errUnmanaged = &ssoRefusal{"not managed by the domain",
		"You signed in with an account that your organisation does not manage. Use your work account, or ask an admin to add you."}
	errOtherIdentity = &ssoRefusal{"bound to another issuer or subject",
		"The operator with your email is bound to another single sign-on account. If yours has been replaced, ask an admin for a reset."}
	errNotInvited = &ssoRefusal{"the invitation is for someone else",
		"The invitation is for someone other than the account that you signed in with. Open the link again, and use the account that was invited."}
)

// ssoRefusal is a refused single sign-on, in words for the audit log and for the person.
type ssoRefusal struct{ detail, text string }

func (t *ssoRefusal) Error() string { return t.text }

// SignInVerified starts a session for someone whom single sign-on has identified. The
// first time, their operator is found by an invitation's token or, if that is empty, by
// a proven email. From then on their issuer and subject alone decide.
func (s *Service) SignInVerified(ctx context.Context, v Visitor, person sso.Person, invitation string) (token string, err error) {
	identity := db.Identity{Issuer: person.Issuer, Subject: person.Subject}
	row, err := s.db.Read(ctx).OperatorByIdentity(identity)
	switch {
	case err != nil && !errors.Is(err, db.ErrNotFound):
		return "", err
	case invitation != "":
		row, err = s.findInvited(ctx, person, invitation)
	case err != nil:
		row, err = s.findOrJoin(ctx, v, person)
	}
	if errors.Is(err, db.ErrNotFound) || row.Disabled {
		err = errNoAccount
	}
	if err == nil {
		token, err = s.startWith(ctx, v, row, methodSSO, func(tx db.Tx, o *db.Operator) error { return s.bind(tx, o, identity, invitation) })
	}
	if refused, ok := errors.AsType[*ssoRefusal](err); ok {
		refusal := &problem.Refusal{Status: http.StatusForbidden, Text: refused.text}
		return "", s.logFailure(ctx, row, v.Address, "single sign-on: "+refused.detail, refusal)
	}
	return token, err
}

// findInvited needs no proof of the email, since the link is the proof. It still refuses
// a different email, which means that someone else is signed in at the provider, as on a shared desk.
func (s *Service) findInvited(ctx context.Context, person sso.Person, invitation string) (db.Operator, error) {
	row, err := s.invited(s.db.Read(ctx), invitation)
	if err == nil && person.Email != "" && foldEmail(person.Email) != row.Email {
		err = errNotInvited
	}
	return row, err
}

// findOrJoin returns the operator with the person's email. If there is none, and the
// email belongs to Policy.AgentDomain, it adds an agent.
func (s *Service) findOrJoin(ctx context.Context, v Visitor, person sso.Person) (db.Operator, error) {
	if person.Unproven != nil {
		return db.Operator{}, person.Unproven
	}
	email := foldEmail(person.Email)
	row, err := s.db.Read(ctx).OperatorByEmail(email)
	if !errors.Is(err, db.ErrNotFound) {
		return row, err
	}
	domain := foldEmail(s.policy.AgentDomain)
	if domain == "" || !strings.HasSuffix(email, "@"+domain) {
		return row, err
	}
	if foldEmail(person.Domain) != domain {
		return row, errUnmanaged
	}
	by := audit.Actor{Name: "single sign-on", Address: v.Address}
	_, err = s.Add(ctx, by, Newcomer{Email: email, Name: fmt.Sprintf("%.100s", person.Name), Role: Agent})
	refusal := problem.AsRefusal(err)
	addedByAnotherTab := refusal != nil && refusal.Status == http.StatusConflict
	if err != nil && !addedByAnotherTab {
		return row, err
	}
	return s.db.Read(ctx).OperatorByEmail(email)
}

// bind ties an operator to an identity, unless either is tied to another.
func (s *Service) bind(tx db.Tx, o *db.Operator, identity db.Identity, invitation string) error {
	if invitation != "" {
		if err := s.useInvitation(tx, invitation); err != nil {
			return err
		}
	}
	owner, err := tx.OperatorByIdentity(identity)
	switch {
	case err == nil && owner.ID != o.ID:
		return errNotInvited
	case !errors.Is(err, db.ErrNotFound):
		return err
	case o.Issuer != "":
		return errOtherIdentity
	}
	o.Revision++
	return tx.AddIdentity(o.ID, identity)
}

// Package demo invents the accounts and consents of the demo. None of its values
// comes from Attestr, and none describes a real person.
package demo

import (
	"context"
	"encoding/hex"

	"github.com/consentdesk/consentdesk/internal/access/auth"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/keyring"
)

// Guide is what the demo's pages offer.
type Guide struct {
	Accounts       []auth.Newcomer
	States, Errors []Example

	customers []byte // as CSV
}

var actor = audit.Actor{Name: "demo"}

// Example is a consent to try.
type Example struct{ ID, Title string }

// AddAccounts makes one account per role, or restores it. The passwords derive
// from the demo's own key, so there is no default one.
func (g *Guide) AddAccounts(ctx context.Context, operators *auth.Service, keys *keyring.Keyring) error {
	for _, role := range auth.Roles {
		account := auth.Newcomer{
			Email: string(role) + "@demo.example", Name: "Demo " + string(role), Role: role,
			Password: hex.EncodeToString(keys.LastingHash(8, "demo password", string(role))),
		}
		g.Accounts = append(g.Accounts, account)
		if err := restore(ctx, operators, account); err != nil {
			return err
		}
	}
	return nil
}

func restore(ctx context.Context, operators *auth.Service, account auth.Newcomer) error {
	existing, err := operators.Find(ctx, account.Email)
	if err != nil {
		_, err = operators.Add(ctx, actor, account)
		return err
	}
	if existing.Disabled {
		if err := operators.Enable(ctx, actor, auth.Target{ID: existing.ID}); err != nil {
			return err
		}
	}
	return operators.EnsurePassword(ctx, actor, account.Email, account.Password)
}

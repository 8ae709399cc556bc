// Package demo invents the accounts and consents of the demo. None of its values
// comes from Attestr, and none describes a real person.
package demo

import (
	"context"
	"encoding/hex"
	"errors"

	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/auth"
	"github.com/consentdesk/consentdesk/internal/keyring"
)

// Guide is what the demo's pages offer.
type Guide struct {
	Accounts       []auth.Newcomer
	States, Errors []Example
}

// Example is a consent to try.
type Example struct{ ID, Title string }

// AddAccounts makes one account per role, or restores it. The passwords derive
// from the demo's own key, so there is no default one.
func (g *Guide) AddAccounts(ctx context.Context, operators *auth.Service, keys *keyring.Keyring) error {
	by := audit.Actor{Name: "demo"}
	for _, role := range auth.Roles {
		account := auth.Newcomer{
			Email: string(role) + "@demo.example", Name: "Demo " + string(role), Role: role,
			Password: hex.EncodeToString(keys.Hash("demo password", string(role))[:8]),
		}
		g.Accounts = append(g.Accounts, account)
		existing, err := operators.Find(ctx, account.Email)
		switch {
		case err != nil:
			_, err = operators.Add(ctx, by, account)
		case existing.Disabled || !existing.HasPassword:
			err = errors.Join(operators.Enable(ctx, by, existing.ID), operators.SetPassword(ctx, by, existing.ID, account.Password))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

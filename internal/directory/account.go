package directory

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"strings"

	"github.com/consentdesk/consentdesk/db"
)

// Fingerprint names a token and an address without giving the token away.
func Fingerprint(address, token string) string {
	token = strings.TrimSpace(strings.TrimPrefix(token, "Basic "))
	sum := sha256.Sum256([]byte("consentdesk credentials\x00" + strings.TrimRight(address, "/") + "\x00" + token))
	return hex.EncodeToString(sum[:8])
}

// A record that names no account is filed under the credentials that fetched it.
func unnamedAccount(credentials string) string { return "?" + credentials }

func isNamed(account string) bool { return account != "" && account[0] != '?' }

// accounts lists the Attestr accounts that the stored records have come from.
type accounts struct {
	first   string   // the one that the data began with; a named one if there is any
	ours    []string // those that today's credentials have answered for
	all     []string
	related []string // those for which some credentials answered that also answered for one in ours
}

func (d *Directory) accounts(r db.Reader) (accounts, error) {
	rows, err := r.Accounts()
	if err != nil {
		return accounts{}, err
	}
	var known accounts
	for _, row := range rows {
		if known.first == "" || !isNamed(known.first) && isNamed(row.Account) {
			known.first = row.Account
		}
		known.all = append(known.all, row.Account)
		if row.Credentials == d.Credentials {
			known.ours = append(known.ours, row.Account)
		}
	}
	for _, shared := range rows {
		for _, row := range rows {
			if row.Credentials == shared.Credentials && slices.Contains(known.ours, shared.Account) {
				known.related = append(known.related, row.Account)
			}
		}
	}
	return known, nil
}

// foreign reports whether an entry's account is known to differ from the account of
// today's credentials.
func (a accounts) foreign(account string) bool {
	return isNamed(account) && !slices.Contains(a.related, account) && slices.ContainsFunc(a.ours, isNamed)
}

// hidden returns the foreign accounts. There are hardly ever any.
func (d *Directory) hidden(r db.Reader) ([]string, error) {
	known, err := d.accounts(r)
	return slices.DeleteFunc(known.all, func(account string) bool { return !known.foreign(account) }), err
}

// speakFor reports whether a "not found" under today's credentials can be believed for an
// entry of an account. account is empty if the entry's is not known.
func (a accounts) speakFor(account string) bool {
	account = cmp.Or(account, a.first)
	return account == "" || slices.Contains(a.ours, account)
}

func (d *Directory) noteAccount(tx db.Tx, account string) (accounts, error) {
	known, err := d.accounts(tx.Reader)
	if err != nil || slices.Contains(known.ours, account) {
		return known, err
	}
	if err := tx.AddAccount(db.Account{Credentials: d.Credentials, Account: account}); err != nil {
		return accounts{}, err
	}
	if known, err = d.accounts(tx.Reader); err != nil {
		return accounts{}, err
	}
	d.report(known.status())
	return known, nil
}

// AccountStatus compares today's token and address with the account of the data.
type AccountStatus struct {
	// Unconfirmed is set after either has changed, until an answer names an account.
	Unconfirmed bool
	// First and Now are set if answers name another account than the data's.
	First, Now string
}

func (a accounts) status() AccountStatus {
	if a.foreign(a.first) {
		return AccountStatus{First: a.first, Now: a.ours[slices.IndexFunc(a.ours, isNamed)]}
	}
	return AccountStatus{Unconfirmed: len(a.ours) == 0 && a.first != ""}
}

// Account says whether the token and address are still the first account's.
func (d *Directory) Account(ctx context.Context) (AccountStatus, error) {
	known, err := d.accounts(d.DB.Read(ctx))
	return known.status(), err
}

// ReportAccount writes a different account to the process's log.
func (d *Directory) ReportAccount(ctx context.Context) error {
	status, err := d.Account(ctx)
	d.report(status)
	return err
}

func (d *Directory) report(s AccountStatus) {
	if s.First != "" {
		d.Logger.Warn("Attestr answers for a different account than the stored data came from; that data is hidden and kept",
			"stored_account", s.First, "answering_account", s.Now)
	}
}

// pruneAccounts forgets the named accounts of earlier credentials, once no entry
// came from them.
func (d *Directory) pruneAccounts(ctx context.Context) error {
	r := d.DB.Read(ctx)
	known, err := d.accounts(r)
	if err != nil || !known.foreign(known.first) {
		return err
	}
	used, err := r.AccountInUse(known.first)
	if err != nil || used {
		return err
	}
	return d.DB.Write(ctx, func(tx db.Tx) error { return tx.DeleteAccount(known.first) })
}

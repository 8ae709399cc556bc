package db

// Account is a row of accounts.
type Account struct{ Credentials, Account string }

// Accounts returns every row, the oldest first. There are only a few.
func (r Reader) Accounts() ([]Account, error) {
	fields := func(a *Account) []cell { return []cell{&a.Credentials, &a.Account} }
	return many(r, fields, `SELECT credentials, account FROM accounts ORDER BY id`)
}

// AccountInUse reports whether any entry came from an account. It may scan them all.
func (r Reader) AccountInUse(account string) (bool, error) {
	return exists(r, `SELECT 1 FROM directory WHERE account = ?`, account)
}

// AddAccount inserts a row, unless it is there.
func (t Tx) AddAccount(a Account) error {
	return t.exec(`INSERT OR IGNORE INTO accounts (credentials, account) VALUES (?, ?)`, a.Credentials, a.Account)
}

// DeleteAccount deletes an account's rows.
func (t Tx) DeleteAccount(account string) error {
	return t.exec(`DELETE FROM accounts WHERE account = ?`, account)
}

package db

import "time"

// Withdrawal is a row of withdrawals: one that Attestr has not yet confirmed.
type Withdrawal struct {
	ConsentID    string
	OperatorID   int64
	OperatorName string // not stored here
	State        string
	RequestedAt  time.Time
	CheckAt      time.Time
	AttestrID    string // the xattestrid of the answer to it
}

const selectWithdrawals = `
	SELECT w.consent_id, w.operator_id, o.name, w.state, w.requested_at, w.check_at, w.attestr_id
	FROM withdrawals w JOIN operators o ON o.id = w.operator_id `

func (w *Withdrawal) fields() []cell {
	return []cell{&w.ConsentID, &w.OperatorID, &w.OperatorName, &w.State, moment{&w.RequestedAt}, moment{&w.CheckAt}, &w.AttestrID}
}

// Withdrawal returns a consent's unconfirmed withdrawal, or the zero value.
func (r Reader) Withdrawal(consentID string) (Withdrawal, error) {
	return optional(one(r, (*Withdrawal).fields, selectWithdrawals+`WHERE consent_id = ?`, consentID))
}

// DueWithdrawals returns those whose confirmation should be looked for now.
func (r Reader) DueWithdrawals(now time.Time) ([]Withdrawal, error) {
	return many(r, (*Withdrawal).fields, selectWithdrawals+`WHERE check_at <= ? ORDER BY check_at`, millis(now))
}

// StuckWithdrawals returns the oldest of those that were sent before a time, or are in one of some states.
func (r Reader) StuckWithdrawals(before time.Time, states []string, limit int) ([]Withdrawal, error) {
	return many(r, (*Withdrawal).fields, selectWithdrawals+`
		WHERE requested_at <= ? OR state IN (SELECT value FROM json_each(?))
		ORDER BY requested_at LIMIT +?`, millis(before), asJSON(states), limit)
}

// PutWithdrawal stores a withdrawal in place of any earlier one.
func (t Tx) PutWithdrawal(w Withdrawal) error {
	return t.exec(`
		INSERT OR REPLACE INTO withdrawals (consent_id, operator_id, state, requested_at, check_at, attestr_id)
		VALUES (?, ?, ?, ?, ?, ?)`,
		w.ConsentID, w.OperatorID, w.State, millis(w.RequestedAt), millis(w.CheckAt), w.AttestrID)
}

// ScheduleWithdrawal sets when to look for the confirmation next.
func (t Tx) ScheduleWithdrawal(consentID string, at time.Time) error {
	return t.exec(`UPDATE withdrawals SET check_at = ? WHERE consent_id = ?`, millis(at), consentID)
}

// DeleteWithdrawal stops waiting for a confirmation.
func (t Tx) DeleteWithdrawal(consentID string) error {
	return t.exec(`DELETE FROM withdrawals WHERE consent_id = ?`, consentID)
}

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

// Withdrawals returns every unconfirmed withdrawal, the oldest first.
func (r Reader) Withdrawals() ([]Withdrawal, error) {
	return many(r, (*Withdrawal).fields, selectWithdrawals+`ORDER BY requested_at`)
}

// PutWithdrawal stores a withdrawal in place of any earlier one.
func (t Tx) PutWithdrawal(w Withdrawal) error {
	return t.exec(`
		INSERT OR REPLACE INTO withdrawals (consent_id, operator_id, state, requested_at, check_at, attestr_id)
		VALUES (?, ?, ?, ?, ?, ?)`,
		w.ConsentID, w.OperatorID, w.State, millis(w.RequestedAt), millis(w.CheckAt), w.AttestrID)
}

// SetWithdrawalAnswer stores how Attestr answered the request.
func (t Tx) SetWithdrawalAnswer(consentID, state, attestrID string) error {
	return t.exec(`UPDATE withdrawals SET state = ?, attestr_id = ? WHERE consent_id = ?`, state, attestrID, consentID)
}

// SetWithdrawalState does nothing if the consent has no withdrawal.
func (t Tx) SetWithdrawalState(consentID, state string) error {
	return t.exec(`UPDATE withdrawals SET state = ? WHERE consent_id = ?`, state, consentID)
}

// ScheduleWithdrawal sets when to look for the confirmation next.
func (t Tx) ScheduleWithdrawal(consentID string, at time.Time) error {
	return t.exec(`UPDATE withdrawals SET check_at = ? WHERE consent_id = ?`, millis(at), consentID)
}

// DeleteWithdrawal stops waiting for a confirmation.
func (t Tx) DeleteWithdrawal(consentID string) error {
	return t.exec(`DELETE FROM withdrawals WHERE consent_id = ?`, consentID)
}

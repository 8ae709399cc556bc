package db

import "time"

// WithdrawalRequest is a customer's wish to withdraw, passed on by an operator.
type WithdrawalRequest struct {
	ConsentID    string
	OperatorID   int64
	OperatorName string // not stored here
	RequestedAt  time.Time
	Reason       []byte
}

const selectRequests = `
	SELECT r.consent_id, r.operator_id, o.name, r.requested_at, r.reason
	FROM withdrawal_requests r JOIN operators o ON o.id = r.operator_id `

func (w *WithdrawalRequest) fields() []cell {
	return []cell{&w.ConsentID, &w.OperatorID, &w.OperatorName, moment{&w.RequestedAt}, &w.Reason}
}

// WithdrawalRequests returns every open request, the oldest first.
func (r Reader) WithdrawalRequests() ([]WithdrawalRequest, error) {
	return many(r, (*WithdrawalRequest).fields, selectRequests+`ORDER BY requested_at`)
}

// WithdrawalRequestsFor returns the open requests about one consent.
func (r Reader) WithdrawalRequestsFor(consentID string) ([]WithdrawalRequest, error) {
	return many(r, (*WithdrawalRequest).fields, selectRequests+`WHERE consent_id = ?`, consentID)
}

// WithdrawalRequested reports whether a request about a consent is open.
func (r Reader) WithdrawalRequested(consentID string) (bool, error) {
	return exists(r, `SELECT 1 FROM withdrawal_requests WHERE consent_id = ?`, consentID)
}

// PutWithdrawalRequest stores a request. Repeating it changes only its reason.
func (t Tx) PutWithdrawalRequest(w WithdrawalRequest) error {
	return t.exec(`
		INSERT INTO withdrawal_requests (consent_id, operator_id, requested_at, reason) VALUES (?1, ?2, ?3, ?4)
		ON CONFLICT DO UPDATE SET reason = ?4`,
		w.ConsentID, w.OperatorID, millis(w.RequestedAt), w.Reason)
}

// DeleteWithdrawalRequests closes the requests about a consent.
func (t Tx) DeleteWithdrawalRequests(consentID string) error {
	return t.exec(`DELETE FROM withdrawal_requests WHERE consent_id = ?`, consentID)
}

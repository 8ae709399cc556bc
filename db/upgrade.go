package db

import "time"

// FormerConsent is a consent from format 1 that has no entry yet.
type FormerConsent struct {
	ConsentID     string
	UsedAt        time.Time
	WatchedAt     time.Time
	WatchSnapshot []byte
	// These are of the visit that saw the newest record, if there is one.
	VisitorID     int64
	VisitFetched  time.Time
	VisitSnapshot []byte
	// NotFoundAt is when the audit log last has Attestr's own "not found".
	NotFoundAt time.Time
}

// FormerConsents returns some of the consents that wait for an entry.
func (r Reader) FormerConsents(limit int) ([]FormerConsent, error) {
	fields := func(u *FormerConsent) []cell {
		return []cell{
			&u.ConsentID, moment{&u.UsedAt}, moment{&u.WatchedAt}, &u.WatchSnapshot,
			&u.VisitorID, moment{&u.VisitFetched}, &u.VisitSnapshot, moment{&u.NotFoundAt},
		}
	}
	return many(r, fields, `
		SELECT u.consent_id, u.used_at, u.watched_at, u.watch_snapshot,
			coalesce(v.operator_id, 0), v.fetched_at, v.snapshot,
			(SELECT max(at) FROM audit_log WHERE consent_id = u.consent_id AND outcome LIKE '%(4002)')
		FROM unfiled u
		LEFT JOIN visits v ON v.consent_id = u.consent_id AND v.operator_id = (
			SELECT operator_id FROM visits WHERE consent_id = u.consent_id ORDER BY fetched_at DESC LIMIT 1)
		LIMIT +?`, limit)
}

// DeleteFormerConsent notes that a consent has its entry.
func (t Tx) DeleteFormerConsent(consentID string) error {
	return t.exec(`DELETE FROM unfiled WHERE consent_id = ?`, consentID)
}

// FormerRequest is a request to withdraw as formats 1 to 3 stored it.
type FormerRequest struct {
	ConsentID   string
	OperatorID  int64
	RequestedAt time.Time
	Reason      []byte
}

// FormerRequests returns some of those that have not been moved to requests, the oldest first.
func (r Reader) FormerRequests(limit int) ([]FormerRequest, error) {
	fields := func(f *FormerRequest) []cell {
		return []cell{&f.ConsentID, &f.OperatorID, moment{&f.RequestedAt}, &f.Reason}
	}
	return many(r, fields, `SELECT consent_id, operator_id, requested_at, reason FROM withdrawal_requests ORDER BY requested_at LIMIT +?`, limit)
}

// DeleteFormerRequest notes that one has been moved.
func (t Tx) DeleteFormerRequest(f FormerRequest) error {
	return t.exec(`DELETE FROM withdrawal_requests WHERE consent_id = ? AND operator_id = ?`, f.ConsentID, f.OperatorID)
}

// WithdrawalsWithoutRequest returns some of the unconfirmed withdrawals that formats 1 to 3 left.
func (r Reader) WithdrawalsWithoutRequest(limit int) ([]Withdrawal, error) {
	return many(r, (*Withdrawal).fields, selectWithdrawals+`
		WHERE NOT EXISTS (SELECT 1 FROM request_consents c WHERE c.consent_id = w.consent_id AND (c.sent_at > 0 OR c.closed_at > 0))
		LIMIT +?`, limit)
}

// UnownedRequest is one consent of a request that format 4 stored without its customer.
type UnownedRequest struct {
	Reference, ConsentID string
	Moved                bool // the consent has had another customer ID since
}

// UnownedRequests returns some of those that still wait for an owner.
func (r Reader) UnownedRequests(limit int) ([]UnownedRequest, error) {
	fields := func(u *UnownedRequest) []cell { return []cell{&u.Reference, &u.ConsentID, &u.Moved} }
	return many(r, fields, `SELECT reference, consent_id, moved FROM unowned_requests LIMIT +?`, limit)
}

// DeleteUnownedRequest notes that one has its owner.
func (t Tx) DeleteUnownedRequest(u UnownedRequest) error {
	return t.exec(`DELETE FROM unowned_requests WHERE reference = ? AND consent_id = ?`, u.Reference, u.ConsentID)
}

// MarkFormerRequestsSent stores that such a withdrawal was sent for its consent's requests.
// Each of those is new, and has that one consent.
func (t Tx) MarkFormerRequestsSent(w Withdrawal) error {
	err := t.exec(`UPDATE request_consents SET state = 'sent', sent_at = ? WHERE consent_id = ?`, millis(w.RequestedAt), w.ConsentID)
	if err != nil {
		return err
	}
	return t.exec(`UPDATE requests SET state = 'sent' WHERE reference IN (SELECT reference FROM request_consents WHERE consent_id = ?)`, w.ConsentID)
}

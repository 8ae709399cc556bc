package db

import "time"

// EraseConsent deletes all that is stored about a consent, and returns how many
// rows that was. Two things stay. The audit log is a record of the operators, not
// of the customer. An unconfirmed withdrawal holds no details, and keeps the
// verdict from "valid".
func (t Tx) EraseConsent(consentID string) (int, error) {
	// A list row's number stays, so that the list still adds up.
	total, err := t.change(`UPDATE list_rows SET consent_id = '', outcome = ?, ends_at = 0, cell = NULL, result = NULL WHERE consent_id = ?`,
		OutcomeErased, consentID)
	if err != nil {
		return 0, err
	}
	tables := []string{
		"directory", "copies", "unfiled", "visits", "saved_lookups", "watches",
		"api_watches", "api_checks", "deliveries", "withdrawal_requests",
	}
	for _, table := range tables {
		n, err := t.change(`DELETE FROM `+table+` WHERE consent_id = ?`, consentID)
		if err != nil {
			return 0, err
		}
		total += n
	}
	return total, nil
}

// ErasedSince reports whether a consent was erased at or after a time.
func (r Reader) ErasedSince(consentID string, since time.Time) (bool, error) {
	return exists(r, `
		SELECT 1 FROM audit_log INDEXED BY audit_log_by_consent
		WHERE consent_id = ? AND at >= ? AND action = 'erase'`, consentID, millis(since))
}

package db

// EraseConsent deletes all that is stored about a consent, with two exceptions.
// The audit log is a record of the operators, not of the customer. An
// unconfirmed withdrawal holds no details, and keeps the verdict from "valid".
func (t Tx) EraseConsent(consentID string) error {
	for _, table := range []string{"copies", "visits", "saved_lookups", "watches", "deliveries", "withdrawal_requests"} {
		if err := t.exec(`DELETE FROM `+table+` WHERE consent_id = ?`, consentID); err != nil {
			return err
		}
	}
	// The row's number stays, so that the list still adds up.
	return t.exec(`UPDATE list_rows SET consent_id = '', outcome = ?, ends_at = 0, cell = NULL, result = NULL WHERE consent_id = ?`,
		OutcomeErased, consentID)
}

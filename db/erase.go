package db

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
	for _, table := range []string{"copies", "visits", "saved_lookups", "watches", "deliveries", "withdrawal_requests"} {
		n, err := t.change(`DELETE FROM `+table+` WHERE consent_id = ?`, consentID)
		if err != nil {
			return 0, err
		}
		total += n
	}
	return total, nil
}

package db

import "time"

// CountWrongAnswers counts the times, from one moment to another, that an operator
// failed to confirm the caller of some consents.
func (r Reader) CountWrongAnswers(operatorID int64, consentIDs []string, from, until time.Time) (int, error) {
	return count(r, `
		SELECT count(*) FROM wrong_answers
		WHERE operator_id = ? AND at BETWEEN ? AND ? AND consent_id IN (SELECT value FROM json_each(?))`,
		operatorID, millis(from), millis(until), asJSON(consentIDs))
}

// AddWrongAnswer stores one such failure.
func (t Tx) AddWrongAnswer(operatorID int64, consentID string, at time.Time) error {
	return t.exec(`INSERT INTO wrong_answers (operator_id, consent_id, at) VALUES (?, ?, ?)`, operatorID, consentID, millis(at))
}

// PruneWrongAnswers deletes those from before a time.
func (t Tx) PruneWrongAnswers(before time.Time) error {
	return t.exec(`DELETE FROM wrong_answers WHERE at < ?`, millis(before))
}

package db

import "time"

// Saved is a row of saved_lookups.
type Saved struct {
	SavedAt time.Time
	Watch   bool
	Note    []byte
}

// CountSaved counts an operator's saved lookups.
func (r Reader) CountSaved(operatorID int64) (int, error) {
	return count(r, `SELECT count(*) FROM saved_lookups WHERE operator_id = ?`, operatorID)
}

// PutSaved saves a lookup, or updates its note and watch.
func (t Tx) PutSaved(operatorID int64, consentID string, s Saved) error {
	return t.exec(`INSERT INTO saved_lookups VALUES (?1, ?2, ?3, ?4, ?5) ON CONFLICT DO UPDATE SET watch = ?4, note = ?5`,
		operatorID, consentID, millis(s.SavedAt), s.Watch, s.Note)
}

// WatchSaved saves a lookup as watched, keeping any note that it has.
func (t Tx) WatchSaved(operatorID int64, consentID string, at time.Time) error {
	return t.exec(`INSERT INTO saved_lookups VALUES (?, ?, ?, 1, NULL) ON CONFLICT DO UPDATE SET watch = 1`, operatorID, consentID, millis(at))
}

// DeleteSaved removes a saved lookup.
func (t Tx) DeleteSaved(operatorID int64, consentID string) error {
	return t.exec(`DELETE FROM saved_lookups WHERE operator_id = ? AND consent_id = ?`, operatorID, consentID)
}

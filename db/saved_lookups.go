package db

import "time"

// Saved is a row of saved_lookups.
type Saved struct {
	ConsentID string
	SavedAt   time.Time
	Watch     bool
	Note      []byte
	EndedAt   time.Time // of its watch; not stored here
}

const (
	watchEndedAt = `(SELECT ended_at FROM watches WHERE consent_id = s.consent_id) AS ended_at`
	selectSaved  = `SELECT s.consent_id, s.saved_at, s.watch, s.note, ` + watchEndedAt + ` FROM saved_lookups s `
)

func (s *Saved) fields() []cell {
	return []cell{&s.ConsentID, moment{&s.SavedAt}, &s.Watch, &s.Note, moment{&s.EndedAt}}
}

// SavedAmong returns those of some consents that an operator has saved.
func (r Reader) SavedAmong(operatorID int64, consentIDs []string) ([]Saved, error) {
	return many(r, (*Saved).fields, selectSaved+`
		WHERE operator_id = ? AND consent_id IN (SELECT value FROM json_each(?))`, operatorID, asJSON(consentIDs))
}

// SavedConsents returns a stretch of what an operator has saved, the newest first.
func (r Reader) SavedConsents(operatorID int64, offset, limit int) ([]string, error) {
	return many(r, single[string], `
		SELECT consent_id FROM saved_lookups WHERE operator_id = ?
		ORDER BY saved_at DESC, consent_id DESC LIMIT +? OFFSET +?`, operatorID, limit, offset)
}

// ChangedConsents returns the watched consents that changed after the operator
// last looked at them.
func (r Reader) ChangedConsents(operatorID int64, limit int) ([]string, error) {
	return many(r, single[string], `
		SELECT s.consent_id FROM saved_lookups s
		JOIN watches w USING (consent_id)
		LEFT JOIN visits v USING (operator_id, consent_id)
		WHERE s.operator_id = ? AND s.watch AND w.changed_at > coalesce(v.seen_at, s.saved_at)
		ORDER BY w.changed_at DESC, s.consent_id DESC LIMIT +?`, operatorID, limit)
}

// EndingConsents returns the operator's watched consents that end between two times.
func (r Reader) EndingConsents(operatorID int64, after, until time.Time, limit int) ([]string, error) {
	return many(r, single[string], `
		SELECT s.consent_id FROM saved_lookups s JOIN watches w USING (consent_id)
		WHERE s.operator_id = ? AND s.watch AND w.ends_at > ? AND w.ends_at <= ?
		ORDER BY w.ends_at, s.consent_id DESC LIMIT +?`, operatorID, millis(after), millis(until), limit)
}

// CountSaved counts an operator's saved lookups.
func (r Reader) CountSaved(operatorID int64) (int, error) {
	return count(r, `SELECT count(*) FROM saved_lookups WHERE operator_id = ?`, operatorID)
}

// PutSaved saves a lookup, or updates its note and watch.
func (t Tx) PutSaved(operatorID int64, s Saved) error {
	return t.exec(`
		INSERT INTO saved_lookups (operator_id, consent_id, saved_at, watch, note) VALUES (?1, ?2, ?3, ?4, ?5)
		ON CONFLICT DO UPDATE SET watch = ?4, note = ?5`,
		operatorID, s.ConsentID, millis(s.SavedAt), s.Watch, s.Note)
}

// WatchSaved saves a lookup as watched, keeping any note that it has.
func (t Tx) WatchSaved(operatorID int64, consentID string, at time.Time) error {
	return t.exec(`
		INSERT INTO saved_lookups (operator_id, consent_id, saved_at, watch) VALUES (?, ?, ?, 1)
		ON CONFLICT DO UPDATE SET watch = 1`, operatorID, consentID, millis(at))
}

// UnwatchSaved undoes WatchSaved. Only a lookup that WatchSaved added has no sealed note,
// and that one is removed.
func (t Tx) UnwatchSaved(operatorID int64, consentID string) error {
	if err := t.exec(`DELETE FROM saved_lookups WHERE operator_id = ? AND consent_id = ? AND note IS NULL`, operatorID, consentID); err != nil {
		return err
	}
	return t.exec(`UPDATE saved_lookups SET watch = 0 WHERE operator_id = ? AND consent_id = ?`, operatorID, consentID)
}

// DeleteSaved removes a saved lookup.
func (t Tx) DeleteSaved(operatorID int64, consentID string) error {
	return t.exec(`DELETE FROM saved_lookups WHERE operator_id = ? AND consent_id = ?`, operatorID, consentID)
}

// PruneSaved deletes the saved lookups of operators who were disabled before a time.
func (t Tx) PruneSaved(before time.Time) error {
	return t.exec(`
		DELETE FROM saved_lookups
		WHERE operator_id IN (SELECT id FROM operators WHERE disabled AND disabled_at < ?)`, millis(before))
}

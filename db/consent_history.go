package db

import "time"

// History is a row of consent_history.
type History struct {
	ErasedAt  time.Time
	LinkedAt  time.Time
	MissingAt time.Time
	MovedAt   time.Time // when it last left a customer
	// MovedAfter is the last entry that the audit log had at that moment.
	MovedAfter int64
}

// History returns what has happened to a consent here. It leaves out what is dated after
// now, which only a wrong clock can have done.
func (r Reader) History(consentID string, now time.Time) (History, error) {
	fields := func(h *History) []cell {
		return []cell{moment{&h.ErasedAt}, moment{&h.LinkedAt}, moment{&h.MissingAt}, moment{&h.MovedAt}, &h.MovedAfter}
	}
	return optional(one(r, fields, `
		SELECT erased_at * (erased_at <= ?2), linked_at * (linked_at <= ?2),
			missing_at * (missing_at <= ?2), moved_at * (moved_at <= ?2), moved_after
		FROM consent_history WHERE consent_id = ?1`, consentID, millis(now)))
}

func (t Tx) noteInHistory(consentID, column string, at time.Time) error {
	return t.exec(`
		INSERT INTO consent_history (consent_id, `+column+`, changed_at) VALUES (?1, ?2, ?2)
		ON CONFLICT DO UPDATE SET `+column+` = ?2, changed_at = ?2`, consentID, millis(at))
}

// NoteLinked stores that the API put or deleted a consent's link.
func (t Tx) NoteLinked(consentID string, at time.Time) error {
	return t.noteInHistory(consentID, "linked_at", at)
}

// NoteMissing stores that Attestr did not have a consent when it was asked.
func (t Tx) NoteMissing(consentID string, askedAt time.Time) error {
	return t.noteInHistory(consentID, "missing_at", askedAt)
}

// NoteMoved stores that a consent has left its customer.
func (t Tx) NoteMoved(consentID string, at time.Time) error {
	return t.exec(`
		INSERT INTO consent_history (consent_id, moved_at, moved_after, changed_at)
		VALUES (?1, ?2, (SELECT coalesce(max(id), 0) FROM audit_log), ?2)
		ON CONFLICT DO UPDATE SET moved_at = ?2, moved_after = excluded.moved_after, changed_at = ?2`, consentID, millis(at))
}

// PruneHistory deletes the facts from before a time, unless a request still needs them.
func (t Tx) PruneHistory(before time.Time) error {
	return t.exec(`
		DELETE FROM consent_history WHERE changed_at < ?
			AND NOT EXISTS (SELECT 1 FROM request_consents c WHERE c.consent_id = consent_history.consent_id)`, millis(before))
}

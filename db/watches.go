package db

import "time"

// Watch is a row of watches. There is one for each consent that anyone watches.
type Watch struct {
	ConsentID string
	CheckedAt time.Time
	ChangedAt time.Time
	TurnsAt   time.Time
	EndsAt    time.Time
	EndedAt   time.Time
}

// Watch returns a consent's watch, or the zero value.
func (r Reader) Watch(consentID string) (Watch, error) {
	fields := func(w *Watch) []cell {
		return []cell{&w.ConsentID, moment{&w.CheckedAt}, moment{&w.ChangedAt}, moment{&w.TurnsAt}, moment{&w.EndsAt}, moment{&w.EndedAt}}
	}
	return optional(one(r, fields, `
		SELECT consent_id, checked_at, changed_at, turns_at, ends_at, ended_at FROM watches WHERE consent_id = ?`, consentID))
}

// NextWatch returns the due consent whose last check is the oldest, or "" if none is due.
// A consent is due if its last check is too old, or if its verdict has changed with time
// since then. It is also due if its last check lies in the future, which only a wrong
// clock can cause. Consents that ended before endedBefore are skipped.
func (r Reader) NextWatch(now, checkedBefore, endedBefore time.Time) (string, error) {
	return optional(one(r, single[string], `
		SELECT consent_id FROM (
			SELECT * FROM (
				SELECT consent_id, checked_at FROM watches
				WHERE checked_at <= ?2 AND (ended_at = 0 OR ended_at >= ?3) ORDER BY checked_at LIMIT 1)
			UNION ALL
			SELECT consent_id, checked_at FROM watches WHERE turns_at BETWEEN 1 AND ?1 AND checked_at < turns_at
			UNION ALL
			SELECT consent_id, 0 FROM watches WHERE checked_at > ?1 + 60000
		) ORDER BY checked_at LIMIT 1`, millis(now), millis(checkedBefore), millis(endedBefore)))
}

// CountWatches counts the consents that are still being checked, leaving out those in
// except.
func (r Reader) CountWatches(endedBefore time.Time, except []string) (int, error) {
	return count(r, `
		SELECT count(*) FROM watches WHERE (ended_at = 0 OR ended_at >= ?)
			AND consent_id NOT IN (SELECT value FROM json_each(?) WHERE value NOT NULL)`, millis(endedBefore), asJSON(except))
}

// PutWatch stores a watch.
func (t Tx) PutWatch(w Watch) error {
	return t.exec(`
		INSERT OR REPLACE INTO watches (consent_id, checked_at, changed_at, turns_at, ends_at, ended_at)
		VALUES (?, ?, ?, ?, ?, ?)`,
		w.ConsentID, millis(w.CheckedAt), millis(w.ChangedAt), millis(w.TurnsAt), millis(w.EndsAt), millis(w.EndedAt))
}

// TouchWatch notes an attempt to check a consent.
func (t Tx) TouchWatch(consentID string, at time.Time) error {
	return t.exec(`UPDATE watches SET checked_at = ? WHERE consent_id = ?`, millis(at), consentID)
}

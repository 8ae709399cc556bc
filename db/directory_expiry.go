package db

import "time"

// Expiry says what has been kept for long enough.
type Expiry struct {
	CopiesBefore time.Time
	LinksBefore  time.Time
}

// These take Expiry's times as ?1 and ?2.
const (
	copyExpired = `d.checked_at > 0 AND d.used_at < ?1 AND EXISTS (SELECT 1 FROM copies WHERE consent_id = d.consent_id)`
	linkExpired = `d.link IS NOT NULL AND max(d.linked_at, d.used_at) < ?2`
	entryUnused = `d.link IS NULL AND d.used_at < ?1
		AND NOT EXISTS (SELECT 1 FROM saved_lookups WHERE consent_id = d.consent_id)
		AND NOT EXISTS (SELECT 1 FROM watches WHERE consent_id = d.consent_id)
		AND NOT EXISTS (SELECT 1 FROM request_consents WHERE consent_id = d.consent_id AND closed_at = 0)`
)

// ExpiredEntries returns the next entries of which some part has expired. It
// scans, since an index would slow every lookup for the sake of an hourly task.
func (r Reader) ExpiredEntries(e Expiry, after int64, limit int) ([]int64, error) {
	return many(r, single[int64], `
		SELECT id FROM directory d
		WHERE id > ?3 AND (`+copyExpired+` OR `+linkExpired+` OR `+entryUnused+`)
		ORDER BY id LIMIT +?4`, millis(e.CopiesBefore), millis(e.LinksBefore), after, limit)
}

// PruneEntries deletes what has expired of some entries: the stored copy and the
// link with their search terms, and then the entry if nothing else needs it.
func (t Tx) PruneEntries(e Expiry, ids []int64) error {
	const among = ` FROM directory d WHERE d.id IN (SELECT value FROM json_each(?3)) AND `
	for _, statement := range []string{
		`DELETE FROM entry_terms WHERE source IN ` + recordSources + ` AND entry_id IN (SELECT id` + among + copyExpired + `)`,
		`UPDATE directory SET holder = NULL WHERE id IN (SELECT id` + among + copyExpired + `)`,
		`DELETE FROM copies WHERE consent_id IN (SELECT consent_id` + among + copyExpired + `)`,
		`INSERT INTO consent_history (consent_id, moved_after, changed_at)
			SELECT consent_id, (SELECT coalesce(max(id), 0) FROM audit_log), max(linked_at, used_at)` + among + linkExpired + `
			ON CONFLICT DO UPDATE SET moved_after = excluded.moved_after`,
		`DELETE FROM entry_terms WHERE source IN ` + givenSources + ` AND entry_id IN (SELECT id` + among + linkExpired + `)`,
		`UPDATE directory SET link = NULL, linked_at = 0 WHERE id IN (SELECT id` + among + linkExpired + `)`,
		`DELETE FROM directory WHERE id IN (SELECT id` + among + entryUnused + `)`,
	} {
		if err := t.exec(statement, millis(e.CopiesBefore), millis(e.LinksBefore), asJSON(ids)); err != nil {
			return err
		}
	}
	return nil
}

package db

import "time"

// Unfiled is a consent from format 1 that has no entry yet.
type Unfiled struct {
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

// Unfiled returns some of the consents that wait for an entry.
func (r Reader) Unfiled(limit int) ([]Unfiled, error) {
	fields := func(u *Unfiled) []cell {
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

// DeleteUnfiled notes that a consent has its entry.
func (t Tx) DeleteUnfiled(consentID string) error {
	return t.exec(`DELETE FROM unfiled WHERE consent_id = ?`, consentID)
}

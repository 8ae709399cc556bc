package db

import "time"

// Visit is a row of visits: an operator's last look at a consent.
type Visit struct {
	SeenAt     time.Time
	RevealedAt time.Time
	FetchedAt  time.Time
	Snapshot   []byte
}

// Acquaintance is what one operator has to do with one consent.
type Acquaintance struct {
	Visit    Visit     // zero if they never looked
	LastSeen time.Time // their latest look at any consent
	Saved    Saved     // zero if they have not saved it
	Asked    bool      // anyone has passed on a request to withdraw it
}

// Visitor is someone who looked at a consent.
type Visitor struct {
	Name, Email        string
	SeenAt, RevealedAt time.Time
}

// Acquaintance is one query because every detail view needs it.
func (r Reader) Acquaintance(operatorID int64, consentID string) (Acquaintance, error) {
	fields := func(a *Acquaintance) []cell {
		return []cell{moment{&a.LastSeen}, moment{&a.Visit.SeenAt}, &a.Visit.Snapshot, moment{&a.Saved.SavedAt}, &a.Saved.Watch, &a.Saved.Note, &a.Asked}
	}
	return one(r, fields, `
		SELECT latest.at, v.seen_at, v.snapshot, s.saved_at, coalesce(s.watch, 0) AS watch, s.note,
			EXISTS (SELECT 1 FROM withdrawal_requests WHERE consent_id = ?2) AS asked
		FROM (SELECT max(seen_at) AS at FROM visits WHERE operator_id = ?1) latest
		LEFT JOIN visits v ON v.operator_id = ?1 AND v.consent_id = ?2
		LEFT JOIN saved_lookups s ON s.operator_id = ?1 AND s.consent_id = ?2`, operatorID, consentID)
}

// Visitors returns the ten operators who last looked at a consent.
func (r Reader) Visitors(consentID string) ([]Visitor, error) {
	fields := func(v *Visitor) []cell { return []cell{&v.Name, &v.Email, moment{&v.SeenAt}, moment{&v.RevealedAt}} }
	return many(r, fields, `
		SELECT o.name, o.email, v.seen_at, v.revealed_at FROM visits v JOIN operators o ON o.id = v.operator_id
		WHERE v.consent_id = ? ORDER BY v.seen_at DESC LIMIT 10`, consentID)
}

// PutVisit stores a look. An earlier reveal is remembered.
func (t Tx) PutVisit(operatorID int64, consentID string, v Visit) error {
	return t.exec(`
		INSERT INTO visits VALUES (?1, ?2, ?3, ?4, ?5, ?6)
		ON CONFLICT DO UPDATE SET seen_at = ?3, revealed_at = max(revealed_at, ?4), fetched_at = ?5, snapshot = ?6`,
		operatorID, consentID, millis(v.SeenAt), millis(v.RevealedAt), millis(v.FetchedAt), v.Snapshot)
}

// PruneVisits deletes the looks before a time, except at saved lookups.
func (t Tx) PruneVisits(before time.Time) error {
	return t.exec(`
		DELETE FROM visits WHERE seen_at < ? AND NOT EXISTS (
			SELECT 1 FROM saved_lookups s WHERE s.operator_id = visits.operator_id AND s.consent_id = visits.consent_id)`, millis(before))
}

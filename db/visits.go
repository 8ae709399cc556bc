package db

import (
	"slices"
	"time"
)

// Visit is a row of visits: an operator's last look at a consent.
type Visit struct {
	SeenAt     time.Time
	RevealedAt time.Time
	FetchedAt  time.Time
	Snapshot   []byte
}

// VisitContext is an operator's previous look at a consent, and their saved lookup of it.
type VisitContext struct {
	Last  Visit // zero if the operator never looked
	Saved Saved // zero if they have not saved it
}

// Visitor is someone who looked at a consent.
type Visitor struct {
	Name, Email        string
	SeenAt, RevealedAt time.Time
}

// VisitContext is one query because every detail view needs it.
func (r Reader) VisitContext(operatorID int64, consentID string) (VisitContext, error) {
	fields := func(v *VisitContext) []cell {
		return []cell{
			moment{&v.Last.SeenAt}, &v.Last.Snapshot,
			moment{&v.Saved.SavedAt}, &v.Saved.Watch, &v.Saved.Note, moment{&v.Saved.EndedAt},
		}
	}
	return one(r, fields, `
		SELECT v.seen_at, v.snapshot, s.saved_at, coalesce(s.watch, 0) AS watch, s.note, `+watchEndedAt+`
		FROM (SELECT 1)
		LEFT JOIN visits v ON v.operator_id = ?1 AND v.consent_id = ?2
		LEFT JOIN saved_lookups s ON s.operator_id = ?1 AND s.consent_id = ?2`, operatorID, consentID)
}

// RecentConsents returns the consents that an operator last looked at.
func (r Reader) RecentConsents(operatorID int64, limit int) ([]string, error) {
	return many(r, single[string], `
		SELECT consent_id FROM visits WHERE operator_id = ?
		ORDER BY seen_at DESC, consent_id DESC LIMIT +?`, operatorID, limit)
}

// Visitors returns the ten operators who last looked at a consent, on any page. It
// merges and sorts them itself, which spares a detail view a temporary table.
func (r Reader) Visitors(consentID string) ([]Visitor, error) {
	fields := func(v *Visitor) []cell { return []cell{&v.Name, &v.Email, moment{&v.SeenAt}, moment{&v.RevealedAt}} }
	all, err := many(r, fields, `
		SELECT o.name, o.email, v.seen_at, v.revealed_at FROM visits v JOIN operators o ON o.id = v.operator_id WHERE v.consent_id = ?1
		UNION ALL
		SELECT o.name, o.email, l.seen_at, 0 FROM looks l JOIN operators o ON o.id = l.operator_id WHERE l.consent_id = ?1`, consentID)
	slices.SortStableFunc(all, func(a, b Visitor) int { return b.SeenAt.Compare(a.SeenAt) })

	var latest []Visitor
	for _, v := range all {
		switch i := slices.IndexFunc(latest, func(other Visitor) bool { return other.Email == v.Email }); {
		case i < 0:
			latest = append(latest, v)
		case !v.RevealedAt.IsZero():
			latest[i].RevealedAt = v.RevealedAt
		}
	}
	return latest[:min(len(latest), 10)], err
}

// PutLooks stores that an operator saw some consents on a page other than their own. It
// leaves out those that the directory does not have.
func (t Tx) PutLooks(operatorID int64, consentIDs []string, at time.Time) error {
	return t.exec(`
		INSERT INTO looks (consent_id, operator_id, seen_at)
		SELECT consent_id, ?1, ?2 FROM directory WHERE consent_id IN (SELECT value FROM json_each(?3))
		ON CONFLICT DO UPDATE SET seen_at = ?2`, operatorID, millis(at), asJSON(consentIDs))
}

// PruneLooks deletes those from before a time.
func (t Tx) PruneLooks(before time.Time) error {
	return t.exec(`DELETE FROM looks WHERE seen_at < ?`, millis(before))
}

// PutVisit stores a look, unless the consent has just been erased. An earlier
// reveal is remembered.
func (t Tx) PutVisit(operatorID int64, consentID string, v Visit) error {
	return t.exec(`
		INSERT INTO visits (operator_id, consent_id, seen_at, revealed_at, fetched_at, snapshot)
		SELECT ?1, ?2, ?3, ?4, ?5, ?6 FROM directory WHERE consent_id = ?2
		ON CONFLICT DO UPDATE SET seen_at = ?3, revealed_at = max(revealed_at, ?4), fetched_at = ?5, snapshot = ?6`,
		operatorID, consentID, millis(v.SeenAt), millis(v.RevealedAt), millis(v.FetchedAt), v.Snapshot)
}

// PruneVisits deletes the looks before a time, except at saved lookups.
func (t Tx) PruneVisits(before time.Time) error {
	return t.exec(`
		DELETE FROM visits WHERE seen_at < ? AND NOT EXISTS (
			SELECT 1 FROM saved_lookups s WHERE s.operator_id = visits.operator_id AND s.consent_id = visits.consent_id)`, millis(before))
}

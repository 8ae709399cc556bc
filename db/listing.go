package db

import "time"

// Listed is a consent in one of an operator's lists, with all that is known of
// it without asking Attestr. Parts that do not exist are zero.
type Listed struct {
	ConsentID   string
	Copy        Copy // without its body
	Visit       Visit
	Saved       Saved
	Withdrawing bool
}

func (l *Listed) fields() []cell {
	return []cell{
		&l.ConsentID, moment{&l.Copy.FetchedAt}, &l.Copy.Snapshot,
		moment{&l.Visit.SeenAt}, moment{&l.Visit.FetchedAt}, &l.Visit.Snapshot,
		moment{&l.Saved.SavedAt}, &l.Saved.Watch, &l.Saved.Note, &l.Withdrawing,
	}
}

// listed completes a query that picks consents, in descending rank, for
// operator ?1.
func (r Reader) listed(picked string, args ...cell) ([]Listed, error) {
	return many(r, (*Listed).fields, `
		SELECT p.consent_id, c.fetched_at, c.snapshot, v.seen_at, v.fetched_at, v.snapshot,
			s.saved_at, coalesce(s.watch, 0), s.note, d.consent_id IS NOT NULL
		FROM (`+picked+`) p
		LEFT JOIN copies c ON c.consent_id = p.consent_id
		LEFT JOIN visits v ON v.consent_id = p.consent_id AND v.operator_id = ?1
		LEFT JOIN saved_lookups s ON s.consent_id = p.consent_id AND s.operator_id = ?1
		LEFT JOIN withdrawals d ON d.consent_id = p.consent_id
		ORDER BY p.rank DESC, p.consent_id DESC`, args...)
}

// ListOne returns what is known of one consent.
func (r Reader) ListOne(operatorID int64, consentID string) ([]Listed, error) {
	return r.listed(`SELECT ?2 AS consent_id, 0 AS rank`, operatorID, consentID)
}

// ListRecent returns the consents that an operator last looked at.
func (r Reader) ListRecent(operatorID int64, limit int) ([]Listed, error) {
	return r.listed(`SELECT consent_id, seen_at AS rank FROM visits WHERE operator_id = ?1 ORDER BY seen_at DESC LIMIT +?2`, operatorID, limit)
}

// ListSaved returns a stretch of an operator's saved lookups, the newest first.
func (r Reader) ListSaved(operatorID int64, offset, limit int) ([]Listed, error) {
	return r.listed(`
		SELECT consent_id, saved_at AS rank FROM saved_lookups WHERE operator_id = ?1
		ORDER BY saved_at DESC, consent_id DESC LIMIT +?2 OFFSET +?3`, operatorID, limit, offset)
}

// ListChanged returns the watched consents that changed after the operator last
// looked at them.
func (r Reader) ListChanged(operatorID int64, limit int) ([]Listed, error) {
	return r.listed(`
		SELECT s.consent_id, w.changed_at AS rank FROM saved_lookups s
		JOIN watches w USING (consent_id) LEFT JOIN visits v USING (operator_id, consent_id)
		WHERE s.operator_id = ?1 AND s.watch AND w.changed_at > coalesce(v.seen_at, s.saved_at)
		ORDER BY rank DESC LIMIT +?2`, operatorID, limit)
}

// ListEnding returns the watched consents that end between two times.
func (r Reader) ListEnding(operatorID int64, after, until time.Time, limit int) ([]Listed, error) {
	return r.listed(`
		SELECT s.consent_id, -w.ends_at AS rank FROM saved_lookups s JOIN watches w USING (consent_id)
		WHERE s.operator_id = ?1 AND s.watch AND w.ends_at > ?2 AND w.ends_at <= ?3
		ORDER BY rank DESC LIMIT +?4`, operatorID, millis(after), millis(until), limit)
}

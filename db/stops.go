package db

// Stop says that a consent must not be used, because its customer has asked to withdraw it.
type Stop struct {
	ConsentID string
	Reference string // of the request; empty if that has been pruned while its withdrawal is unconfirmed
}

// Exists is false of the zero value.
func (s Stop) Exists() bool { return s.ConsentID != "" }

// Stops is the one place that says whether a consent is stopped. It is, while a request
// stops it, and while a withdrawal that was sent is unconfirmed.
func (r Reader) Stops(consentIDs ...string) (map[string]Stop, error) {
	fields := func(s *Stop) []cell { return []cell{&s.ConsentID, &s.Reference} }
	stops := map[string]Stop{}
	keep := func(s Stop) error {
		stops[s.ConsentID] = s
		return nil
	}
	return stops, each(r, fields, keep, `
		SELECT id.value, coalesce((
			SELECT reference FROM request_consents c WHERE c.consent_id = id.value AND (c.stopped OR c.sent_at > 0)
			ORDER BY c.stopped DESC, c.sent_at DESC LIMIT 1), '') AS reference
		FROM json_each(?) id
		WHERE EXISTS (SELECT 1 FROM request_consents c WHERE c.consent_id = id.value AND c.stopped)
			OR EXISTS (SELECT 1 FROM withdrawals w WHERE w.consent_id = id.value)`, asJSON(consentIDs))
}

// StoppedConsents returns a stretch of the consents that a request stops, the oldest stop first.
func (r Reader) StoppedConsents(offset, limit int) ([]string, error) {
	return many(r, single[string], `
		SELECT c.consent_id FROM request_consents c INDEXED BY request_consents_stopped CROSS JOIN requests r USING (reference)
		WHERE c.stopped GROUP BY c.consent_id ORDER BY min(r.id), c.consent_id LIMIT +? OFFSET +?`, limit, offset)
}

// StopListRows takes the yes out of each row that a list has for a stopped consent,
// unless the list is about a day before today (YYYY-MM-DD). The row stays so after the
// stop has ended, since its check is older than that.
func (t Tx) StopListRows(consentID, today string) error {
	stops, err := t.Stops(consentID)
	if stops[consentID].Reference == "" {
		return err
	}
	return t.exec(`
		UPDATE list_rows INDEXED BY list_rows_by_consent SET outcome = 'unknown', ends_at = 0, stopped_by = ?1
		WHERE consent_id = ?2 AND outcome IN ('valid', 'partly')
			AND list_id IN (SELECT id FROM lists WHERE as_of = '' OR as_of >= ?3)`, stops[consentID].Reference, consentID, today)
}

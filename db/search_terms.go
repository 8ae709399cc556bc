package db

// ConsentsByTerm returns up to limit consents that have a term.
func (r Reader) ConsentsByTerm(termHash []byte, limit int) ([]string, error) {
	return many(r, single[string], `SELECT consent_id FROM search_terms WHERE term_hash = ? LIMIT +?`, termHash, limit)
}

// SetTerms replaces the terms of a consent that has a copy.
func (t Tx) SetTerms(consentID string, hashes [][]byte) error {
	if err := t.exec(`DELETE FROM search_terms WHERE consent_id = ?`, consentID); err != nil {
		return err
	}
	for _, hash := range hashes {
		if err := t.exec(`INSERT OR IGNORE INTO search_terms VALUES (?, ?)`, hash, consentID); err != nil {
			return err
		}
	}
	return nil
}

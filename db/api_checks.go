package db

import "time"

// SystemCheck is a row of api_checks, with its key's name.
type SystemCheck struct {
	Name      string
	CheckedAt time.Time
	AllowedAt time.Time
}

// SystemChecks returns each system's last check of a consent, the latest first.
func (r Reader) SystemChecks(consentID string) ([]SystemCheck, error) {
	fields := func(c *SystemCheck) []cell { return []cell{&c.Name, moment{&c.CheckedAt}, moment{&c.AllowedAt}} }
	return many(r, fields, `
		SELECT k.name, c.checked_at, c.allowed_at FROM api_checks c JOIN api_keys k ON k.id = c.key_id
		WHERE c.consent_id = ? ORDER BY c.checked_at DESC`, consentID)
}

// PutSystemCheck stores a check, unless the consent has just been erased. An
// earlier yes is remembered.
func (t Tx) PutSystemCheck(keyID int64, consentID string, c SystemCheck) error {
	return t.exec(`
		INSERT INTO api_checks (consent_id, key_id, checked_at, allowed_at)
		SELECT ?1, ?2, ?3, ?4 FROM directory WHERE consent_id = ?1
		ON CONFLICT DO UPDATE SET checked_at = ?3, allowed_at = max(allowed_at, ?4)`,
		consentID, keyID, millis(c.CheckedAt), millis(c.AllowedAt))
}

// PruneSystemChecks deletes the checks before a time.
func (t Tx) PruneSystemChecks(before time.Time) error {
	return t.exec(`DELETE FROM api_checks WHERE checked_at < ?`, millis(before))
}

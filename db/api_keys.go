package db

import "time"

// APIKey is a row of api_keys, without its hash.
type APIKey struct {
	ID        int64
	Name      string
	Scopes    string
	CreatedAt time.Time
	UsedAt    time.Time
	RevokedAt time.Time
}

//nolint:gosec // a query, and no credential
const selectAPIKeys = `SELECT id, name, scopes, created_at, used_at, revoked_at FROM api_keys `

func (k *APIKey) fields() []cell {
	return []cell{&k.ID, &k.Name, &k.Scopes, moment{&k.CreatedAt}, moment{&k.UsedAt}, moment{&k.RevokedAt}}
}

// APIKeys returns every key, the revoked last.
func (r Reader) APIKeys() ([]APIKey, error) {
	return many(r, (*APIKey).fields, selectAPIKeys+`ORDER BY revoked_at > 0, name COLLATE NOCASE, id`)
}

// APIKeyByHash returns a key that is not revoked, or ErrNotFound.
func (r Reader) APIKeyByHash(hash []byte) (APIKey, error) {
	return one(r, (*APIKey).fields, selectAPIKeys+`WHERE key_hash = ? AND revoked_at = 0`, hash)
}

// APIKeyByName returns a key that is not revoked, or ErrNotFound.
func (r Reader) APIKeyByName(name string) (APIKey, error) {
	return one(r, (*APIKey).fields, selectAPIKeys+`WHERE name = ? COLLATE NOCASE AND revoked_at = 0`, name)
}

// AddAPIKey inserts a key.
func (t Tx) AddAPIKey(k APIKey, hash []byte) error {
	return t.exec(`INSERT INTO api_keys (name, scopes, key_hash, created_at) VALUES (?, ?, ?, ?)`,
		k.Name, k.Scopes, hash, millis(k.CreatedAt))
}

// TouchAPIKey notes that a key was used.
func (t Tx) TouchAPIKey(id int64, at time.Time) error {
	return t.exec(`UPDATE api_keys SET used_at = ? WHERE id = ?`, millis(at), id)
}

// RevokeAPIKey stops a key. Its row stays, to name what it once checked.
func (t Tx) RevokeAPIKey(id int64, at time.Time) error {
	return t.exec(`UPDATE api_keys SET revoked_at = ? WHERE id = ?`, millis(at), id)
}

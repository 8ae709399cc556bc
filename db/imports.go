package db

import "time"

// Import is a row of imports.
type Import struct {
	ID        string
	Actor     string
	State     string
	StartedAt time.Time
	UpdatedAt time.Time
	ImportCounts
	File []byte
}

// ImportCounts count an import's rows. Each row that has been read is in one of
// the counts after Total.
type ImportCounts struct {
	Total    int
	Added    int
	Changed  int
	Same     int
	Repeated int // replaced what an earlier row of the same file gave
	Refused  int
}

// Refusal is a row of import_refusals.
type Refusal struct {
	Row   int
	Cause string
}

const selectImports = `
	SELECT id, actor, state, started_at, updated_at, total, added, changed, same, repeated, refused, file
	FROM imports `

func (i *Import) fields() []cell {
	return []cell{
		&i.ID, &i.Actor, &i.State, moment{&i.StartedAt}, moment{&i.UpdatedAt},
		&i.Total, &i.Added, &i.Changed, &i.Same, &i.Repeated, &i.Refused, &i.File,
	}
}

// Import returns one import, or ErrNotFound.
func (r Reader) Import(id string) (Import, error) {
	return one(r, (*Import).fields, selectImports+`WHERE id = ?`, id)
}

// Imports returns the latest imports, the newest first.
func (r Reader) Imports(limit int) ([]Import, error) {
	return many(r, (*Import).fields, selectImports+`ORDER BY rowid DESC LIMIT +?`, limit)
}

const lastImport = `FROM imports WHERE added + changed + same > 0 ORDER BY rowid DESC LIMIT 1`

// LastImportAt is when the last import that took a row began, or zero.
func (r Reader) LastImportAt() (time.Time, error) {
	fields := func(t *time.Time) []cell { return []cell{moment{t}} }
	return optional(one(r, fields, `SELECT started_at `+lastImport))
}

// Refusals returns an import's refused rows after one, in order.
func (r Reader) Refusals(importID string, after, limit int) ([]Refusal, error) {
	fields := func(f *Refusal) []cell { return []cell{&f.Row, &f.Cause} }
	return many(r, fields, `
		SELECT position, cause FROM import_refusals WHERE import_id = ? AND position > ?
		ORDER BY position LIMIT +?`, importID, after, limit)
}

// AddImport inserts an import that has read no row yet.
func (t Tx) AddImport(i Import) error {
	return t.exec(`INSERT INTO imports (id, actor, state, started_at, updated_at, total, file) VALUES (?, ?, ?, ?, ?, ?, ?)`,
		i.ID, i.Actor, i.State, millis(i.StartedAt), millis(i.UpdatedAt), i.Total, i.File)
}

// UpdateImport stores how far an import has got.
func (t Tx) UpdateImport(i Import) error {
	return t.exec(`
		UPDATE imports SET state = ?, updated_at = ?, added = ?, changed = ?, same = ?, repeated = ?, refused = ?
		WHERE id = ?`, i.State, millis(i.UpdatedAt), i.Added, i.Changed, i.Same, i.Repeated, i.Refused, i.ID)
}

// AddRefusal notes a row that was not taken.
func (t Tx) AddRefusal(importID string, f Refusal) error {
	return t.exec(`INSERT OR IGNORE INTO import_refusals (import_id, position, cause) VALUES (?, ?, ?)`, importID, f.Row, f.Cause)
}

// PruneImports deletes the reports from before a time, except the one that
// LastImportAt needs.
func (t Tx) PruneImports(before time.Time) error {
	return t.exec(`DELETE FROM imports WHERE updated_at < ? AND id IS NOT (SELECT id `+lastImport+`)`, millis(before))
}

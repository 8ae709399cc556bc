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
	File, Layout []byte
}

// ImportCounts count an import's rows.
type ImportCounts struct {
	Total int

	// Each row that has been read is in one of these.
	Added    int
	Changed  int
	Same     int
	Repeated int // replaced what an earlier row of the same file gave
	Outdated int // lost to something that was given after the import began
	Refused  int

	Partial  int // had a value that was not taken
	Restored int // brought back an erased consent
}

// ImportNote is a row of import_refusals. Its text never quotes a cell.
type ImportNote struct {
	Row     int
	Text    string
	Refused bool // the row, or one of its values, was not taken
}

const selectImports = `
	SELECT id, actor, state, started_at, updated_at, file, layout,
		total, added, changed, same, repeated, outdated, refused, partial, restored
	FROM imports `

func (i *Import) fields() []cell {
	return []cell{
		&i.ID, &i.Actor, &i.State, moment{&i.StartedAt}, moment{&i.UpdatedAt}, &i.File, &i.Layout,
		&i.Total, &i.Added, &i.Changed, &i.Same, &i.Repeated, &i.Outdated, &i.Refused, &i.Partial, &i.Restored,
	}
}

// ImportStatus is what imports have left to do.
type ImportStatus struct {
	Last      string // the state of the latest import
	Running   bool
	Unindexed bool
}

// ImportStatus returns the present one.
func (r Reader) ImportStatus() (ImportStatus, error) {
	fields := func(s *ImportStatus) []cell { return []cell{&s.Last, &s.Running, &s.Unindexed} }
	return one(r, fields, `
		SELECT coalesce((SELECT state FROM imports ORDER BY rowid DESC LIMIT 1), ''),
			EXISTS (SELECT 1 FROM imports WHERE state = 'running'), EXISTS (SELECT 1 FROM unindexed)`)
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

// ImportNotes returns an import's first notes, in the order of their rows.
func (r Reader) ImportNotes(importID string, limit int) ([]ImportNote, error) {
	fields := func(n *ImportNote) []cell { return []cell{&n.Row, &n.Text, &n.Refused} }
	return many(r, fields, `SELECT position, cause, refused FROM import_refusals WHERE import_id = ? ORDER BY position LIMIT +?`, importID, limit)
}

// AddImport inserts an import that has read no row yet.
func (t Tx) AddImport(i Import) error {
	return t.exec(`INSERT INTO imports (id, actor, state, started_at, updated_at, total, file, layout) VALUES (?, ?, ?, ?, ?, ?, ?, ?)`,
		i.ID, i.Actor, i.State, millis(i.StartedAt), millis(i.UpdatedAt), i.Total, i.File, i.Layout)
}

// UpdateImport stores how far an import has got.
func (t Tx) UpdateImport(i Import) error {
	return t.exec(`
		UPDATE imports SET state = ?, updated_at = ?, layout = ?,
			added = ?, changed = ?, same = ?, repeated = ?, outdated = ?, refused = ?, partial = ?, restored = ?
		WHERE id = ?`, i.State, millis(i.UpdatedAt), i.Layout,
		i.Added, i.Changed, i.Same, i.Repeated, i.Outdated, i.Refused, i.Partial, i.Restored, i.ID)
}

// InterruptImports marks every running import as interrupted.
func (t Tx) InterruptImports() error {
	return t.exec(`UPDATE imports SET state = 'interrupted' WHERE state = 'running'`)
}

// AddImportNote stores what there is to say about a row.
func (t Tx) AddImportNote(importID string, n ImportNote) error {
	return t.exec(`INSERT OR IGNORE INTO import_refusals (import_id, position, cause, refused) VALUES (?, ?, ?, ?)`, importID, n.Row, n.Text, n.Refused)
}

// PruneImports deletes the reports from before a time, except the one that
// LastImportAt needs.
func (t Tx) PruneImports(before time.Time) error {
	return t.exec(`DELETE FROM imports WHERE updated_at < ? AND id IS NOT (SELECT id `+lastImport+`)`, millis(before))
}

package db

import "time"

// Outcomes of a list's row, besides the answers of a verdict.
const (
	OutcomeWaiting  = ""
	OutcomeNotFound = "not-found"
	OutcomeFailed   = "failed" // asking again may help
	OutcomeBadCell  = "bad-cell"
	OutcomeErased   = "erased"
)

// ListRow is a row of list_rows.
type ListRow struct {
	Position  int
	ConsentID string
	Outcome   string
	EndsAt    time.Time // set if it is valid
	Cell      []byte
	Result    []byte
	StoppedBy string // a request to withdraw that was taken after the row was checked
}

// RowTotal counts the rows of a list that have one outcome.
type RowTotal struct {
	Outcome string
	Rows    int
	Awaited int // the distinct consents of rows that are waiting
	Ending  int
}

// RowFilter picks some of a list's rows. Zero fields do not filter.
type RowFilter struct {
	Outcomes             string // separated by spaces
	EndsAfter, EndsUntil time.Time
}

// filteredRows takes the four arguments that RowFilter.args returns.
const filteredRows = `FROM list_rows WHERE list_id = ?1
	AND (?2 = '' OR instr(' ' || ?2 || ' ', ' ' || outcome || ' '))
	AND (?4 = 0 OR ends_at > ?3 AND ends_at <= ?4)`

func (f RowFilter) args(listID string, more ...cell) []cell {
	return append([]cell{listID, f.Outcomes, millis(f.EndsAfter), millis(f.EndsUntil)}, more...)
}

// ListRows returns up to limit rows after a position, in order.
func (r Reader) ListRows(listID string, f RowFilter, after, limit int) ([]ListRow, error) {
	fields := func(l *ListRow) []cell {
		return []cell{&l.Position, &l.ConsentID, &l.Outcome, moment{&l.EndsAt}, &l.Cell, &l.Result, &l.StoppedBy}
	}
	return many(r, fields, `
		SELECT position, consent_id, outcome, ends_at, cell, result, stopped_by `+filteredRows+`
		AND position > ?5 ORDER BY position LIMIT +?6`, f.args(listID, after, limit)...)
}

// RowTotals counts a list's rows, and those that end between two times.
func (r Reader) RowTotals(listID string, after, until time.Time) ([]RowTotal, error) {
	fields := func(t *RowTotal) []cell { return []cell{&t.Outcome, &t.Rows, &t.Awaited, &t.Ending} }
	return many(r, fields, `
		SELECT outcome, count(*), count(DISTINCT consent_id) FILTER (WHERE outcome = ''), sum(ends_at > ? AND ends_at <= ?)
		FROM list_rows WHERE list_id = ? GROUP BY outcome`, millis(after), millis(until), listID)
}

// WaitingConsents returns the consents of the next unchecked rows, with repeats.
func (r Reader) WaitingConsents(listID string, limit int) ([]string, error) {
	return many(r, single[string], `
		SELECT consent_id FROM list_rows INDEXED BY list_rows_by_outcome
		WHERE list_id = ? AND outcome = '' ORDER BY position LIMIT +?`, listID, limit)
}

// ListAwaits reports whether a list is in a state, and has a row of a consent.
func (r Reader) ListAwaits(listID, state, consentID string) (bool, error) {
	return exists(r, `
		SELECT 1 FROM lists l CROSS JOIN list_rows r INDEXED BY list_rows_by_consent ON r.list_id = l.id
		WHERE l.id = ? AND l.state = ? AND r.consent_id = ?`, listID, state, consentID)
}

// ListHas reports whether a list has a row of a consent. An erasure takes the consent out of its rows.
func (r Reader) ListHas(listID, consentID string) (bool, error) {
	return exists(r, `SELECT 1 FROM list_rows INDEXED BY list_rows_by_consent WHERE consent_id = ? AND list_id = ?`, consentID, listID)
}

// FoundConsents returns, once each, the consents in some rows of a list that Attestr has.
func (r Reader) FoundConsents(listID string, f RowFilter) ([]string, error) {
	return many(r, single[string], `SELECT DISTINCT consent_id `+filteredRows+` AND outcome NOT IN (?5, ?6, ?7, ?8, ?9)`,
		f.args(listID, OutcomeWaiting, OutcomeNotFound, OutcomeFailed, OutcomeBadCell, OutcomeErased)...)
}

// AddListRow inserts a row that has no result.
func (t Tx) AddListRow(listID string, row ListRow) error {
	return t.exec(`INSERT INTO list_rows (list_id, position, consent_id, outcome, ends_at, cell) VALUES (?, ?, ?, ?, 0, ?)`,
		listID, row.Position, row.ConsentID, row.Outcome, row.Cell)
}

// SetListResult stores a result on every row of a list that names its consent.
func (t Tx) SetListResult(listID string, row ListRow) error {
	return t.exec(`
		UPDATE list_rows INDEXED BY list_rows_by_consent SET outcome = ?, ends_at = ?, result = ? WHERE consent_id = ? AND list_id = ?`,
		row.Outcome, millis(row.EndsAt), row.Result, row.ConsentID, listID)
}

// ResetFailedRows makes up to limit failed rows wait again, if their list is in a
// state. It returns how many it changed.
func (t Tx) ResetFailedRows(listID, state string, limit int) (int, error) {
	return t.change(`
		UPDATE list_rows SET outcome = '', result = NULL WHERE list_id = ?1 AND position IN (
			SELECT position FROM lists l CROSS JOIN list_rows INDEXED BY list_rows_by_outcome ON list_id = l.id
			WHERE l.id = ?1 AND l.state = ?2 AND outcome = ?3 LIMIT +?4)`,
		listID, state, OutcomeFailed, limit)
}

// DeleteListRows deletes up to limit rows of a list, and returns how many.
func (t Tx) DeleteListRows(listID string, limit int) (int, error) {
	return t.change(`
		DELETE FROM list_rows WHERE list_id = ?1 AND position IN (
			SELECT position FROM list_rows WHERE list_id = ?1 ORDER BY position LIMIT +?2)`,
		listID, limit)
}

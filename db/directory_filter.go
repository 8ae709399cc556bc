package db

import "time"

// EntryFilter picks entries. Zero fields do not filter.
type EntryFilter struct {
	State       string
	Purpose     []byte
	EndsBy      time.Time // picks the entries that have yet to end, the soonest first
	EndsAfter   time.Time // with EndsBy
	WithFinding bool
	FindingKind string // with WithFinding
	// ExceptAccounts leaves out the entries that came from these.
	ExceptAccounts []string
}

// clauses returns the SQL after the table's name, and its arguments. It names the index,
// since without statistics SQLite cannot know which filter leaves the fewest rows.
func (f EntryFilter) clauses() (string, []cell) {
	index := ""
	var where conditions
	if f.State != "" {
		index = "INDEXED BY directory_by_state"
		where.and("state = ?", f.State)
	}
	if f.Purpose != nil {
		index = "INDEXED BY directory_by_purpose"
		where.and("purpose = ?", f.Purpose)
	}
	if f.WithFinding {
		index = "INDEXED BY directory_by_finding"
		where.and("findings > 0 AND instr(finding_kinds, ?)", f.FindingKind)
	}
	if !f.EndsBy.IsZero() {
		index = "INDEXED BY directory_by_turn"
		where.and("turns_at > ? AND turns_at <= ?", millis(f.EndsAfter), millis(f.EndsBy))
		where.and("state != 'gone' AND turns_at > 0") // SQLite uses the partial index only if its condition is repeated
	}
	if len(f.ExceptAccounts) > 0 {
		where.and("account NOT IN (SELECT value FROM json_each(?))", asJSON(f.ExceptAccounts))
	}
	return index + " WHERE 1" + where.text, where.args
}

// FilteredEntries returns the entries that follow one, or the first if after is zero.
func (r Reader) FilteredEntries(f EntryFilter, after EntryPlace, limit int) ([]Entry, error) {
	if after.ID != 0 {
		f.EndsAfter = after.TurnsAt.Add(-time.Millisecond) // so that the index is entered there
	}
	clauses, args := f.clauses()
	if f.EndsBy.IsZero() {
		clauses += ` AND id > ? ORDER BY id`
		args = append(args, after.ID)
	} else {
		clauses += ` AND (turns_at, id) > (?, ?) ORDER BY turns_at, id`
		args = append(args, millis(after.TurnsAt), after.ID)
	}
	return many(r, (*Entry).fields, selectEntries+clauses+` LIMIT +?`, append(args, limit)...)
}

// LongestUnchecked returns the consents of the matching entries: first those never
// checked, and then those whose last check is the oldest.
func (r Reader) LongestUnchecked(f EntryFilter, limit int) ([]string, error) {
	clauses, args := f.clauses()
	return many(r, single[string], `SELECT consent_id FROM directory `+clauses+` ORDER BY checked_at, id LIMIT +?`, append(args, limit)...)
}

// EntryPlace is the position of an entry, whether entries are ordered by ID or by their
// ends. It stays usable if the entry is deleted.
type EntryPlace struct {
	ID      int64
	TurnsAt time.Time
}

// CountEntries counts the matching entries, up to a limit.
func (r Reader) CountEntries(f EntryFilter, limit int) (int, error) {
	clauses, args := f.clauses()
	return count(r, `SELECT count(*) FROM (SELECT 1 FROM directory `+clauses+` LIMIT +?)`, append(args, limit)...)
}

// StateTotal is a row of directory_totals.
type StateTotal struct {
	State string
	Count int
}

// StateTotals counts the entries in each state. To leave accounts out, it must read them all.
func (r Reader) StateTotals(exceptAccounts []string) ([]StateTotal, error) {
	fields := func(t *StateTotal) []cell { return []cell{&t.State, &t.Count} }
	if len(exceptAccounts) == 0 {
		return many(r, fields, `SELECT state, count FROM directory_totals`)
	}
	clauses, args := EntryFilter{ExceptAccounts: exceptAccounts}.clauses()
	return many(r, fields, `SELECT state, count(*) FROM directory `+clauses+` GROUP BY state`, args...)
}

// CountEnding counts the valid entries that end after one time, and by another. To
// leave accounts out, it must read them all.
func (r Reader) CountEnding(after, until time.Time, exceptAccounts []string) (int, error) {
	if len(exceptAccounts) > 0 {
		clauses, args := EntryFilter{State: "valid", EndsAfter: after, EndsBy: until, ExceptAccounts: exceptAccounts}.clauses()
		return count(r, `SELECT count(*) FROM directory `+clauses, args...)
	}
	// directory_ends has a total for each hour. The part-hours at both ends are corrected
	// by counting in the index. SQLite starts an index scan at the first lower bound that
	// it is given, so "turns_at > 0" must come last.
	return count(r, `
		SELECT (
			SELECT coalesce(sum(count), 0) FROM directory_ends WHERE hour >= ?1 / 3600000 AND hour < ?2 / 3600000
		) - (
			SELECT count(*) FROM directory INDEXED BY directory_by_turn
			WHERE turns_at >= ?1 / 3600000 * 3600000 AND turns_at <= ?1 AND state = 'valid' AND turns_at > 0
		) + (
			SELECT count(*) FROM directory INDEXED BY directory_by_turn
			WHERE turns_at >= ?2 / 3600000 * 3600000 AND turns_at <= ?2 AND state = 'valid' AND turns_at > 0
		) AS ending`, millis(after), millis(until))
}

// CheckSpan holds the times of the oldest and the newest knowledge.
type CheckSpan struct{ Oldest, Newest time.Time }

// CheckSpan is zero if nothing has been checked.
func (r Reader) CheckSpan() (CheckSpan, error) {
	fields := func(s *CheckSpan) []cell { return []cell{moment{&s.Oldest}, moment{&s.Newest}} }
	return one(r, fields, `
		SELECT (SELECT min(checked_at) FROM directory WHERE checked_at > 0) AS oldest,
			(SELECT max(checked_at) FROM directory WHERE checked_at > 0) AS newest`)
}

// EntryOfNextPurpose returns an entry with the least purpose above one, or the
// zero value. So the purposes can be listed without reading every entry.
func (r Reader) EntryOfNextPurpose(above []byte) (Entry, error) {
	return optional(one(r, (*Entry).fields, selectEntries+`WHERE purpose > coalesce(?, x'') ORDER BY purpose LIMIT 1`, above))
}

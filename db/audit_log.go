package db

import "time"

// AuditEntry is a row of audit_log.
type AuditEntry struct {
	ID         int64
	At         time.Time
	OperatorID int64
	Actor      string
	Address    string
	Action     string
	ConsentID  string
	Reason     string
	Outcome    string
	Detail     string
	MAC        []byte
}

// AuditFilter picks a page of entries. Zero fields do not filter.
type AuditFilter struct {
	OperatorID  int64
	ConsentID   string
	Action      string
	From, Until time.Time // Until is excluded
	Before      int64     // the last entry of the previous page
	Limit       int
}

// A number that was tampered into text reads as -1, so that the chain, and not
// a failed scan, reports that entry.
const selectAudit = `
	SELECT id, iif(typeof(at) = 'integer', at, -1), iif(typeof(operator_id) = 'integer', operator_id, -1),
		actor, address, action, consent_id, reason, outcome, detail, mac
	FROM audit_log `

func (e *AuditEntry) fields() []cell {
	return []cell{&e.ID, moment{&e.At}, &e.OperatorID, &e.Actor, &e.Address, &e.Action, &e.ConsentID, &e.Reason, &e.Outcome, &e.Detail, &e.MAC}
}

// AuditEntries returns matching entries, the newest first.
func (r Reader) AuditEntries(f AuditFilter) ([]AuditEntry, error) {
	// Without statistics SQLite cannot know which filter leaves the fewest rows.
	index, where, args := "time", "", []cell{}
	and := func(condition string, arg cell) { where, args = where+" AND "+condition, append(args, arg) }
	if f.Action != "" {
		index = "action"
		and("action = ?", f.Action)
	}
	if f.OperatorID != 0 {
		index = "operator"
		if f.Action != "" && f.Action != "view" {
			index, where = "operator_action", where+" AND action != 'view'" // as the index has it
		}
		and("operator_id = ?", f.OperatorID)
	}
	if f.ConsentID != "" {
		index = "consent"
		and("consent_id = ?", f.ConsentID)
	}
	if !f.From.IsZero() {
		and("at >= ?", millis(f.From))
	}
	if f.Before != 0 {
		and("(at, id) < (SELECT at, id FROM audit_log WHERE id = ?)", f.Before)
	} else if !f.Until.IsZero() {
		and("at < ?", millis(f.Until))
	}
	return many(r, (*AuditEntry).fields,
		selectAudit+`INDEXED BY audit_log_by_`+index+` WHERE 1`+where+` ORDER BY at DESC, id DESC LIMIT +?`, append(args, f.Limit)...)
}

// AuditChain returns entries in the order of the chain, starting at an ID.
func (r Reader) AuditChain(from int64, limit int) ([]AuditEntry, error) {
	return many(r, (*AuditEntry).fields, selectAudit+`WHERE id >= ? ORDER BY id LIMIT +?`, from, limit)
}

// AuditHead returns the last entry's ID and MAC, or ErrNotFound.
func (r Reader) AuditHead() (AuditEntry, error) {
	fields := func(e *AuditEntry) []cell { return []cell{&e.ID, &e.MAC} }
	return one(r, fields, `SELECT id, mac FROM audit_log ORDER BY id DESC LIMIT 1`)
}

// AddAuditEntry inserts an entry.
func (t Tx) AddAuditEntry(e AuditEntry) error {
	return t.exec(`INSERT INTO audit_log VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
		e.ID, millis(e.At), e.OperatorID, e.Actor, e.Address, e.Action, e.ConsentID, e.Reason, e.Outcome, e.Detail, e.MAC)
}

// PruneAudit deletes the entries up to and including an ID.
func (t Tx) PruneAudit(through int64) error {
	return t.exec(`DELETE FROM audit_log WHERE id <= ?`, through)
}

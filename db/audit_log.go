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
	// SealedReason is stored in place of Reason. Format 1 has none.
	SealedReason []byte
}

// AuditFilter picks a page of entries. Zero fields do not filter.
type AuditFilter struct {
	OperatorID  int64
	KeyName     string // of an API key, in place of OperatorID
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
		actor, address, action, consent_id, iif(typeof(reason) = 'blob', '', reason), outcome, detail, mac,
		iif(typeof(reason) = 'blob', reason, NULL)
	FROM audit_log `

func (e *AuditEntry) fields() []cell {
	return []cell{
		&e.ID, moment{&e.At}, &e.OperatorID, &e.Actor, &e.Address, &e.Action,
		&e.ConsentID, &e.Reason, &e.Outcome, &e.Detail, &e.MAC, &e.SealedReason,
	}
}

// AuditEntries returns matching entries, the newest first.
func (r Reader) AuditEntries(f AuditFilter) ([]AuditEntry, error) {
	// Without statistics SQLite cannot know which filter leaves the fewest rows.
	index := "time"
	var where conditions
	if f.Action != "" {
		index = "action"
		where.and("action = ?", f.Action)
	}
	if f.KeyName != "" {
		where.and("actor = ?", f.KeyName)
	}
	if f.OperatorID != 0 || f.KeyName != "" { // a key's entries have the operator 0
		index = "operator"
		if f.Action != "" && f.Action != "view" {
			index = "operator_action"
			where.and("action != 'view'") // as the index has it
		}
		where.and("operator_id = ?", f.OperatorID)
	}
	if f.ConsentID != "" {
		index = "consent"
		where.and("consent_id = ?", f.ConsentID)
	}
	if !f.From.IsZero() {
		where.and("at >= ?", millis(f.From))
	}
	if f.Before != 0 {
		where.and("(at, id) < (SELECT at, id FROM audit_log WHERE id = ?)", f.Before)
	} else if !f.Until.IsZero() {
		where.and("at < ?", millis(f.Until))
	}

	query := selectAudit + `INDEXED BY audit_log_by_` + index + ` WHERE 1` + where.text + ` ORDER BY at DESC, id DESC LIMIT +?`
	return many(r, (*AuditEntry).fields, query, append(where.args, f.Limit)...)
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

const auditBegunFact = "audit log begun"

// NoteAuditBegun stores that the log has had its first entry.
func (t Tx) NoteAuditBegun() error { return t.SetFact(auditBegunFact, []byte("true")) }

// AuditBegun reports whether the log has ever had an entry. Earlier releases did not
// store that fact, so an operator or a stored copy also shows it: each left an entry.
func (r Reader) AuditBegun() (bool, error) {
	return exists(r, `SELECT 1 FROM facts WHERE name = ? UNION ALL SELECT 1 FROM operators UNION ALL SELECT 1 FROM copies`, auditBegunFact)
}

// AddAuditEntry inserts an entry.
func (t Tx) AddAuditEntry(e AuditEntry) error {
	return t.exec(`
		INSERT INTO audit_log (id, at, operator_id, actor, address, action, consent_id, reason, outcome, detail, mac)
		VALUES (?, ?, ?, ?, ?, ?, ?, coalesce(?, ''), ?, ?, ?)`,
		e.ID, millis(e.At), e.OperatorID, e.Actor, e.Address, e.Action, e.ConsentID, e.SealedReason, e.Outcome, e.Detail, e.MAC)
}

// TryAuditEntry inserts an entry and takes it out again. The commit then has the
// same pages to write as for a real one.
func (t Tx) TryAuditEntry(e AuditEntry) error {
	if err := t.AddAuditEntry(e); err != nil {
		return err
	}
	return t.exec(`DELETE FROM audit_log WHERE id = ?`, e.ID)
}

// PruneAudit deletes the entries up to and including an ID.
func (t Tx) PruneAudit(through int64) error {
	return t.exec(`DELETE FROM audit_log WHERE id <= ?`, through)
}

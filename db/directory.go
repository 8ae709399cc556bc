package db

import "time"

// Entry is a row of directory. State and the findings are there for filters, and
// are not read back.
type Entry struct {
	ID           int64
	ConsentID    string
	State        string
	TurnsAt      time.Time
	AskedAt      time.Time
	CheckedAt    time.Time
	UsedAt       time.Time
	LinkedAt     time.Time
	FoundAt      time.Time
	Findings     int
	FindingKinds string
	Rules        string
	Account      string
	Purpose      []byte
	Snapshot     []byte
	Holder       []byte
	Link         []byte
	Withdrawing  bool // not stored here
}

const (
	entryColumns = `
		d.id, d.consent_id, d.turns_at, d.asked_at, d.checked_at, d.used_at, d.linked_at, d.found_at,
		d.rules, d.account, d.purpose, d.snapshot, d.holder, d.link,
		EXISTS (SELECT 1 FROM withdrawals w WHERE w.consent_id = d.consent_id) AS withdrawing`
	selectEntries = `SELECT ` + entryColumns + ` FROM directory d `
)

func (e *Entry) fields() []cell {
	return []cell{
		&e.ID, &e.ConsentID, moment{&e.TurnsAt}, moment{&e.AskedAt}, moment{&e.CheckedAt},
		moment{&e.UsedAt}, moment{&e.LinkedAt}, moment{&e.FoundAt},
		&e.Rules, &e.Account, &e.Purpose, &e.Snapshot, &e.Holder, &e.Link, &e.Withdrawing,
	}
}

// Entry returns a consent's entry, or the zero value.
func (r Reader) Entry(consentID string) (Entry, error) {
	return optional(one(r, (*Entry).fields, selectEntries+`WHERE consent_id = ?`, consentID))
}

// HasAnswer reports whether a consent's entry was made from the call with these times.
func (r Reader) HasAnswer(consentID string, askedAt, checkedAt time.Time) (bool, error) {
	return exists(r, `SELECT 1 FROM directory WHERE consent_id = ? AND asked_at = ? AND checked_at = ?`,
		consentID, millis(askedAt), millis(checkedAt))
}

// Entries returns the entries of those consents that have one, in any order.
func (r Reader) Entries(consentIDs []string) ([]Entry, error) {
	return many(r, (*Entry).fields, selectEntries+`WHERE consent_id IN (SELECT value FROM json_each(?))`, asJSON(consentIDs))
}

// TurnedEntries returns some entries whose state must be worked out again.
func (r Reader) TurnedEntries(now time.Time, limit int) ([]Entry, error) {
	return many(r, (*Entry).fields, selectEntries+`WHERE turns_at > 0 AND turns_at <= ? LIMIT +?`, millis(now), limit)
}

// OutdatedEntries returns the next checked entries that were worked out by other rules.
func (r Reader) OutdatedEntries(rules string, after int64, limit int) ([]Entry, error) {
	return many(r, (*Entry).fields, selectEntries+`WHERE id > ? AND snapshot IS NOT NULL AND rules != ? ORDER BY id LIMIT +?`, after, rules, limit)
}

// Unjudged is stored as an entry's rules when a command with other rules has fetched its record.
// The portal then works out the snapshot from the stored copy.
const Unjudged = "unjudged"

// UnjudgedEntries returns some of those entries.
func (r Reader) UnjudgedEntries(limit int) ([]Entry, error) {
	return many(r, (*Entry).fields, selectEntries+`WHERE rules = '`+Unjudged+`' LIMIT +?`, limit)
}

// NewlyFoundEntries returns the entries that got a finding after a time, and no
// complaint since. The latest comes first.
func (r Reader) NewlyFoundEntries(after time.Time, limit int) ([]Entry, error) {
	return many(r, (*Entry).fields, selectEntries+`
		WHERE found_at > ? AND found_at > 0 AND findings > 0 AND NOT EXISTS (
			SELECT 1 FROM request_consents c JOIN requests r USING (reference)
			WHERE c.consent_id = d.consent_id AND r.kind = 'complaint' AND r.received_at >= d.found_at)
		ORDER BY found_at DESC LIMIT +?`, millis(after), limit)
}

// ConsentsInAnyCase returns the known IDs that equal one apart from letter case.
func (r Reader) ConsentsInAnyCase(consentID string) ([]string, error) {
	return many(r, single[string], `SELECT consent_id FROM directory WHERE consent_id = ? COLLATE NOCASE LIMIT 10`, consentID)
}

// PutKnowledge stores every part of an entry except its link, and returns the entry's ID.
func (t Tx) PutKnowledge(e Entry) (int64, error) {
	args := []cell{
		e.ConsentID, e.State, millis(e.TurnsAt), millis(e.CheckedAt), millis(e.UsedAt),
		e.Findings, e.Account, e.Purpose, e.Snapshot,
		millis(e.AskedAt), millis(e.FoundAt), e.FindingKinds, e.Rules, e.Holder,
	}
	if e.ID == 0 {
		return t.insert(`
			INSERT INTO directory (consent_id, state, turns_at, checked_at, used_at, findings, account, purpose, snapshot,
				asked_at, found_at, finding_kinds, rules, holder)
			VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`, args...)
	}
	return e.ID, t.execOne(`
		UPDATE directory
		SET state = ?2, turns_at = ?3, checked_at = ?4, used_at = ?5, findings = ?6, account = ?7, purpose = ?8, snapshot = ?9,
			asked_at = ?10, found_at = ?11, finding_kinds = ?12, rules = ?13, holder = ?14
		WHERE consent_id = ?1`, args...)
}

// PutLink stores an entry's link, and returns the entry's ID.
func (t Tx) PutLink(e Entry) (int64, error) {
	if e.ID == 0 {
		return t.insert(`INSERT INTO directory (consent_id, link, linked_at) VALUES (?, ?, ?)`, e.ConsentID, e.Link, millis(e.LinkedAt))
	}
	return e.ID, t.execOne(`UPDATE directory SET link = ?, linked_at = ? WHERE id = ?`, e.Link, millis(e.LinkedAt), e.ID)
}

// SetEntryState stores a state that was worked out again.
func (t Tx) SetEntryState(id int64, state string, turnsAt time.Time) error {
	return t.exec(`UPDATE directory SET state = ?, turns_at = ? WHERE id = ?`, state, millis(turnsAt), id)
}

// TouchEntry notes that a consent was used.
func (t Tx) TouchEntry(consentID string, at time.Time) error {
	return t.exec(`UPDATE directory SET used_at = ? WHERE consent_id = ?`, millis(at), consentID)
}

// DeleteEntry deletes an entry with its search terms.
func (t Tx) DeleteEntry(id int64) error {
	return t.exec(`DELETE FROM directory WHERE id = ?`, id)
}

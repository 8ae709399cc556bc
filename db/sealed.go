package db

import (
	"cmp"
	"slices"
	"strings"
)

// SealedColumn is a column whose values are sealed with secret.key.
type SealedColumn struct {
	table, column string
	key           []string // the columns that name a row
	only          string   // a condition, where not every value is sealed
	// A value is bound to a label and to some columns. These are set where they
	// are not the column's own name, and key.
	label   string
	boundTo []string
}

// SealedColumns lists them all, for verifying and for changing the key.
var SealedColumns = []SealedColumn{
	{table: "audit_log", column: "reason", key: []string{"id"}, only: "typeof(reason) = 'blob'"},
	{table: "batches", column: "reason", key: []string{"id"}},
	{table: "copies", column: "body", key: []string{"consent_id"}},
	{table: "deliveries", column: "payload", key: []string{"id"}},
	{table: "directory", column: "holder", key: []string{"consent_id"}},
	{table: "directory", column: "link", key: []string{"consent_id"}},
	{table: "directory", column: "snapshot", key: []string{"consent_id"}},
	{table: "facts", column: "value", key: []string{"name"}, only: "name IN ('audit anchor', 'earlier keys')"},
	{table: "imports", column: "file", key: []string{"id"}},
	{table: "imports", column: "layout", key: []string{"id"}},
	{table: "list_rows", column: "cell", key: []string{"list_id", "position"}},
	{table: "list_rows", column: "result", key: []string{"list_id", "position"}, boundTo: []string{"list_id", "consent_id"}},
	{table: "lists", column: "source", key: []string{"id"}},
	{table: "operators", column: "code_secret", key: []string{"id"}},
	{table: "request_consents", column: "closing_reason", key: []string{"reference", "consent_id"}},
	{table: "request_consents", column: "owner", key: []string{"reference", "consent_id"}},
	{table: "request_notes", column: "text", key: []string{"reference", "position"}},
	{table: "requests", column: "reason", key: []string{"reference"}},
	{table: "requests", column: "ticket", key: []string{"reference"}},
	{table: "saved_lookups", column: "note", key: []string{"operator_id", "consent_id"}},
	{table: "unfiled", column: "watch_snapshot", key: []string{"consent_id"}, label: "watches.snapshot"},
	{table: "visits", column: "snapshot", key: []string{"operator_id", "consent_id"}},
	{table: "withdrawal_requests", column: "reason", key: []string{"consent_id", "operator_id"}},
}

func (c SealedColumn) String() string { return c.table + "." + c.column }

// SealedValue is one value of such a column.
type SealedValue struct {
	Place []string // what it is bound to
	Key   []string // of its row
	Value []byte
}

// EachSealed calls visit for every value of a column, until it fails. In a
// transaction, visit may replace the value.
func (r Reader) EachSealed(c SealedColumn, visit func(SealedValue) error) error {
	boundTo := c.boundTo
	if boundTo == nil {
		boundTo = c.key
	}
	fields := func(v *SealedValue) []cell {
		v.Place = make([]string, 1+len(boundTo))
		v.Place[0] = cmp.Or(c.label, c.String())
		v.Key = make([]string, len(c.key))
		cells := []cell{&v.Value}
		for i := range boundTo {
			cells = append(cells, &v.Place[1+i])
		}
		for i := range c.key {
			cells = append(cells, &v.Key[i])
		}
		return cells
	}
	columns := strings.Join(slices.Concat([]string{c.column}, boundTo, c.key), ", ")
	where := cmp.Or(c.only, c.column+" IS NOT NULL")
	return each(r, fields, visit, `SELECT `+columns+` FROM `+c.table+` WHERE `+where)
}

// ReplaceSealed stores a value in place of the one that EachSealed gave.
func (t Tx) ReplaceSealed(c SealedColumn, v SealedValue) error {
	args := []cell{v.Value}
	for _, part := range v.Key {
		args = append(args, part)
	}
	where := strings.Join(c.key, " = ? AND ") + " = ?"
	return t.execOne(`UPDATE `+c.table+` SET `+c.column+` = ? WHERE `+where, args...)
}

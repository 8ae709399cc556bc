package db

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"sync"
	"time"
)

// Reader runs queries for one caller.
type Reader struct {
	ctx   context.Context
	stmts *statements
}

// Tx is a Reader inside a transaction, which can also write.
type Tx struct{ Reader }

// Every query is short, so none is worth the goroutine that the driver would
// start to be able to interrupt it.
func newReader(ctx context.Context, stmts *statements) Reader {
	return Reader{context.WithoutCancel(ctx), stmts}
}

// statements prepares each query once. Queries are built from constants alone,
// so their number is bounded.
type statements struct {
	on interface {
		PrepareContext(context.Context, string) (*sql.Stmt, error)
	}
	prepared sync.Map // query → *sql.Stmt
}

func (r Reader) prepare(query string) (*sql.Stmt, error) {
	known, ok := r.stmts.prepared.Load(query)
	if !ok {
		stmt, err := r.stmts.on.PrepareContext(r.ctx, query)
		if err != nil {
			return nil, err
		}
		if known, ok = r.stmts.prepared.LoadOrStore(query, stmt); ok {
			_ = stmt.Close()
		}
	}
	return known.(*sql.Stmt), nil
}

func (s *statements) close() (err error) {
	for _, stmt := range s.prepared.Range {
		err = errors.Join(err, stmt.(*sql.Stmt).Close())
	}
	return err
}

// cell is an argument or a destination, as database/sql wants them.
type cell = any

// each calls visit for every row, until it fails. fields points at the parts of
// a T, in column order.
func each[T any](r Reader, fields func(*T) []cell, visit func(T) error, query string, args ...cell) error {
	stmt, err := r.prepare(query)
	if err != nil {
		return err
	}
	rows, err := stmt.QueryContext(r.ctx, args...)
	if err != nil {
		return err
	}
	defer rows.Close()

	var row T
	destinations := fields(&row)
	for rows.Next() {
		if err := rows.Scan(destinations...); err != nil {
			return err
		}
		if err := visit(row); err != nil {
			return err
		}
	}
	return rows.Err()
}

// many returns every row.
func many[T any](r Reader, fields func(*T) []cell, query string, args ...cell) ([]T, error) {
	var all []T
	keep := func(row T) error {
		all = append(all, row)
		return nil
	}
	if err := each(r, fields, keep, query, args...); err != nil {
		return nil, err
	}
	return all, nil
}

// one returns the first row, or ErrNotFound.
func one[T any](r Reader, fields func(*T) []cell, query string, args ...cell) (T, error) {
	all, err := many(r, fields, query, args...)
	if len(all) == 0 {
		var none T
		if err == nil {
			err = ErrNotFound
		}
		return none, err
	}
	return all[0], nil
}

// optional turns ErrNotFound into the zero value.
func optional[T any](row T, err error) (T, error) {
	if errors.Is(err, ErrNotFound) {
		err = nil
	}
	return row, err
}

func single[T string | int | int64 | []byte](value *T) []cell { return []cell{value} }

func count(r Reader, query string, args ...cell) (int, error) {
	return one(r, single[int], query, args...)
}

func exists(r Reader, query string, args ...cell) (bool, error) {
	n, err := count(r, `SELECT EXISTS (`+query+`) AS found`, args...) // unnamed, the column would be named by the whole query
	return n > 0, err
}

// asJSON makes one argument of a list, for json_each.
func asJSON[T string | int64](list []T) string {
	text, _ := json.Marshal(list) // never fails for these types
	return string(text)
}

// conditions gathers the parts of a WHERE clause.
type conditions struct {
	text string
	args []cell
}

func (c *conditions) and(condition string, args ...cell) {
	c.text += " AND " + condition
	c.args = append(c.args, args...)
}

func (t Tx) run(query string, args ...cell) (sql.Result, error) {
	stmt, err := t.prepare(query)
	if err != nil {
		return nil, err
	}
	return stmt.ExecContext(t.ctx, args...)
}

// insert returns the new row's ID.
func (t Tx) insert(query string, args ...cell) (int64, error) {
	result, err := t.run(query, args...)
	if err != nil {
		return 0, err
	}
	return result.LastInsertId()
}

// change returns how many rows the statement touched.
func (t Tx) change(query string, args ...cell) (int, error) {
	result, err := t.run(query, args...)
	if err != nil {
		return 0, err
	}
	n, err := result.RowsAffected()
	return int(n), err
}

// changeEach runs statements that take the same argument, and returns how many rows they touched.
func (t Tx) changeEach(arg cell, statements ...string) (total int, err error) {
	for _, statement := range statements {
		n, err := t.change(statement, arg)
		if err != nil {
			return 0, err
		}
		total += n
	}
	return total, nil
}

func (t Tx) exec(query string, args ...cell) error {
	_, err := t.run(query, args...)
	return err
}

// execOne returns ErrNotFound if the statement touched no row.
func (t Tx) execOne(query string, args ...cell) error {
	n, err := t.change(query, args...)
	if err == nil && n == 0 {
		return ErrNotFound
	}
	return err
}

// millis is how a time is stored. The zero time is 0.
func millis(t time.Time) int64 {
	if t.IsZero() {
		return 0
	}
	return t.UnixMilli()
}

// moment scans what millis stored. NULL is the zero time.
type moment struct{ *time.Time }

func (m moment) Scan(value cell) error {
	n, ok := value.(int64)
	switch {
	case !ok && value != nil:
		return fmt.Errorf("a time is stored as %T", value)
	case n == 0:
		*m.Time = time.Time{}
	default:
		*m.Time = time.UnixMilli(n)
	}
	return nil
}

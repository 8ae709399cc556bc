// Package db owns the SQLite database: its migrations, its one writer, and all
// SQL, in one file per table. It stores sealed values without opening them.
package db

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	_ "modernc.org/sqlite" // the driver
)

// ErrNotFound means that no row matched.
var ErrNotFound = errors.New("not found")

const (
	readOptions  = "mode=ro&_pragma=busy_timeout(5000)"
	writeOptions = "_txlock=immediate&_pragma=busy_timeout(5000)&_pragma=journal_mode(WAL)&_pragma=synchronous(FULL)" +
		"&_pragma=foreign_keys(1)&_pragma=secure_delete(1)&_pragma=temp_store(MEMORY)"
)

// DB is an open database. It is safe for concurrent use, also beside other
// processes.
type DB struct {
	readers *sql.DB
	reads   *statements
	writer  *writer
}

// Open opens or creates a database and brings it up to date. One written by a
// newer version is refused untouched.
func Open(ctx context.Context, path string) (*DB, error) {
	// SQLite would let everyone read a new file. Its side files copy this mode.
	if err := createPrivate(path); err != nil && !errors.Is(err, os.ErrExist) {
		return nil, err
	}
	readers, err := connect(path, readOptions)
	if err != nil {
		return nil, err
	}
	conns := max(4, runtime.GOMAXPROCS(0))
	readers.SetMaxOpenConns(conns)
	readers.SetMaxIdleConns(conns)

	w, err := openWriter(ctx, path, readers)
	if err != nil {
		return nil, errors.Join(fmt.Errorf("opening %s: %w", path, err), readers.Close())
	}
	return &DB{readers: readers, reads: &statements{on: readers}, writer: w}, nil
}

func createPrivate(path string) error {
	file, err := os.OpenFile(filepath.Clean(path), os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600)
	if err != nil {
		return err
	}
	return file.Close()
}

func connect(path, options string) (*sql.DB, error) {
	abs, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	uri := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(abs), "/"), RawQuery: options}
	return sql.Open("sqlite", uri.String())
}

// Close waits for the writes under way, and closes the database.
func (d *DB) Close() error {
	// The writer goes last, so that it can fold the write-ahead log into the file.
	return errors.Join(d.readers.Close(), d.writer.close())
}

// Read returns a reader of what has been committed.
func (d *DB) Read(ctx context.Context) Reader { return newReader(ctx, d.reads) }

// Ping reports whether the database answers a query.
func (d *DB) Ping(ctx context.Context) error {
	_, err := count(d.Read(ctx), `SELECT count(*) FROM facts`)
	return err
}

// Backup writes a consistent copy to a new file, without holding up writers.
func (d *DB) Backup(ctx context.Context, path string) error {
	if err := createPrivate(path); err != nil {
		return err
	}
	abs, err := filepath.Abs(path)
	if err == nil {
		_, err = d.readers.ExecContext(ctx, `VACUUM INTO ?`, abs)
	}
	if err == nil {
		err = syncFile(abs)
	}
	if err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}

func syncFile(path string) error {
	file, err := os.OpenFile(filepath.Clean(path), os.O_RDWR, 0)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}

// Scrub empties the write-ahead log, where deleted rows linger.
func (d *DB) Scrub(ctx context.Context) error {
	_, err := d.writer.pool.ExecContext(ctx, `PRAGMA wal_checkpoint(TRUNCATE)`)
	return err
}

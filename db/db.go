// Package db owns the SQLite database: its migrations, its one writer, and all
// SQL, in one file per table. It stores sealed values without opening them.
//
// It is not for other programs: its API may change in any release.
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
)

// ErrNotFound means that no row matched.
var ErrNotFound = errors.New("not found")

const (
	readOptions  = "mode=ro&_pragma=busy_timeout(5000)&_pragma=cache_size(-500)" // any write empties a reader's cache
	writeOptions = "_txlock=immediate&_pragma=busy_timeout(5000)&_pragma=journal_mode(WAL)&_pragma=synchronous(FULL)" +
		"&_pragma=foreign_keys(1)&_pragma=secure_delete(1)&_pragma=temp_store(MEMORY)" +
		"&_pragma=journal_size_limit(33554432)" +
		"&_pragma=wal_autocheckpoint(4000)" // pages. Views change the same few, which each checkpoint copies again
)

// DB is an open database. It is safe for concurrent use, also beside other
// processes.
type DB struct {
	readers *sql.DB
	reads   *statements
	writer  *writer // nil after OpenToRead
}

// Open opens or creates a database and brings it up to date. One written by a
// newer version is refused untouched.
func Open(ctx context.Context, path string) (*DB, error) { return openWith(ctx, path, migrate) }

// OpenOlder opens a database of an older format as it is. Only the audit log, the
// facts and Backup can be used.
func OpenOlder(ctx context.Context, path string) (*DB, error) {
	return openWith(ctx, path, func(context.Context, *sql.DB, *sql.DB) error { return nil })
}

// preparation is what is done to a database before it is used.
type preparation func(ctx context.Context, readers, writer *sql.DB) error

func openWith(ctx context.Context, path string, prepare preparation) (*DB, error) {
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

	w, err := openWriter(ctx, path, readers, prepare)
	if err != nil {
		return nil, errors.Join(fmt.Errorf("opening %s: %w", path, err), readers.Close())
	}
	return &DB{readers: readers, reads: &statements{on: readers}, writer: w}, nil
}

// OpenToRead opens a database where Open cannot, on a disk that is too full for
// SQLite's side files. It keeps other processes out, and does not migrate.
func OpenToRead(ctx context.Context, path string) (*DB, error) {
	readers, err := connect(path, "mode=rw&_pragma=locking_mode(EXCLUSIVE)&_pragma=temp_store(MEMORY)")
	if err != nil {
		return nil, err
	}
	readers.SetMaxOpenConns(1)

	d := &DB{readers: readers, reads: &statements{on: readers}}
	if err := d.Ping(ctx); err != nil {
		return nil, errors.Join(err, readers.Close())
	}
	return d, nil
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
	if d.writer == nil {
		return d.readers.Close()
	}
	// The writer goes last, so that it can fold the write-ahead log into the file.
	return errors.Join(d.readers.Close(), d.writer.close())
}

// Read returns a reader of what has been committed.
func (d *DB) Read(ctx context.Context) Reader { return newReader(ctx, d.reads) }

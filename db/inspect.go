package db

import (
	"context"
	"errors"
	"fmt"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// Format says how a database's format stands to this version's.
type Format int

// The formats. A newer one is refused when it is opened.
const (
	Unwritten Format = iota
	Older
	Current
)

// FormatOf reads the format of an existing database, and changes nothing.
func FormatOf(ctx context.Context, path string) (Format, error) {
	readers, err := connect(path, readOptions)
	if err != nil {
		return 0, err
	}
	defer readers.Close()

	version, err := schemaVersion(ctx, readers)
	if err != nil {
		return 0, fmt.Errorf("opening %s: %w", path, err)
	}
	files, err := migrations.ReadDir("migrations")
	switch {
	case err != nil || version == 0:
		return Unwritten, err
	case version < int64(len(files)):
		return Older, nil
	}
	return Current, nil
}

// InUse reports whether any other connection has a database open. It also sees
// programs that know nothing of the data folder's locks.
func InUse(ctx context.Context, path string) (bool, error) {
	alone, err := connect(path, "mode=rw&_pragma=locking_mode(EXCLUSIVE)")
	if err != nil {
		return false, err
	}
	defer alone.Close()

	_, err = alone.ExecContext(ctx, `BEGIN EXCLUSIVE; ROLLBACK`)
	if resultCode(err) == sqlite3.SQLITE_BUSY {
		return true, nil
	}
	return false, err
}

// IsDiskFault reports whether an error is SQLite's for a disk that takes no writes.
func IsDiskFault(err error) bool {
	code := resultCode(err)
	return code == sqlite3.SQLITE_FULL || code == sqlite3.SQLITE_IOERR
}

// IsDamage reports whether an error is SQLite's for a file that it cannot make sense of.
func IsDamage(err error) bool {
	code := resultCode(err)
	return code == sqlite3.SQLITE_CORRUPT || code == sqlite3.SQLITE_NOTADB
}

// resultCode returns SQLite's primary result code, or 0 for any other error.
func resultCode(err error) int {
	if failure, ok := errors.AsType[*sqlite.Error](err); ok {
		return failure.Code() & 0xff
	}
	return 0
}

package db

import (
	"context"
	"errors"
	"os"
	"path/filepath"
)

// Ping reports whether the database answers a query.
func (d *DB) Ping(ctx context.Context) error {
	_, err := count(d.Read(ctx), `SELECT count(*) FROM facts`)
	return err
}

// Faults returns what SQLite finds wrong with the file, and with the references
// between its rows.
func (d *DB) Faults(ctx context.Context) ([]string, error) {
	r := d.Read(ctx)
	faults, err := many(r, single[string], `SELECT integrity_check FROM pragma_integrity_check WHERE integrity_check != 'ok' LIMIT 20`)
	if err != nil || len(faults) > 0 {
		return faults, err
	}
	return many(r, single[string], `
		SELECT DISTINCT 'a row of ' || "table" || ' refers to a missing row of ' || parent FROM pragma_foreign_key_check`)
}

// Backup writes a consistent copy to a new file, without holding up writers.
func (d *DB) Backup(ctx context.Context, path string) error {
	abs, err := filepath.Abs(path)
	if err != nil {
		return err
	}
	if err := createPrivate(path); err != nil {
		return err
	}
	if _, err := d.readers.ExecContext(ctx, `VACUUM INTO ?`, abs); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	if err := syncFile(abs); err != nil {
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

// Scrub tries to empty the write-ahead log, where deleted rows linger. A reader
// that is under way, such as a backup, prevents that.
func (d *DB) Scrub(ctx context.Context) (done bool, err error) {
	if d.writer == nil {
		return false, errReadOnly
	}
	conn, err := d.writer.pool.Conn(ctx)
	if err != nil {
		return false, err
	}
	defer conn.Close()

	// Writers wait for as long as this does.
	if _, err := conn.ExecContext(ctx, `PRAGMA busy_timeout = 50`); err != nil {
		return false, err
	}
	var busy, frames, copied int
	err = conn.QueryRowContext(ctx, `PRAGMA wal_checkpoint(TRUNCATE)`).Scan(&busy, &frames, &copied)
	return err == nil && busy == 0, err
}

// Package datafolder owns the folder that holds the database and its key: opening
// the two together, who may use them at once, checking them, and changing the key.
package datafolder

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/keyring"
)

// The names in the folder.
const (
	DatabaseFile = "consentdesk.db"
	KeyFile      = "secret.key"
	DemoFolder   = "demo"
	// unfinishedFile stands while a new database has no key yet, so that a crash
	// then does not look like a database that was emptied.
	unfinishedFile = "consentdesk.new"
)

// Use is what a process wants the folder for.
type Use int

// The uses.
const (
	Write      Use = iota // beside any other process, making the database if there is none
	ReadOrMake            // like Write, and also on a full disk
	Serve                 // like Write, but beside no other portal
	Change                // like Write, but the database must exist
	Read                  // like Change, and also on a full disk
	ReadAsItIs            // like Read, without an upgrade: for the audit log and backups
	Alone                 // like Change, beside nothing
)

func (u Use) mayMake() bool { return u == Write || u == ReadOrMake || u == Serve }

func (u Use) onlyReads() bool { return u == ReadOrMake || u == Read || u == ReadAsItIs }

// Folder is an open data folder.
type Folder struct {
	DB   *db.DB
	Keys *keyring.Keyring
	// These say what opening did to the database.
	Made, Upgraded bool

	dir   string
	locks []*flock.Flock
}

func (f *Folder) path(name string) string { return filepath.Join(f.dir, name) }

// Open opens a data folder, and upgrades its database.
func Open(ctx context.Context, dir string, use Use) (*Folder, error) {
	f := &Folder{dir: dir}
	// A mistyped folder must not pass for an empty database.
	if _, err := os.Stat(f.path(DatabaseFile)); err != nil && !use.mayMake() {
		return nil, fmt.Errorf("no database in CONSENTDESK_DATA_DIR: %w", err)
	}
	if err := makePrivate(dir); err != nil {
		return nil, fmt.Errorf("CONSENTDESK_DATA_DIR cannot be used: %w", err)
	}
	if err := f.open(ctx, use); err != nil {
		return nil, errors.Join(explain(err), f.Close())
	}
	return f, nil
}

// explain puts a likely cause to SQLite's own words.
func explain(err error) error {
	switch {
	case db.IsDiskFault(err):
		return fmt.Errorf("the disk takes no writes, and may be full: %w", err)
	case db.IsDamage(err):
		return fmt.Errorf("the data is damaged; restore a backup: %w", err)
	}
	return err
}

func (f *Folder) open(ctx context.Context, use Use) error {
	if err := f.lock(use); err != nil {
		return err
	}
	opening, err := f.waitToOpen(ctx)
	if err != nil {
		return err
	}
	defer opening.Close()

	if err := f.noteIfNew(); err != nil {
		return err
	}
	path := f.path(DatabaseFile)
	f.DB, err = f.openDatabase(ctx, use)
	if use.onlyReads() && db.IsDiskFault(err) {
		f.DB, err = db.OpenToRead(ctx, path)
	}
	if err != nil {
		return withOwner(path, err)
	}

	if err := f.openKey(ctx); err != nil {
		return err
	}
	if f.Made {
		return os.Remove(f.path(unfinishedFile))
	}
	return nil
}

// openDatabase keeps a command from upgrading the database under an older portal,
// which holds none of the folder's locks.
func (f *Folder) openDatabase(ctx context.Context, use Use) (*db.DB, error) {
	path := f.path(DatabaseFile)
	if f.Made {
		return db.Open(ctx, path)
	}
	format, err := db.FormatOf(ctx, path)
	if err != nil {
		return nil, err
	}
	if format == db.Older && use == ReadAsItIs {
		return db.OpenOlder(ctx, path)
	}

	if format == db.Older && use != Serve {
		inUse, err := db.InUse(ctx, path)
		if err != nil {
			return nil, err
		}
		if inUse {
			return nil, fmt.Errorf("%s needs an upgrade, but an older portal or another program is using it; stop it first", path)
		}
	}
	f.Upgraded = format == db.Older
	return db.Open(ctx, path)
}

// noteIfNew sets Made. It refuses an emptied database before SQLite can touch it.
func (f *Folder) noteIfNew() error {
	info, err := os.Stat(f.path(DatabaseFile))
	switch {
	case errors.Is(err, os.ErrNotExist):
	case err != nil:
		return err
	case info.Size() > 0 || exists(f.path(unfinishedFile)):
		f.Made = exists(f.path(unfinishedFile))
		return nil
	case exists(f.path(KeyFile)):
		return f.emptied()
	}
	f.Made = true
	return os.WriteFile(f.path(unfinishedFile), nil, 0o600)
}

func (f *Folder) emptied() error {
	return fmt.Errorf("%s is empty, but %s shows that it once held data; restore it from your backup, or remove it to start anew",
		f.path(DatabaseFile), KeyFile)
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// Close closes the database, and lets other processes in.
func (f *Folder) Close() error {
	var err error
	if f.DB != nil {
		err = f.DB.Close()
	}
	for _, lock := range f.locks {
		err = errors.Join(err, lock.Close())
	}
	return err
}

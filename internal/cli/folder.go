package cli

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/keyring"
)

const (
	databaseFile = "consentdesk.db"
	keyFile      = "secret.key"
	demoFolder   = "demo"
	keyCheckFact = "key check"
)

// openFolder opens or creates a data folder.
func openFolder(ctx context.Context, dir string) (*db.DB, *keyring.Keyring, error) {
	if err := makePrivate(dir); err != nil {
		return nil, nil, fmt.Errorf("CONSENTDESK_DATA_DIR cannot be used: %w", err)
	}
	d, err := db.Open(ctx, filepath.Join(dir, databaseFile))
	if err != nil {
		return nil, nil, cmp.Or(notOwner(filepath.Join(dir, databaseFile)), err)
	}
	keys, err := openKey(ctx, d, filepath.Join(dir, keyFile))
	if err != nil {
		return nil, nil, errors.Join(err, d.Close())
	}
	return d, keys, nil
}

// notOwner names a cause that SQLite reports only as "unable to open".
func notOwner(path string) error {
	file, err := os.OpenFile(filepath.Clean(path), os.O_RDWR, 0)
	if errors.Is(err, os.ErrPermission) {
		return fmt.Errorf("%w; the data folder and its files must belong to the user who runs this", err)
	}
	_ = file.Close() // harmless on nil
	return nil
}

// makePrivate also mends the modes of files that were restored by copying. It
// leaves a folder's own mode alone if other things live there.
func makePrivate(dir string) error {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	// A mode that cannot be changed, as on a mounted secret, is the admin's choice.
	others := slices.DeleteFunc(entries, func(entry os.DirEntry) bool {
		ours := strings.HasPrefix(entry.Name(), databaseFile) || entry.Name() == keyFile
		if info, err := entry.Info(); ours && err == nil && info.Mode().IsRegular() {
			_ = os.Chmod(filepath.Join(dir, entry.Name()), info.Mode().Perm()&0o600)
		}
		return ours || entry.Name() == demoFolder
	})
	if len(others) == 0 {
		_ = os.Chmod(dir, 0o700) //nolint:gosec // a folder needs its search bit
	}
	return nil
}

// openKey makes a key only for a database that has never had one.
func openKey(ctx context.Context, d *db.DB, path string) (*keyring.Keyring, error) {
	check, err := d.Read(ctx).Fact(keyCheckFact)
	if err != nil {
		return nil, err
	}
	keys, err := keyring.Load(path)
	if errors.Is(err, os.ErrNotExist) {
		if check != nil {
			return nil, fmt.Errorf("%s is missing, and the database cannot be read without it; restore it from your backup (no data was touched)", path)
		}
		keys, err = keyring.Create(path)
	}
	switch {
	case err != nil:
		return nil, err
	case check == nil:
		return keys, d.Write(ctx, func(tx db.Tx) error { return tx.SetFact(keyCheckFact, keys.Hash(keyCheckFact)) })
	case !bytes.Equal(check, keys.Hash(keyCheckFact)):
		return nil, fmt.Errorf("%s is not the key that this database was written with; restore the right one (no data was touched)", path)
	}
	return keys, nil
}

// requireDatabase keeps a mistyped folder from passing for an empty database.
func requireDatabase(dir string) error {
	if _, err := os.Stat(filepath.Join(dir, databaseFile)); err != nil {
		return fmt.Errorf("no database in CONSENTDESK_DATA_DIR: %w", err)
	}
	return nil
}

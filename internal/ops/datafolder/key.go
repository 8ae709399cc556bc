package datafolder

import (
	"context"
	"crypto/hmac"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/keyring"
)

const (
	keyCheckFact    = "key check"
	earlierKeysFact = "earlier keys"
	// nextSuffix marks the key that a rotation is changing to.
	nextSuffix = ".new"
)

var earlierKeysPlace = keyring.Place{"facts.value", earlierKeysFact}

func fits(keys *keyring.Keyring, check []byte) bool {
	return hmac.Equal(check, keys.Hash(keyCheckFact))
}

// keyPath follows a link, so that a rotation replaces the key and not the link.
func (f *Folder) keyPath() string {
	path := f.path(KeyFile)
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}

// openKey makes a key only for a database that has never had one.
func (f *Folder) openKey(ctx context.Context) error {
	r := f.DB.Read(ctx)
	check, err := r.Fact(keyCheckFact)
	if err != nil {
		return fmt.Errorf("reading %s: %w", f.path(DatabaseFile), err)
	}
	if check == nil {
		return f.firstKey(ctx)
	}

	keys, err := f.loadKey(check)
	if err != nil {
		return err
	}
	sealed, err := r.Fact(earlierKeysFact)
	if err != nil {
		return err
	}
	earlier, err := keyring.OpenJSON[[]keyring.Earlier](keys, earlierKeysPlace, sealed)
	if err != nil {
		return err
	}
	f.Keys = keys.After(earlier)
	return nil
}

func (f *Folder) firstKey(ctx context.Context) error {
	keys, err := keyring.Load(f.keyPath())
	if errors.Is(err, os.ErrNotExist) {
		keys, err = keyring.Create(f.keyPath())
	} else if !f.Made {
		return f.emptied()
	}
	if err != nil {
		return err
	}
	f.Keys = keys
	return f.DB.Write(ctx, func(tx db.Tx) error { return tx.SetFact(keyCheckFact, keys.Hash(keyCheckFact)) })
}

// loadKey also finishes a rotation that was cut off after its commit.
func (f *Folder) loadKey(check []byte) (*keyring.Keyring, error) {
	path := f.keyPath()
	if next, err := keyring.Load(path + nextSuffix); err == nil && fits(next, check) {
		_ = promote(path) // if it cannot be renamed, it serves where it is
		return next, nil
	}

	keys, err := keyring.Load(path)
	switch {
	case errors.Is(err, os.ErrNotExist):
		return nil, fmt.Errorf("%s is missing, and the database cannot be read without it; restore it from your backup (no data was touched)", path)
	case err != nil:
		return nil, err
	case !fits(keys, check):
		return nil, fmt.Errorf("%s is not the key that this database was written with; restore the right one (no data was touched)", path)
	}
	return keys, nil
}

// promote puts the next key in the key's place.
func promote(path string) error {
	if err := os.Rename(path+nextSuffix, path); err != nil {
		return err
	}
	return syncFolder(filepath.Dir(path))
}

// syncFolder makes a new name last through a power cut, where the system can.
func syncFolder(dir string) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	folder, err := os.Open(filepath.Clean(dir))
	if err != nil {
		return err
	}
	return errors.Join(folder.Sync(), folder.Close())
}

package datafolder

import (
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/keyring"
)

// Rotation says what Rotate did.
type Rotation struct {
	Old, New ed25519.PublicKey
	Resealed int
	Damaged  int // values that did not open, and were left as they are
}

// Rotate replaces the key of a folder that was opened Alone, after which Keys is
// out of date. The new key is on disk before the one transaction that uses it, and
// takes the old one's name after. So whenever it is cut off, one of the two fits.
func (f *Folder) Rotate(ctx context.Context, by audit.Actor, now func() time.Time) (Rotation, error) {
	path := f.keyPath()
	if inUse, err := keyring.Load(path + nextSuffix); err == nil && inUse.PublicKey().Equal(f.Keys.PublicKey()) {
		return Rotation{}, fmt.Errorf("the last rotation is not finished: move %s%s to %[1]s first", path, nextSuffix)
	}
	if err := os.Remove(path + nextSuffix); err != nil && !errors.Is(err, os.ErrNotExist) {
		return Rotation{}, err
	}
	next, err := keyring.Create(path + nextSuffix)
	if err != nil {
		return Rotation{}, err
	}
	if err := syncFolder(filepath.Dir(path)); err != nil {
		return Rotation{}, err
	}

	done := Rotation{Old: f.Keys.PublicKey(), New: next.PublicKey()}
	if err := f.DB.Write(ctx, func(tx db.Tx) error { return f.changeKey(tx, next, by, now, &done) }); err != nil {
		return Rotation{}, err
	}
	if err := promote(path); err != nil {
		return done, fmt.Errorf("the data is sealed with %s%s, which could not be renamed; keep that file: %w", path, nextSuffix, err)
	}
	// What the old key sealed must not linger in the write-ahead log.
	_, err = f.DB.Scrub(ctx)
	return done, err
}

func (f *Folder) changeKey(tx db.Tx, next *keyring.Keyring, by audit.Actor, now func() time.Time, done *Rotation) error {
	unobserved := func(time.Duration, bool) {}
	head, err := audit.New(f.DB, f.Keys, now, unobserved).HeadIn(tx.Reader)
	if err != nil {
		return err
	}
	earlier := append(slices.Clone(f.Keys.Earlier()), f.Keys.Retire(head.ID, now()))
	next = next.After(earlier)

	for _, column := range db.SealedColumns {
		if err := f.reseal(tx, column, next, done); err != nil {
			return fmt.Errorf("sealing %s anew: %w", column, err)
		}
	}
	if err := tx.Rehash(next.Rehash); err != nil {
		return err
	}
	if err := tx.DeleteAllTokens(); err != nil {
		return err
	}

	sealed, err := keyring.SealJSON(next, earlierKeysPlace, earlier)
	if err != nil {
		return err
	}
	if err := tx.SetFact(earlierKeysFact, sealed); err != nil {
		return err
	}
	if err := tx.SetFact(keyCheckFact, next.Hash(keyCheckFact)); err != nil {
		return err
	}
	// This entry ties the old ones down: whoever has only the old key cannot redo it.
	return audit.New(f.DB, next, now, unobserved).Append(tx, by, audit.Event{Action: audit.Command, Detail: "key rotate"})
}

func (f *Folder) reseal(tx db.Tx, column db.SealedColumn, next *keyring.Keyring, done *Rotation) error {
	return tx.EachSealed(column, func(v db.SealedValue) error {
		plain, err := f.Keys.Open(v.Place, v.Value)
		if err != nil {
			done.Damaged++
			return nil //nolint:nilerr // damage must not keep a leaked key in use
		}
		done.Resealed++
		v.Value = next.Seal(v.Place, plain)
		return tx.ReplaceSealed(column, v)
	})
}

package keyring

import (
	"crypto/rand"
	"encoding/hex"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// Load reads a key file. If there is none, the error is os.ErrNotExist.
func Load(path string) (*Keyring, error) {
	text, err := os.ReadFile(filepath.Clean(path))
	if err != nil {
		return nil, err
	}
	secret, err := hex.DecodeString(strings.Trim(string(text), "\ufeff \t\r\n"))
	if err != nil || len(secret) != keySize {
		return nil, fmt.Errorf("%s is damaged: it should hold %d hexadecimal digits", path, 2*keySize)
	}
	return newKeyring(secret)
}

// Create makes a key file, unless another process gets there first, and loads
// it. It never replaces one.
func Create(path string) (*Keyring, error) {
	secret := make([]byte, keySize)
	rand.Read(secret)

	// Linking a finished file means that nobody can read half a key.
	draft, err := os.CreateTemp(filepath.Dir(path), ".key-*")
	if err != nil {
		return nil, err
	}
	defer os.Remove(draft.Name())
	_, err = fmt.Fprintf(draft, "%x\n", secret)
	if err := errors.Join(err, draft.Sync(), draft.Close()); err != nil {
		return nil, err
	}
	if err := os.Link(draft.Name(), path); err != nil && !errors.Is(err, os.ErrExist) {
		// Some mounted folders have no links.
		if err := os.Rename(draft.Name(), path); err != nil {
			return nil, err
		}
	}
	return Load(path)
}

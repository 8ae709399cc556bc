package keyring

import (
	"crypto/ed25519"
	"crypto/sha256"
	"time"
)

// Earlier is what is kept of a key that has been replaced: enough to check what
// it hashed, and nothing that opens or signs. It is stored as sealed JSON.
type Earlier struct {
	HashKey   []byte            `json:"hash_key"`
	PublicKey ed25519.PublicKey `json:"public_key"`
	LastEntry int64             `json:"last_entry"` // of the audit log
	RetiredAt time.Time         `json:"retired_at"`
}

// Retire returns what to keep of this key.
func (k *Keyring) Retire(lastEntry int64, at time.Time) Earlier {
	return Earlier{HashKey: k.hashKey, PublicKey: k.PublicKey(), LastEntry: lastEntry, RetiredAt: at}
}

// After returns the keyring as the successor of earlier keys, the oldest first.
func (k *Keyring) After(earlier []Earlier) *Keyring {
	successor := *k
	successor.earlier = earlier
	return &successor
}

// Earlier returns the keys that this one replaced, the oldest first.
func (k *Keyring) Earlier() []Earlier { return k.earlier }

// HashEntry is Hash under the key that was in use for an audit entry.
func (k *Keyring) HashEntry(id int64, parts ...string) []byte {
	for _, earlier := range k.earlier {
		if id <= earlier.LastEntry {
			return keyedHash(earlier.HashKey, parts...)
		}
	}
	return k.Hash(parts...)
}

// LastingHash is a keyed hash of size bytes that a change of key can carry over
// without the text. It is the first key's hash, hashed by each later key in turn.
func (k *Keyring) LastingHash(size int, parts ...string) []byte {
	if len(k.earlier) == 0 {
		return k.Hash(parts...)[:size]
	}
	hash := keyedHash(k.earlier[0].HashKey, parts...)[:size]
	for _, earlier := range k.earlier[1:] {
		hash = rehash(earlier.HashKey, hash)
	}
	return k.Rehash(hash)
}

// Rehash carries a LastingHash over from the previous key to this one.
func (k *Keyring) Rehash(hash []byte) []byte { return rehash(k.hashKey, hash) }

func rehash(key, hash []byte) []byte {
	return keyedHash(key, "rehash", string(hash))[:min(len(hash), sha256.Size)]
}

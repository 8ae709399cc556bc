// Package keyring owns secret.key and the keys derived from it: for sealing
// stored values, for keyed hashes, and for signing.
package keyring

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/ed25519"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"fmt"
)

const keySize = 32

// Keyring holds the derived keys. Every label in this file is part of the
// stored format.
type Keyring struct {
	secret  []byte
	sealer  cipher.AEAD
	hashKey []byte
	earlier []Earlier
}

func newKeyring(secret []byte) (*Keyring, error) {
	k := &Keyring{secret: secret}
	k.hashKey = k.Derive("hash")
	block, err := aes.NewCipher(k.Derive("seal"))
	if err != nil {
		return nil, err
	}
	k.sealer, err = cipher.NewGCMWithRandomNonce(block)
	return k, err
}

// Derive returns the 32-byte key for one purpose.
func (k *Keyring) Derive(purpose string) []byte {
	key, err := hkdf.Key(sha256.New, k.secret, nil, "consentdesk "+purpose, keySize)
	if err != nil {
		panic(err) // only for a length that HKDF cannot give
	}
	return key
}

// SigningKey is the installation's identity on evidence packs.
func (k *Keyring) SigningKey() ed25519.PrivateKey { return ed25519.NewKeyFromSeed(k.Derive("signing")) }

// PublicKey is the half of SigningKey that goes into the packs.
func (k *Keyring) PublicKey() ed25519.PublicKey { return k.SigningKey().Public().(ed25519.PublicKey) }

// Hash returns a keyed hash. The first part names what the hash is for.
func (k *Keyring) Hash(parts ...string) []byte { return keyedHash(k.hashKey, parts...) }

func keyedHash(key []byte, parts ...string) []byte {
	mac := hmac.New(sha256.New, key)
	mac.Write(join(parts))
	return mac.Sum(nil)
}

// Place is where a sealed value belongs: its column, and then its row's key. A
// value that is moved elsewhere does not open.
type Place []string

// Seal encrypts a value with AES-256-GCM.
func (k *Keyring) Seal(at Place, plain []byte) []byte {
	return k.sealer.Seal(nil, nil, plain, join(at)) //nolint:gosec // this AEAD draws its own nonce
}

// Open undoes Seal. Nil opens to nil.
func (k *Keyring) Open(at Place, sealed []byte) ([]byte, error) {
	if sealed == nil {
		return nil, nil
	}
	plain, err := k.sealer.Open(nil, nil, sealed, join(at))
	if err != nil {
		return nil, fmt.Errorf("a value in %s is damaged or was moved: %w", at[0], err)
	}
	return plain, nil
}

// SealJSON seals a value as JSON.
func SealJSON[T any](k *Keyring, at Place, value T) ([]byte, error) {
	plain, err := json.Marshal(value)
	if err != nil {
		return nil, err
	}
	return k.Seal(at, plain), nil
}

// OpenJSON undoes SealJSON. Nil opens to the zero value.
func OpenJSON[T any](k *Keyring, at Place, sealed []byte) (T, error) {
	var value T
	plain, err := k.Open(at, sealed)
	if plain != nil {
		err = json.Unmarshal(plain, &value)
	}
	return value, err
}

// join gives each part its length, so that no two lists of parts look alike.
func join(parts []string) []byte {
	joined := make([]byte, 0, 64)
	for _, part := range parts {
		joined = append(binary.AppendUvarint(joined, uint64(len(part))), part...)
	}
	return joined
}

// Package apikey owns the keys that the business's own systems call the API with.
package apikey

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/consent/words"
	"github.com/consentdesk/consentdesk/internal/problem"
)

const (
	// Prefix starts every key, so that secret scanners can match one.
	Prefix  = "cdsk_"
	maxName = 64
	// touchEvery bounds the writes that noting a key's last use causes.
	touchEvery = time.Minute
)

// Scope is a part of the API. The values are stored.
type Scope string

// The scopes.
const (
	Check   Scope = "check"
	Link    Scope = "link"
	Watch   Scope = "watch"
	Request Scope = "request"
	Find    Scope = "find"
)

// Scopes lists them all.
var Scopes = []Scope{Check, Link, Watch, Request, Find}

// ErrUnknown means that a key is wrong or has been revoked.
var ErrUnknown = errors.New("no such key")

// A name stands in the audit log, where it must not pass for a person's or the portal's.
var (
	namePattern   = regexp.MustCompile(`^[\pL\pN][\pL\pM\pN ._-]*$`)
	reservedNames = words.SetOf("portal demo unknown")
)

// Key is a key without its secret.
type Key db.APIKey

// Has reports whether the key may use a part of the API.
func (k Key) Has(scope Scope) bool {
	return slices.Contains(strings.Split(k.Scopes, ","), string(scope))
}

// At returns the key as the audit log names it.
func (k Key) At(address string) audit.Actor { return audit.Actor{Name: k.Name, Address: address} }

// Service makes, checks and revokes keys.
type Service struct {
	DB  *db.DB
	Log *audit.Log
	Now func() time.Time
}

// A key is random and long, so a fast hash without a secret is enough.
func hashOf(secret string) []byte {
	sum := sha256.Sum256([]byte(secret))
	return sum[:]
}

// Add makes a key and returns its secret, which is not kept.
func (s *Service) Add(ctx context.Context, by audit.Actor, name string, scopes []string) (string, error) {
	name = strings.TrimSpace(name)
	if !namePattern.MatchString(name) || utf8.RuneCountInString(name) > maxName {
		return "", problem.Invalid("A key's name has up to 64 letters, digits, spaces, full stops, hyphens and underscores.")
	}
	if folded := strings.ToLower(name); reservedNames[folded] || folded == "command line" {
		return "", problem.Invalid("The audit log uses that name for something else. Choose another.")
	}
	joined, err := readScopes(scopes)
	if err != nil {
		return "", err
	}

	secret := Prefix + strings.ToLower(rand.Text() + rand.Text())[:40]
	event := audit.Event{Action: audit.APIKey, Detail: name + ": added with " + joined}
	err = s.Log.Do(ctx, by, event, func(tx db.Tx) error {
		_, err := tx.APIKeyByName(name)
		if err == nil {
			return problem.Conflict("A key with that name exists. Revoke it first, or choose another name.")
		}
		if !errors.Is(err, db.ErrNotFound) {
			return err
		}
		return tx.AddAPIKey(db.APIKey{Name: name, Scopes: joined, CreatedAt: s.Now()}, hashOf(secret))
	})
	if err != nil {
		return "", err
	}
	return secret, nil
}

func readScopes(given []string) (string, error) {
	var scopes []string
	for _, text := range given {
		scope := strings.ToLower(strings.TrimSpace(text))
		if !slices.Contains(Scopes, Scope(scope)) {
			return "", problem.Invalid("The scopes are check, link, watch, request and find.")
		}
		scopes = append(scopes, scope)
	}
	if len(scopes) == 0 {
		return "", problem.Invalid("Give the key at least one scope: check, link, watch, request or find.")
	}
	slices.Sort(scopes)
	return strings.Join(slices.Compact(scopes), ","), nil
}

// Revoke stops a key at once, and ends its watches. A name can pass to a new key, so
// a page also gives the ID of the key that it showed. With 0, the name alone counts.
func (s *Service) Revoke(ctx context.Context, by audit.Actor, name string, id int64) error {
	name = strings.TrimSpace(name)
	return s.Log.Do(ctx, by, audit.Event{Action: audit.APIKey, Detail: name + ": revoked"}, func(tx db.Tx) error {
		key, err := tx.APIKeyByName(name)
		if errors.Is(err, db.ErrNotFound) {
			return problem.NotFound("No key in use has that name.")
		}
		if err != nil {
			return err
		}
		if id != 0 && id != key.ID {
			return problem.Conflict("That key was already revoked. The new key of the same name is still in use.")
		}
		if err := tx.RevokeAPIKey(key.ID, s.Now()); err != nil {
			return err
		}
		return tx.DeleteKeyWatches(key.ID)
	})
}

// All returns every key, the revoked last.
func (s *Service) All(ctx context.Context) ([]Key, error) {
	rows, err := s.DB.Read(ctx).APIKeys()
	if err != nil {
		return nil, err
	}
	keys := make([]Key, len(rows))
	for i, row := range rows {
		keys[i] = Key(row)
	}
	return keys, nil
}

// Identify returns the key that a secret opens, or ErrUnknown. A wrong one leaves
// no trace in the database.
func (s *Service) Identify(ctx context.Context, secret string) (Key, error) {
	row, err := s.DB.Read(ctx).APIKeyByHash(hashOf(secret))
	if errors.Is(err, db.ErrNotFound) {
		return Key{}, ErrUnknown
	}
	if err != nil {
		return Key{}, err
	}
	if now := s.Now(); now.Sub(row.UsedAt).Abs() >= touchEvery {
		// If this fails, so will the audit entry that the request needs.
		_ = s.DB.Write(ctx, func(tx db.Tx) error { return tx.TouchAPIKey(row.ID, now) })
	}
	return Key(row), nil
}

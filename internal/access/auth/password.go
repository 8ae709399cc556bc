package auth

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"fmt"
	"net/http"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/crypto/argon2"
	"golang.org/x/text/unicode/norm"

	"github.com/consentdesk/consentdesk/internal/problem"
)

// MinPassword is the shortest password, in characters.
const MinPassword = 10

const (
	maxPassword = 1000
	// A hash takes 19 MiB, so this bounds what a flood of sign-ins can use.
	hashesAtOnce = 2
	hashPatience = 5 * time.Second
)

var errBusy = &problem.Refusal{Status: http.StatusTooManyRequests, Text: "Too many people are signing in at once. Try again in a moment."}

// argonCost is stored with each hash, so it can be raised later.
type argonCost struct {
	memory, passes uint32 // memory is in KiB
	lanes          uint8
}

var fullCost = argonCost{memory: 19 * 1024, passes: 2, lanes: 1}

func (s *Service) cost() argonCost {
	if s.policy.CheapHashes {
		return argonCost{memory: 8, passes: 1, lanes: 1}
	}
	return fullCost
}

const costFormat = "$argon2id$v=19$m=%d,t=%d,p=%d$"

func (c argonCost) hash(password string, salt []byte) string {
	// The same password can reach us composed differently from another keyboard.
	key := argon2.IDKey([]byte(norm.NFKC.String(password)), salt, c.passes, c.memory, c.lanes, 32)
	encode := base64.RawStdEncoding.EncodeToString
	return fmt.Sprintf(costFormat, c.memory, c.passes, c.lanes) + encode(salt) + "$" + encode(key)
}

// passwordMatches takes as long when there is no hash as when there is one.
func (s *Service) passwordMatches(hash, password string) bool {
	cost, salt := s.cost(), []byte("no such operator")
	if parts := strings.Split(hash, "$"); len(parts) == 6 {
		_, _ = fmt.Sscanf(hash, costFormat, &cost.memory, &cost.passes, &cost.lanes) // a damaged hash matches nothing
		salt, _ = base64.RawStdEncoding.DecodeString(parts[4])
	}
	return subtle.ConstantTimeCompare([]byte(cost.hash(password, salt)), []byte(hash)) == 1
}

// newHash checks and hashes a new password.
func (s *Service) newHash(ctx context.Context, password string) (hash string, err error) {
	if utf8.RuneCountInString(password) < MinPassword {
		return "", problem.Invalid(fmt.Sprintf("The password must have at least %d characters.", MinPassword))
	}
	if err := problem.CheckLength("password", password, maxPassword); err != nil {
		return "", err
	}
	salt := make([]byte, 16)
	rand.Read(salt)
	err = s.limitHashing(ctx, func() error {
		hash = s.cost().hash(password, salt)
		return nil
	})
	return hash, err
}

// optionalHash is newHash where the password may be left out.
func (s *Service) optionalHash(ctx context.Context, password string) (string, error) {
	if password == "" {
		return "", nil
	}
	return s.newHash(ctx, password)
}

// limitHashing runs work that hashes a password, once fewer than hashesAtOnce are under way.
func (s *Service) limitHashing(ctx context.Context, work func() error) error {
	select {
	case s.hashing <- struct{}{}:
		defer func() { <-s.hashing }()
		return work()
	case <-time.After(hashPatience):
		return errBusy
	case <-ctx.Done():
		return ctx.Err()
	}
}

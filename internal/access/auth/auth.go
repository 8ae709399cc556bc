// Package auth owns operators and how they prove who they are: passwords,
// one-time codes, one-time links and sessions.
package auth

import (
	"crypto/sha256"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/keyring"
)

// Policy is what the admin has decided about signing in.
type Policy struct {
	Passwords    bool          // whether passwords are accepted at all
	RequireCodes bool          // whether a password needs a one-time code too
	Idle         time.Duration // a session ends after this long without use
	Lifetime     time.Duration // and after this long in any case
	Issuer       string        // of single sign-on, or empty without it
	AgentDomain  string        // anyone who signs in by single sign-on with an email of this domain becomes an agent
	// CheapHashes is for tests, which would otherwise spend most of their time hashing.
	CheapHashes bool
}

// Service signs operators in and manages their accounts.
type Service struct {
	db       *db.DB
	keys     *keyring.Keyring
	log      *audit.Log
	now      func() time.Time
	policy   Policy
	throttle *throttle
	hashing  chan struct{}
}

// New returns the service.
func New(d *db.DB, keys *keyring.Keyring, log *audit.Log, now func() time.Time, policy Policy) *Service {
	return &Service{
		db: d, keys: keys, log: log, now: now, policy: policy,
		throttle: newThrottle(now), hashing: make(chan struct{}, hashesAtOnce),
	}
}

// Policy returns the policy in force.
func (s *Service) Policy() Policy { return s.policy }

// hashToken needs no key or salt, since every token is 128 random bits.
func hashToken(token string) []byte {
	sum := sha256.Sum256([]byte(token))
	return sum[:]
}

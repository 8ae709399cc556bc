// Package held keeps what an operator is in the middle of, such as a search or an
// upload. It is in memory only, under a token that gives nothing away.
package held

import (
	"crypto/rand"
	"time"

	"github.com/maypok86/otter/v2"
)

// Store holds values for a while.
type Store[T any] struct{ values *otter.Cache[key, T] }

type key struct {
	operatorID int64
	token      string
}

// New returns a store of about room bytes, as size counts them.
func New[T any](life time.Duration, room uint32, size func(T) int) *Store[T] {
	return &Store[T]{otter.Must(&otter.Options[key, T]{
		MaximumWeight:    uint64(room),
		Weigher:          func(_ key, value T) uint32 { return uint32(min(size(value)+128, int(room/2))) }, //nolint:gosec // room bounds it
		ExpiryCalculator: otter.ExpiryWriting[key, T](life),
	})}
}

// Keep returns the token under which the operator can get the value back.
func (s *Store[T]) Keep(operatorID int64, value T) string {
	token := rand.Text()
	s.values.Set(key{operatorID, token}, value)
	return token
}

// Get returns what was kept, if it is the operator's own and has not expired.
func (s *Store[T]) Get(operatorID int64, token string) (T, bool) {
	return s.values.GetIfPresent(key{operatorID, token})
}

// Take is Get for a value that is good for one use.
func (s *Store[T]) Take(operatorID int64, token string) (T, bool) {
	return s.values.Invalidate(key{operatorID, token})
}

// Clear forgets everything.
func (s *Store[T]) Clear() { s.values.InvalidateAll() }

// Package pending keeps what an operator is in the middle of, such as a search or an
// upload. It is in memory only, under a token that gives nothing away.
package pending

import (
	"container/list"
	"crypto/rand"
	"sync"
	"time"
)

// perItem is about how many bytes it takes to keep track of a value.
const perItem = 256

// Store holds values for a while. When it is full, the oldest go. A cache would not
// do, since it may turn away a new value in favour of those that were used more.
type Store[T any] struct {
	life time.Duration
	room int
	size func(T) int

	mu    sync.Mutex
	items map[key]item[T]
	order list.List // of keys, the oldest first
	used  int
}

type key struct {
	operatorID int64
	token      string
}

type item[T any] struct {
	value  T
	size   int
	place  *list.Element
	expiry *time.Timer
}

// New returns a store of about room bytes, as size counts them.
func New[T any](life time.Duration, room int, size func(T) int) *Store[T] {
	return &Store[T]{life: life, room: room, size: size, items: map[key]item[T]{}}
}

// Keep returns the token under which the operator can get the value back.
func (s *Store[T]) Keep(operatorID int64, value T) string {
	token := rand.Text()
	s.Put(operatorID, token, value)
	return token
}

// Put is Keep under a token of the caller's choice. It replaces what was there.
func (s *Store[T]) Put(operatorID int64, token string, value T) {
	k, size := key{operatorID, token}, s.size(value)+perItem
	s.mu.Lock()
	defer s.mu.Unlock()
	s.remove(k)
	for s.used+size > s.room && s.order.Len() > 0 {
		oldest, _ := s.order.Front().Value.(key)
		s.remove(oldest)
	}
	expiry := time.AfterFunc(s.life, func() { s.Take(k.operatorID, k.token) })
	s.items[k] = item[T]{value: value, size: size, place: s.order.PushBack(k), expiry: expiry}
	s.used += size
}

// Get returns what was kept, if it is the operator's own and has not expired.
func (s *Store[T]) Get(operatorID int64, token string) (T, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	kept, ok := s.items[key{operatorID, token}]
	return kept.value, ok
}

// Take is Get for a value that is good for one use.
func (s *Store[T]) Take(operatorID int64, token string) (T, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.remove(key{operatorID, token})
}

// Clear forgets every value, whoever kept it.
func (s *Store[T]) Clear() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for k := range s.items {
		s.remove(k)
	}
}

func (s *Store[T]) remove(k key) (T, bool) {
	kept, ok := s.items[k]
	if ok {
		kept.expiry.Stop()
		s.order.Remove(kept.place)
		s.used -= kept.size
		delete(s.items, k)
	}
	return kept.value, ok
}

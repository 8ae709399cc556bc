package pending_test

import (
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/consentdesk/consentdesk/internal/pending"
)

const (
	owner, other = 1, 2
	room         = 100_000
)

// newStore holds numbers, each as large as it says.
func newStore() *pending.Store[int] {
	return pending.New(time.Hour, room, func(size int) int { return size })
}

func holds(s *pending.Store[int], token string) bool {
	_, ok := s.Get(owner, token)
	return ok
}

func TestAFullStoreKeepsTheNewest(t *testing.T) {
	t.Parallel()
	s := newStore()
	var tokens []string
	for i := range 2000 {
		tokens = append(tokens, s.Keep(owner, room/100))
		for _, token := range tokens[max(0, i-50):] {
			if !holds(s, token) {
				t.Fatalf("after %d values, one of the latest is gone", i+1)
			}
		}
	}
	kept := slices.DeleteFunc(tokens, func(token string) bool { return !holds(s, token) })
	if len(kept) > 100 {
		t.Errorf("%d values are kept, in room for 100", len(kept))
	}
}

func TestAValueLargerThanTheRoomIsKeptAlone(t *testing.T) {
	t.Parallel()
	s := newStore()
	small := s.Keep(owner, 1)
	large := s.Keep(owner, 2*room)
	if holds(s, small) || !holds(s, large) {
		t.Errorf("small is kept: %t, large is kept: %t", holds(s, small), holds(s, large))
	}
}

func TestOnlyItsOwnerGetsAValueAndTakesItOnce(t *testing.T) {
	t.Parallel()
	s := newStore()
	token := s.Keep(owner, 7)
	if _, ok := s.Get(other, token); ok {
		t.Error("another operator got it")
	}
	if _, ok := s.Take(other, token); ok {
		t.Error("another operator took it")
	}
	if got, ok := s.Take(owner, token); got != 7 || !ok {
		t.Errorf("its owner took %d, %t", got, ok)
	}
	if holds(s, token) {
		t.Error("it is kept after being taken")
	}
}

func TestWhatGoesLeavesItsRoom(t *testing.T) {
	t.Parallel()
	ways := map[string]func(s *pending.Store[int], token string){
		"taken": func(s *pending.Store[int], token string) { s.Take(owner, token) },
		"replaced, then taken": func(s *pending.Store[int], token string) {
			s.Put(owner, token, 0)
			s.Take(owner, token)
		},
		"expired": func(*pending.Store[int], string) { time.Sleep(time.Hour + time.Second) },
	}
	for name, letGo := range ways {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s := newStore()
				gone := s.Keep(owner, room/2)
				letGo(s, gone)
				if holds(s, gone) {
					t.Error("it is still kept")
				}
				first, second := s.Keep(owner, room/3), s.Keep(owner, room/3)
				time.Sleep(time.Hour - time.Second)
				if !holds(s, first) || !holds(s, second) {
					t.Error("a later value went early")
				}
			})
		})
	}
}

package erasure

import (
	"context"
	"time"
)

// An erasure waits this long for readers to leave the write-ahead log.
const (
	scrubTries = 4
	scrubPause = 100 * time.Millisecond
)

// scrubSoon reports whether it succeeded. If not, the portal keeps trying, and
// logs any error.
func (s *Service) scrubSoon(ctx context.Context) bool {
	for range scrubTries {
		if s.Scrub(ctx) != nil || !s.Lingering() {
			break
		}
		time.Sleep(scrubPause)
	}
	return !s.Lingering()
}

// Lingering reports whether an erasure's bytes are still in the write-ahead log.
func (s *Service) Lingering() bool { return s.scrubbed.Load() <= s.erasures.Load() }

// Scrub finishes the erasures that a reader, such as a backup, has held up.
func (s *Service) Scrub(ctx context.Context) error {
	if !s.Lingering() {
		return nil
	}
	erasures := s.erasures.Load()
	done, err := s.DB.Scrub(ctx)
	if done {
		s.scrubbed.Store(erasures + 1)
	}
	return err
}

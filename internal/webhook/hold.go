package webhook

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/keyring"
)

// A receiver can hold back all sending, with a stop or with a pause. Each is stored
// with a keyed hash of its address, since the address may hold a secret.
const (
	stopFact    = "webhook receiver gone"
	pauseFact   = "webhook pause"
	addressHash = "webhook address"
	// Without Retry-After, pauses follow retryDelays as far as this one, so that a
	// single message that always fails cannot hold the others for hours.
	longestPause = 3
)

// pause is a receiver's request to slow down.
type pause struct {
	Address []byte    `json:"address"`
	From    time.Time `json:"from"`
	Until   time.Time `json:"until"`
	Count   int       `json:"count"` // of pauses since the last delivery
}

// holds reports whether the pause is in force. It ignores a pause that began in the future, since a wrong clock dated it.
func (p pause) holds(now time.Time) bool { return !now.Before(p.From) && now.Before(p.Until) }

func readPause(r db.Reader) (p pause, err error) {
	stored, err := r.Fact(pauseFact)
	if stored != nil {
		err = json.Unmarshal(stored, &p)
	}
	return p, err
}

// Stopped reports whether messages are held because the receiver answered 410.
func (o *Outbox) Stopped(ctx context.Context) (bool, error) {
	r := o.DB.Read(ctx)
	if on, err := enabled(r); !on {
		return false, err
	}
	stop, err := r.Fact(stopFact)
	return stop != nil, err
}

// PausedUntil returns when sending goes on, or zero if the receiver has asked for no pause.
func (o *Outbox) PausedUntil(ctx context.Context) (time.Time, error) {
	p, err := readPause(o.DB.Read(ctx))
	if !p.holds(o.Now()) {
		return time.Time{}, err
	}
	return p.Until, nil
}

// isHeldBack reports whether a stop or a pause holds, and updates the Condition. It
// deletes a stop or a pause that came from an earlier address.
func (s *Sender) isHeldBack(ctx context.Context) (bool, error) {
	r := s.outbox.DB.Read(ctx)
	stop, stopErr := r.Fact(stopFact)
	p, pauseErr := readPause(r)
	failures, failuresErr := s.readFailures(r)
	if err := errors.Join(stopErr, pauseErr, failuresErr); err != nil {
		return false, err
	}
	if stop != nil && !s.isCurrentAddress(stop) || p.Address != nil && !s.isCurrentAddress(p.Address) {
		return false, s.outbox.DB.Write(ctx, release)
	}
	s.condition.Store(&Condition{Stopped: stop != nil, Failures: failures})
	return stop != nil || p.holds(s.outbox.Now()), nil
}

// isCurrentAddress tries the earlier keys too, so that a hold outlasts a change of key.
func (s *Sender) isCurrentAddress(hash []byte) bool {
	keys := s.outbox.Keys
	return bytes.Equal(hash, s.urlHash) || slices.ContainsFunc(keys.Earlier(), func(earlier keyring.Earlier) bool {
		return bytes.Equal(hash, keys.HashEntry(earlier.LastEntry, addressHash, s.url))
	})
}

func release(tx db.Tx) error { return errors.Join(tx.DeleteFact(stopFact), tx.DeleteFact(pauseFact)) }

// recordAnswer stores what an answer means for all sending.
func (s *Sender) recordAnswer(tx db.Tx, got answer, now time.Time) error {
	p, err := readPause(tx.Reader)
	switch {
	case err != nil:
		return err
	case got.status == http.StatusGone:
		return tx.SetFact(stopFact, s.urlHash)
	case got.delivered() && !p.holds(now):
		return tx.DeleteFact(pauseFact)
	case !got.overloaded():
		return nil
	}
	if !p.holds(now) { // otherwise a message of the same batch has begun the pause
		p = pause{Address: s.urlHash, From: now, Count: p.Count + 1}
	}
	if until := now.Add(retryDelay(min(p.Count-1, longestPause), got.retryAfter)); until.After(p.Until) {
		p.Until = until
	}
	stored, err := json.Marshal(p)
	if err != nil {
		return err
	}
	return tx.SetFact(pauseFact, stored)
}

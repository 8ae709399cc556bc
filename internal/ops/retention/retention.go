// Package retention deletes stored data that has been kept for long enough.
package retention

import (
	"context"
	"errors"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/access/auth"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/clock"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/files/bulk"
)

// Service deletes.
type Service struct {
	DB         *db.DB
	Log        *audit.Log
	Directory  *directory.Directory
	Lists      *bulk.Service
	Auth       *auth.Service
	Clock      *clock.Clock
	KeepCopies time.Duration // after their last use; also lists, visits, reports and deliveries
	KeepLinks  time.Duration
	KeepAudit  time.Duration // also requests, once they have ended

	prunedAt    time.Time
	corrections int // of the clock, as of then
}

// PruneDue deletes, once an hour, what has been kept for long enough. It waits for as
// long as the clock cannot be believed. Only one may run at a time.
func (s *Service) PruneDue(ctx context.Context) error {
	now := s.Clock.Now()
	due := now.Sub(s.prunedAt).Abs() >= time.Hour || s.Clock.Corrections() != s.corrections
	if !due || !s.Clock.Settled() {
		return nil
	}
	s.prunedAt, s.corrections = now, s.Clock.Corrections()
	return errors.Join(s.Auth.Prune(ctx), s.prune(ctx, now))
}

func (s *Service) prune(ctx context.Context, now time.Time) error {
	before := now.Add(-s.KeepCopies)
	for _, prune := range []func(db.Tx, time.Time) error{
		db.Tx.PruneSaved, db.Tx.PruneVisits, db.Tx.PruneSystemChecks,
		db.Tx.PruneImports, db.Tx.PruneDeliveries, db.Tx.PruneLooks, db.Tx.PruneWrongAnswers, db.Tx.PruneBatches,
	} {
		if err := s.DB.Write(ctx, func(tx db.Tx) error { return prune(tx, before) }); err != nil {
			return err
		}
	}
	for _, prune := range []func(db.Tx, time.Time) error{db.Tx.PruneRequests, db.Tx.PruneHistory} {
		if err := s.DB.Write(ctx, func(tx db.Tx) error { return prune(tx, now.Add(-s.KeepAudit)) }); err != nil {
			return err
		}
	}
	if err := s.Lists.Prune(ctx, before); err != nil {
		return err
	}
	if err := s.Directory.Prune(ctx, before, now.Add(-s.KeepLinks)); err != nil {
		return err
	}
	failure := s.Log.Prune(ctx, now.Add(-s.KeepAudit))

	// Until this, the files still hold what was deleted. If a reader is in the way,
	// the next pruning tries again.
	_, err := s.DB.Scrub(ctx)
	return errors.Join(failure, err)
}

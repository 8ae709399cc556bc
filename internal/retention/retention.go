// Package retention deletes stored data: by age, or one consent's on request.
package retention

import (
	"context"
	"errors"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/lookup"
	"github.com/consentdesk/consentdesk/internal/problem"
)

// Service deletes.
type Service struct {
	DB         *db.DB
	Log        *audit.Log
	Lookup     *lookup.Service
	Now        func() time.Time
	KeepCopies time.Duration // after their last use; also lists, visits and deliveries
	KeepAudit  time.Duration
}

// Prune deletes what has been kept for long enough.
func (s *Service) Prune(ctx context.Context) error {
	before := s.Now().Add(-s.KeepCopies)
	for deleted := 1; deleted > 0; {
		err := s.DB.Write(ctx, func(tx db.Tx) (err error) {
			deleted, err = tx.PruneCopies(before)
			return err
		})
		if err != nil {
			return err
		}
	}
	err := s.DB.Write(ctx, func(tx db.Tx) error {
		return errors.Join(tx.PruneVisits(before), tx.PruneLists(before), tx.PruneDeliveries(before))
	})
	return errors.Join(err, s.Log.Prune(ctx, s.Now().Add(-s.KeepAudit)))
}

// Erase deletes one consent's stored data, on disk and in memory. Attestr's own
// record is not touched.
func (s *Service) Erase(ctx context.Context, by audit.Actor, id, reason string) error {
	if lookup.CheckID(id) != nil {
		return problem.Invalid("Give one consent ID, or the number of a consent that is stored.")
	}
	if err := audit.CheckReason(reason); err != nil {
		return err
	}
	event := audit.Event{Action: audit.Erase, ConsentID: id, Reason: s.Lookup.MaskText(ctx, id, reason)}
	err := s.Log.Do(ctx, by, event, func(tx db.Tx) error {
		n, err := tx.EraseConsent(id)
		if err == nil && n == 0 { // a mistyped ID must not pass for an erasure
			return problem.NotFound("Nothing is stored about that consent. Check the ID: capital and small letters matter.")
		}
		return err
	})
	if err != nil {
		return err
	}
	s.Lookup.Forget(id)
	return s.DB.Scrub(ctx)
}

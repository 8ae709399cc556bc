// Package upgrade finishes what the SQL migrations cannot do for the data of earlier
// formats, because SQL cannot open a sealed value. A migration leaves such rows in a table
// of their own, and this package works those tables off.
package upgrade

import (
	"context"
	"fmt"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/internal/request"
)

// atOnce keeps each transaction short.
const atOnce = 200

// Service upgrades.
type Service struct {
	DB        *db.DB
	Keys      *keyring.Keyring
	Directory *directory.Directory
	Requests  *request.Service
}

// Run does whatever is left to do, and announces nothing. It can be cut off at any point and
// run again. A command calls it before it reads or changes a consent or a request.
func (s *Service) Run(ctx context.Context) error {
	// A request's owner is worked out from the directory, so the consents come first.
	err := workOff(ctx, s.DB, db.Reader.FormerConsents, s.fileConsent)
	if err == nil {
		err = workOff(ctx, s.DB, db.Reader.UnownedRequests, s.storeOwner)
	}
	if err == nil {
		err = workOff(ctx, s.DB, db.Reader.FormerRequests, s.addFormerRequest)
	}
	if err == nil {
		err = workOff(ctx, s.DB, db.Reader.WithdrawalsWithoutRequest, s.addFormerWithdrawal)
	}
	if err != nil {
		return fmt.Errorf("upgrading the stored data: %w", err)
	}
	return s.Requests.ScheduleUnscheduled(ctx)
}

// workOff calls finish for each row that read returns, until it returns none. So finish
// must take its row off that list.
func workOff[Row any](
	ctx context.Context, database *db.DB, read func(r db.Reader, limit int) ([]Row, error), finish func(db.Tx, Row) error,
) error {
	for {
		if left, err := read(database.Read(ctx), 1); len(left) == 0 {
			return err
		}
		err := database.Write(ctx, func(tx db.Tx) error {
			rows, err := read(tx.Reader, atOnce) // another process may have done some meanwhile
			for _, row := range rows {
				if err := finish(tx, row); err != nil {
					return err
				}
			}
			return err
		})
		if err != nil {
			return err
		}
	}
}

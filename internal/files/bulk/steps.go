package bulk

import (
	"context"

	"github.com/consentdesk/consentdesk/db"
)

// rowsPerStep keeps each transaction short. If the work is cut off between two of them,
// the list's state says what is left to do.
const rowsPerStep = 50

// inSteps repeats change until it finds fewer rows than a step's worth, and runs
// finish in that last transaction.
func (s *Service) inSteps(ctx context.Context, change func(db.Tx) (int, error), finish func(db.Tx) error) error {
	pacer := s.DB.Pacer()
	for changed := rowsPerStep; changed == rowsPerStep; {
		err := pacer.Write(ctx, func(tx db.Tx) (err error) {
			if changed, err = change(tx); err != nil || changed == rowsPerStep {
				return err
			}
			return finish(tx)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *Service) finishStarting(ctx context.Context, id string) error {
	return s.inSteps(ctx,
		func(tx db.Tx) (int, error) { return tx.ResetFailedRows(id, starting, rowsPerStep) },
		func(tx db.Tx) error { return tx.SetListState(id, starting, Running, "") })
}

func (s *Service) finishDeleting(ctx context.Context, id string) error {
	return s.inSteps(ctx,
		func(tx db.Tx) (int, error) { return tx.DeleteListRows(id, rowsPerStep) },
		func(tx db.Tx) error { return tx.DeleteList(id) })
}

// Sweep finishes the work on lists that a crash, a failure or a client that hung
// up has left half done.
func (s *Service) Sweep(ctx context.Context) error {
	if err := s.finishAll(ctx, starting, s.finishStarting); err != nil {
		return err
	}
	if err := s.finishAll(ctx, db.ListFilling, s.abandon); err != nil {
		return err
	}
	return s.finishAll(ctx, db.ListDeleted, s.finishDeleting)
}

// abandon marks a half-made list as deleted, unless Create may still be at work on it.
func (s *Service) abandon(ctx context.Context, id string) error {
	if !s.filling.TryLock() {
		return nil
	}
	defer s.filling.Unlock()
	return s.DB.Write(ctx, func(tx db.Tx) error { return tx.SetListState(id, db.ListFilling, db.ListDeleted, "") })
}

func (s *Service) finishAll(ctx context.Context, state string, finish func(ctx context.Context, id string) error) error {
	lists, err := s.DB.Read(ctx).ListsIn(state)
	if err != nil {
		return err
	}
	for _, list := range lists {
		if err := finish(ctx, list.ID); err != nil {
			return err
		}
	}
	return nil
}

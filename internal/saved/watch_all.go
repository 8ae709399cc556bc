package saved

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/watch"
)

// watchesPerBatch keeps each transaction short.
const watchesPerBatch = 100

var errNothingToUndo = problem.Conflict("That “Watch all” has been undone already, or a later one has followed it, so nothing was done.")

// WatchPlan says what WatchAll would do with some consents.
type WatchPlan struct {
	New, AlreadyWatched int        // by this operator
	Now, Afterwards     watch.Load // of the whole portal
}

// WatchBatch is what an operator's last WatchAll changed, so that it can be undone. It is
// stored as JSON.
type WatchBatch struct {
	ID         string    `json:"id"`
	At         time.Time `json:"at"`
	ConsentIDs []string  `json:"consent_ids"` // those that the operator was not watching before
}

func batchFact(operatorID int64) string { return "last watch all " + strconv.FormatInt(operatorID, 10) }

// PlanWatchAll changes nothing. The consents must be distinct.
func (s *Service) PlanWatchAll(ctx context.Context, operatorID int64, consentIDs []string) (WatchPlan, error) {
	unwatched, err := s.unwatched(ctx, operatorID, consentIDs)
	if err != nil {
		return WatchPlan{}, err
	}
	plan := WatchPlan{New: len(unwatched), AlreadyWatched: len(consentIDs) - len(unwatched)}
	if plan.Now, err = s.Watches.Load(ctx); err != nil {
		return WatchPlan{}, err
	}
	plan.Afterwards, err = s.Watches.LoadWith(ctx, unwatched)
	return plan, err
}

// unwatched returns those of the consents that the operator is not watching.
func (s *Service) unwatched(ctx context.Context, operatorID int64, consentIDs []string) ([]string, error) {
	rows, err := s.DB.Read(ctx).SavedAmong(operatorID, consentIDs)
	if err != nil {
		return nil, err
	}
	watched := map[string]bool{}
	for _, row := range rows {
		watched[row.ConsentID] = row.Watch && !s.Watches.Stopped(row.EndedAt)
	}
	return slices.DeleteFunc(slices.Clone(consentIDs), func(id string) bool { return watched[id] }), nil
}

// WatchAll saves and watches consents, and keeps any notes that they have. It stores the
// batch first, so that work which is cut off can be undone too. It skips a consent that is erased
// from its list meanwhile.
func (s *Service) WatchAll(ctx context.Context, by audit.Actor, listID string, consentIDs []string) error {
	unwatched, err := s.unwatched(ctx, by.OperatorID, consentIDs)
	if err != nil || len(unwatched) == 0 {
		return err
	}
	batch, err := json.Marshal(WatchBatch{ID: rand.Text(), At: s.Now(), ConsentIDs: unwatched})
	if err != nil {
		return err
	}
	event := audit.Event{Action: audit.Save, Detail: fmt.Sprintf("watched %d from a list", len(unwatched))}
	if err := s.Log.Do(ctx, by, event, func(tx db.Tx) error { return tx.SetFact(batchFact(by.OperatorID), batch) }); err != nil {
		return err
	}

	return s.changeEach(ctx, unwatched, func(tx db.Tx, id string) error {
		if listed, err := tx.ListHas(listID, id); err != nil || !listed {
			return err
		}
		if err := tx.WatchSaved(by.OperatorID, id, s.Now()); err != nil {
			return err
		}
		return s.Watches.Follow(tx, id)
	})
}

// LastWatchAll returns the batch that the operator can undo, or the zero value.
func (s *Service) LastWatchAll(ctx context.Context, operatorID int64) (WatchBatch, error) {
	var batch WatchBatch
	stored, err := s.DB.Read(ctx).Fact(batchFact(operatorID))
	if err != nil || stored == nil {
		return batch, err
	}
	err = json.Unmarshal(stored, &batch)
	return batch, err
}

// UndoWatchAll ends the watches that a batch began, and returns how many it had. A lookup
// stays saved if the operator has ever saved it by hand. The batch is forgotten last, so
// that an undo which is cut off can be repeated.
func (s *Service) UndoWatchAll(ctx context.Context, by audit.Actor, batchID string) (int, error) {
	batch, err := s.LastWatchAll(ctx, by.OperatorID)
	if err != nil {
		return 0, err
	}
	if batch.ID == "" || batch.ID != batchID {
		return 0, errNothingToUndo
	}
	event := audit.Event{Action: audit.Unsave, Detail: fmt.Sprintf("stopped watching %d from a list", len(batch.ConsentIDs))}
	if err := s.Log.Record(ctx, by, event); err != nil {
		return 0, err
	}

	err = s.changeEach(ctx, batch.ConsentIDs, func(tx db.Tx, id string) error {
		if err := tx.UnwatchSaved(by.OperatorID, id); err != nil {
			return err
		}
		return tx.DropUnwantedWatch(id)
	})
	if err != nil {
		return 0, err
	}
	return len(batch.ConsentIDs), s.DB.Write(ctx, func(tx db.Tx) error { return tx.DeleteFact(batchFact(by.OperatorID)) })
}

func (s *Service) changeEach(ctx context.Context, consentIDs []string, change func(tx db.Tx, id string) error) error {
	pacer := s.DB.Pacer()
	for some := range slices.Chunk(consentIDs, watchesPerBatch) {
		err := pacer.Write(ctx, func(tx db.Tx) error {
			for _, id := range some {
				if err := change(tx, id); err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

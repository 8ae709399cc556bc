package bulk

import (
	"context"
	"errors"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/keyring"
)

// turn is how many rows of one list are checked before the next list has its turn. It is
// about ten seconds' work, and no less because each turn ends by waiting for its last
// calls.
func (s *Service) turn() int { return int(min(max(10*s.Rate, 50), 1000)) }

// RunDue works through the running lists until there are none. All its state is
// in the database, so a restart loses only the calls that were under way.
func (s *Service) RunDue(ctx context.Context) error {
	for {
		lists, err := s.DB.Read(ctx).ListsIn(Running)
		if len(lists) == 0 {
			return err
		}
		for _, list := range lists {
			if err := s.advance(ctx, list); err != nil {
				return err
			}
		}
	}
}

func (s *Service) advance(ctx context.Context, list db.List) error {
	stop := func(state, cause string) error {
		return s.DB.Write(ctx, func(tx db.Tx) error { return tx.SetListState(list.ID, Running, state, cause) })
	}
	ids, err := s.DB.Read(ctx).WaitingConsents(list.ID, s.turn())
	if err != nil {
		return err
	}
	if ids = distinct(ids); len(ids) == 0 {
		return stop(Done, "")
	}
	day, _ := s.Rules.ParseDay(list.AsOf) // zero if there is none
	started := time.Now()
	err = s.check(ctx, ids, &run{
		by:     audit.Actor{OperatorID: list.OperatorID, Name: list.OperatorEmail},
		source: "list " + list.ID,
		day:    day,
		// The list may have been cancelled, or the consent erased, since its turn began.
		wanted: func(id string) bool {
			awaited, err := s.DB.Read(ctx).ListAwaits(list.ID, Running, id)
			return err == nil && awaited
		},
		done: func(id string, result Result) error { return s.storeResult(ctx, list.ID, id, result) },
	})
	if halt, ok := errors.AsType[*HaltError](err); ok {
		return stop(Paused, halt.Error())
	}
	s.perCall.Store(int64(time.Since(started)) / int64(len(ids)))
	return err
}

func (s *Service) storeResult(ctx context.Context, listID, consentID string, result Result) error {
	sealed, err := keyring.SealJSON(s.Keys, resultPlace(listID, consentID), result)
	if err != nil {
		return err
	}
	row := db.ListRow{ConsentID: consentID, Outcome: string(result.Verdict), Result: sealed}
	switch {
	case result.NotFound:
		row.Outcome = db.OutcomeNotFound
	case result.Verdict == "":
		row.Outcome = db.OutcomeFailed
	case result.Verdict == consent.Valid:
		row.EndsAt = result.Till
	}
	return s.DB.Write(context.WithoutCancel(ctx), func(tx db.Tx) error {
		// A request may have been taken since the lookup.
		return errors.Join(tx.SetListResult(listID, row), tx.StopListRows(row.ConsentID, s.today()))
	})
}

// Package bulk checks a whole list of consents: it finds the column, plans the
// calls, and runs them, at once for the command or as a job for the portal.
package bulk

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/desk"
	"github.com/consentdesk/consentdesk/internal/directory/search"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/internal/problem"
)

// The states of a list. The values are stored.
const (
	Draft     = "draft"
	Running   = "running"
	Paused    = "paused"
	Cancelled = "cancelled"
	Done      = "done"

	// A list is starting while its failed rows are made to wait again. It is shown as running.
	starting = "starting"
)

var (
	errNoList    = problem.NotFound("That list does not exist, or has been deleted.")
	errMovedOn   = problem.Conflict("The list has been started since that page was loaded, so nothing was done.")
	errUnchanged = errors.New("the list is already as it was asked to be")
)

// Service checks lists.
type Service struct {
	DB    *db.DB
	Keys  *keyring.Keyring
	Log   *audit.Log
	Rules *consent.Rules
	Index search.Index
	Desk  *desk.Desk
	Now   func() time.Time
	Rate  float64 // calls a second, for estimates

	filling sync.RWMutex // Create holds it for reading, so that Sweep can tell its list from an abandoned one

	// These are recent measurements, in nanoseconds.
	perCall atomic.Int64 // how long a list took, divided by its calls
	latency atomic.Int64
}

func sourcePlace(id string) keyring.Place { return keyring.Place{"lists.source", id} }

func cellPlace(id string, row int) keyring.Place {
	return keyring.Place{"list_rows.cell", id, strconv.Itoa(row)}
}

func resultPlace(id, consentID string) keyring.Place {
	return keyring.Place{"list_rows.result", id, consentID}
}

// Create stores a plan as a draft, and returns the list's ID. day is zero for the
// verdict now. Nobody sees the list until its last row is stored.
func (s *Service) Create(ctx context.Context, by audit.Actor, plan Plan, day time.Time) (string, error) {
	s.filling.RLock()
	defer s.filling.RUnlock()

	list := db.List{ID: rand.Text(), OperatorID: by.OperatorID, State: db.ListFilling, CreatedAt: s.Now()}
	if !day.IsZero() {
		list.AsOf = day.Format(time.DateOnly)
	}
	var err error
	if list.Source, err = keyring.SealJSON(s.Keys, sourcePlace(list.ID), plan.Source); err != nil {
		return "", err
	}
	pacer := s.DB.Pacer()
	if err := pacer.Write(ctx, func(tx db.Tx) error { return tx.AddList(list) }); err != nil {
		return "", err
	}
	for lines := range slices.Chunk(plan.Lines, rowsPerStep) {
		if err := pacer.Write(ctx, func(tx db.Tx) error { return s.addRows(tx, list.ID, lines) }); err != nil {
			return "", err
		}
	}
	return list.ID, s.change(ctx, by, list.ID, fmt.Sprintf("created with %d rows", len(plan.Lines)), func(tx db.Tx) error {
		return tx.SetListState(list.ID, db.ListFilling, Draft, "")
	})
}

func (s *Service) addRows(tx db.Tx, id string, lines []Line) error {
	for _, line := range lines {
		cell, err := keyring.SealJSON(s.Keys, cellPlace(id, line.Row), line.Cell)
		if err != nil {
			return err
		}
		row := db.ListRow{Position: line.Row, ConsentID: line.ConsentID, Cell: cell}
		if line.ConsentID == "" {
			row.Outcome = db.OutcomeBadCell
		}
		if err := tx.AddListRow(id, row); err != nil {
			return err
		}
	}
	return nil
}

// Start starts or resumes a list, and tries its failed rows again. seen is the state that
// the page showed. If it is given, the list must still be in that state, so that an old
// page cannot spend calls.
func (s *Service) Start(ctx context.Context, by audit.Actor, id, seen string) error {
	err := s.change(ctx, by, id, "started", func(tx db.Tx) error {
		list, err := tx.List(id)
		switch {
		case err != nil:
			return err
		case isRunning(list):
			return errUnchanged
		case seen != "" && seen != list.State:
			return errMovedOn
		}
		return tx.SetListState(id, list.State, starting, "")
	})
	if err != nil {
		return err
	}
	return s.finishStarting(ctx, id)
}

// Cancel stops a list, and keeps what it has found.
func (s *Service) Cancel(ctx context.Context, by audit.Actor, id string) error {
	return s.change(ctx, by, id, "cancelled", func(tx db.Tx) error {
		list, err := tx.List(id)
		switch {
		case err != nil:
			return err
		case !isRunning(list):
			return errUnchanged
		}
		return tx.SetListState(id, list.State, Cancelled, "")
	})
}

func isRunning(list db.List) bool { return list.State == Running || list.State == starting }

// Delete hides a list at once, and then removes its rows.
func (s *Service) Delete(ctx context.Context, by audit.Actor, id string) error {
	if err := s.change(ctx, by, id, "deleted", func(tx db.Tx) error { return tx.MarkListDeleted(id) }); err != nil {
		return err
	}
	return s.finishDeleting(ctx, id)
}

// Prune deletes the lists made before a time.
func (s *Service) Prune(ctx context.Context, before time.Time) error {
	if err := s.DB.Write(ctx, func(tx db.Tx) error { return tx.MarkOldListsDeleted(before) }); err != nil {
		return err
	}
	return s.Sweep(ctx)
}

func (s *Service) change(ctx context.Context, by audit.Actor, id, what string, edit func(db.Tx) error) error {
	err := s.Log.Do(ctx, by, audit.Event{Action: audit.List, Detail: "list " + id + " " + what}, edit)
	switch {
	case errors.Is(err, db.ErrNotFound):
		return errNoList
	case errors.Is(err, errUnchanged):
		return nil
	}
	return err
}

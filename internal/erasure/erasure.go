// Package erasure deletes what the portal stores about some consents, when a customer asks
// for that. Erase runs every step.
package erasure

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/desk"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/files/bulk"
	"github.com/consentdesk/consentdesk/internal/files/importer"
	"github.com/consentdesk/consentdesk/internal/problem"
)

// A mistyped ID must not pass for an erasure.
var (
	errNothingStored  = problem.NotFound("Nothing is stored about that consent. Check the ID: capital and small letters matter.")
	errNotYetImported = problem.NotFound("Nothing is stored about that consent so far, but an unfinished import may yet bring it. " +
		"Check the ID, and erase it again when the import has ended.")
)

// Service erases.
type Service struct {
	DB        *db.DB
	Log       *audit.Log
	Directory *directory.Directory
	Desk      *desk.Desk
	Lists     *bulk.Service
	Imports   *importer.Service
	// DropUploads are called to forget the files that wait in memory, since any of them may name the customer.
	DropUploads []func()

	// Erased bytes may be in the write-ahead log until scrubbed is ahead of erasures. Both
	// start at 0, which forces one scrub in case the last process crashed.
	erasures, scrubbed atomic.Int64
}

// Result says what Erase did.
type Result struct {
	Consents int
	// Lingers is set while the deleted bytes are still in the write-ahead log.
	Lingers bool
	// Gap is set if an unfinished import may bring more of the customer's consents.
	Gap importer.Gap
}

// Erase deletes the stored data of some consents, on disk and in memory, all or none. Their
// requests stay, without the reasons and notes. Attestr's own records are not touched.
func (s *Service) Erase(ctx context.Context, by audit.Actor, chosen desk.Selection, reason string) (result Result, err error) {
	if slices.ContainsFunc(chosen.IDs, func(id string) bool { return !pasted.Askable(id) }) {
		return result, problem.Invalid("Give one consent ID, or the number of a consent that is stored.")
	}
	if err := audit.CheckReason(reason); err != nil {
		return result, err
	}
	if result.Gap, err = s.Imports.Gap(ctx); err != nil {
		return result, err
	}

	// The slow reading comes first, so that the one transaction is short.
	r := s.DB.Read(ctx)
	identifiers, err := s.Directory.Identifiers(r, chosen.IDs)
	if err != nil {
		return result, err
	}
	cells, err := s.Lists.EmptiedCells(r, identifiers)
	if err != nil {
		return result, err
	}
	event := audit.Event{Action: audit.Erase, Reason: s.Directory.MaskText(r, reason, chosen.IDs...)}

	err = s.Log.Transact(ctx, by, func(tx db.Tx) ([]audit.Event, error) {
		events, err := s.deleteRows(tx, chosen, cells, event)
		result.Consents = len(events)
		switch {
		case err != nil || result.Consents > 0:
			return events, err
		case result.Gap != importer.NoGap:
			return nil, errNotYetImported
		}
		return nil, errNothingStored
	})
	if err != nil {
		return result, err
	}

	for _, id := range chosen.IDs {
		s.Desk.Forget(id)
	}
	for _, drop := range s.DropUploads {
		drop()
	}
	s.erasures.Add(1)
	result.Lingers = !s.scrubSoon(ctx)
	return result, nil
}

// deleteRows returns an audit entry for each consent that had anything stored.
func (s *Service) deleteRows(tx db.Tx, chosen desk.Selection, cells []db.ListCell, event audit.Event) (events []audit.Event, err error) {
	if chosen.Check != nil {
		if err := chosen.Check(tx.Reader); err != nil {
			return nil, err
		}
	}
	for _, cell := range cells {
		if err := tx.ReplaceListCell(cell); err != nil {
			return nil, err
		}
	}
	erased, err := s.Directory.Erase(tx, chosen.IDs)
	for _, id := range erased {
		event.ConsentID = id
		events = append(events, event)
	}
	return events, err
}

package importer

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/sheet"
)

// silentFor is how long an import of another process may store nothing before it
// counts as cut off.
const silentFor = 15 * time.Second

type (
	// Counts count an import's rows.
	Counts = db.ImportCounts
	// Refusal is a row that was not taken. Its cause never quotes a cell.
	Refusal = db.Refusal
)

// Done is how many rows have been dealt with.
func Done(c Counts) int { return c.Added + c.Changed + c.Same + c.Repeated + c.Refused }

// Report is an import and how far it has got.
type Report struct {
	ID, File, Actor, State string
	StartedAt              time.Time
	Counts
}

// Report returns one import.
func (s *Service) Report(ctx context.Context, id string) (Report, error) {
	row, err := s.DB.Read(ctx).Import(id)
	if errors.Is(err, db.ErrNotFound) {
		return Report{}, problem.NotFound("That import does not exist, or its report has been deleted.")
	}
	if err != nil {
		return Report{}, err
	}
	return s.report(row), nil
}

// Reports returns the latest imports, the newest first.
func (s *Service) Reports(ctx context.Context, limit int) ([]Report, error) {
	rows, err := s.DB.Read(ctx).Imports(limit)
	if err != nil {
		return nil, err
	}
	reports := make([]Report, len(rows))
	for i, row := range rows {
		reports[i] = s.report(row)
	}
	return reports, nil
}

// UnderWay reports whether searches may be about to find more: an import is running,
// or has left rows that are not yet indexed.
func (s *Service) UnderWay(ctx context.Context) (bool, error) {
	running, err := s.anyRunning(ctx)
	if err != nil || running {
		return running, err
	}
	left, err := s.DB.Read(ctx).LastUnindexed(1)
	return left != 0, err
}

func (s *Service) anyRunning(ctx context.Context) (bool, error) {
	latest, err := s.Reports(ctx, 2*maxWaiting)
	if err != nil {
		return false, err
	}
	return slices.ContainsFunc(latest, func(r Report) bool { return r.State == Running }), nil
}

func (s *Service) report(row db.Import) Report {
	name, err := s.Keys.Open(filePlace(row.ID), row.File)
	if err != nil {
		name = []byte("(The stored name is damaged.)")
	}
	silent := row.State == Running && s.Now().Sub(row.UpdatedAt) > silentFor
	if silent && !slices.ContainsFunc(s.queued(), func(r *run) bool { return r.id == row.ID }) {
		row.State = Interrupted
	}
	return Report{ID: row.ID, File: string(name), Actor: row.Actor, State: row.State, StartedAt: row.StartedAt, Counts: row.ImportCounts}
}

// Refusals returns up to limit of an import's refused rows, after a row.
func (s *Service) Refusals(ctx context.Context, id string, after, limit int) ([]Refusal, error) {
	return s.DB.Read(ctx).Refusals(id, after, limit)
}

// RefusalTable lays out every refusal that was stored.
func (s *Service) RefusalTable(ctx context.Context, id string) sheet.Table {
	return func(yield func([]string, error) bool) {
		refusals, err := s.Refusals(ctx, id, 0, maxStoredRefusals)
		if !yield([]string{"row", "cause"}, err) {
			return
		}
		for _, refusal := range refusals {
			if !yield([]string{strconv.Itoa(refusal.Row), refusal.Cause}, nil) {
				return
			}
		}
	}
}

package importer

import (
	"context"
	"errors"
	"strconv"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/files/sheet"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/internal/problem"
)

// Note is what a report says about one row.
type Note = db.ImportNote

// Layout says what was read of a file.
type Layout struct {
	Columns string `json:"columns"`
	Skipped int    `json:"skipped"` // titles and headings
	LeftOut string `json:"left_out"`
}

// details are the parts of a report that are stored as sealed JSON.
type details struct {
	Layout
	Warnings
}

func (s *Service) sealDetails(id string, layout Layout, warnings Warnings) ([]byte, error) {
	return keyring.SealJSON(s.Keys, layoutPlace(id), details{layout, warnings})
}

// Report is an import and how far it has got.
type Report struct {
	ID, File, Actor, State string
	StartedAt              time.Time
	Layout
	Counts
}

func filePlace(id string) keyring.Place   { return keyring.Place{"imports.file", id} }
func layoutPlace(id string) keyring.Place { return keyring.Place{"imports.layout", id} }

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

func (s *Service) report(row db.Import) Report {
	name, err := s.Keys.Open(filePlace(row.ID), row.File)
	if err != nil {
		name = []byte("(The stored name is damaged.)")
	}
	stored, _ := keyring.OpenJSON[details](s.Keys, layoutPlace(row.ID), row.Layout) // the counts can be shown without it
	return Report{
		ID: row.ID, File: string(name), Actor: row.Actor, State: row.State, StartedAt: row.StartedAt,
		Layout: stored.Layout, Counts: Counts{row.ImportCounts, stored.Warnings},
	}
}

// Notes returns an import's first notes.
func (s *Service) Notes(ctx context.Context, id string, limit int) ([]Note, error) {
	return s.DB.Read(ctx).ImportNotes(id, limit)
}

// NoteTable lays out an import's notes. With onlyRefused it has just the rows that were
// not taken, wholly or in part.
func (s *Service) NoteTable(ctx context.Context, id string, onlyRefused bool) sheet.Table {
	return func(yield func([]string, error) bool) {
		notes, err := s.Notes(ctx, id, 2*maxStoredNotes)
		if !yield([]string{"row", "cause"}, err) {
			return
		}
		for _, note := range notes {
			if (note.Refused || !onlyRefused) && !yield([]string{strconv.Itoa(note.Row), note.Text}, nil) {
				return
			}
		}
	}
}

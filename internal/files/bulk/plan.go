package bulk

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/consent/personal"
	"github.com/consentdesk/consentdesk/internal/files/idcolumn"
	"github.com/consentdesk/consentdesk/internal/files/sheet"
	"github.com/consentdesk/consentdesk/internal/problem"
)

// Source says where a list's cells came from. It is stored as JSON.
type Source struct {
	File    string `json:"file"`
	Sheet   string `json:"sheet,omitempty"`
	Column  string `json:"column"` // its letters
	Heading string `json:"heading,omitempty"`
	Skipped int    `json:"skipped,omitempty"`  // rows with content above the first that counts
	LeftOut string `json:"left_out,omitempty"` // names rules, row counts and a footer
}

// Place names the column in words.
func (s Source) Place() string {
	if s.Column == "" {
		return "the directory"
	}
	text := "column " + s.Column
	if s.Heading != "" {
		text += " (" + s.Heading + ")"
	}
	if s.Sheet != "" {
		text += " on the sheet " + s.Sheet
	}
	return text
}

// Cell is what a row held. It is stored as JSON.
type Cell struct {
	Input   string `json:"input"`             // masked
	Problem string `json:"problem,omitempty"` // why it names no consent
}

// Plan is one column of a file, read and ready to be checked.
type Plan struct {
	Source Source
	Lines  []Line
}

// Consents returns the distinct consents in order. Each costs one lookup.
func (p Plan) Consents() []string {
	ids := make([]string, len(p.Lines))
	for i, line := range p.Lines {
		ids[i] = line.ConsentID
	}
	return distinct(ids)
}

func distinct(ids []string) []string {
	seen := map[string]bool{"": true}
	return slices.DeleteFunc(ids, func(id string) bool {
		repeated := seen[id]
		seen[id] = true
		return repeated
	})
}

// Finder finds the column that a plan is made from.
func (s *Service) Finder() idcolumn.Finder { return idcolumn.Finder{Index: s.Index} }

// Plan reads a column of the file called name. Nothing of the other columns is kept.
func (s *Service) Plan(ctx context.Context, name string, column *idcolumn.Column) (Plan, error) {
	plan := Plan{
		Source: Source{
			File:    maskAndShorten(name),
			Sheet:   maskAndShorten(column.Sheet.Name),
			Column:  sheet.ColumnName(column.Index),
			Heading: maskAndShorten(column.Title()),
			Skipped: column.Skipped,
			LeftOut: column.LeftOut,
		},
		Lines: make([]Line, 0, min(column.Rows, sheet.MaxRows)),
	}
	for row, err := range column.Body() {
		if err != nil {
			return Plan{}, err
		}
		cell := row.Cell(column.Index)
		id, why, err := s.Finder().Resolve(ctx, cell)
		if err != nil {
			return Plan{}, err
		}
		plan.Lines = append(plan.Lines, Line{
			Row:       row.Number,
			ConsentID: strings.Clone(id), // or the plan would hold the whole row in memory
			Cell:      Cell{Input: maskAndShorten(cell.Text), Problem: why},
		})
	}
	return plan, nil
}

// PlanOf makes a plan of some consents from the directory.
func PlanOf(name string, ids []string) (Plan, error) {
	switch {
	case len(ids) == 0:
		return Plan{}, problem.Invalid("No consent matches, so there is nothing to check.")
	case len(ids) > sheet.MaxRows:
		return Plan{}, problem.Invalid("More than 50,000 consents match, which is the limit of a list. Give a number to check, or narrow the filter.")
	}
	plan := Plan{Source: Source{File: maskAndShorten(name)}}
	for i, id := range ids {
		plan.Lines = append(plan.Lines, Line{Row: i + 1, ConsentID: id, Cell: Cell{Input: id}})
	}
	return plan, nil
}

// maskAndShorten masks text and cuts it to a length that is worth storing.
func maskAndShorten(text string) string {
	if pasted.IsID(text) {
		return strings.Clone(text)
	}
	return fmt.Sprintf("%.300s", personal.Mask(fmt.Sprintf("%.400s", text)))
}

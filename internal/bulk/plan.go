package bulk

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/search"
	"github.com/consentdesk/consentdesk/internal/sheet"
)

const maxChoices = 20

// Source says where a list's cells came from. It is stored as JSON.
type Source struct {
	File    string `json:"file"`
	Sheet   string `json:"sheet,omitempty"`
	Column  string `json:"column"` // its letters
	Heading string `json:"heading,omitempty"`
	Skipped int    `json:"skipped,omitempty"` // rows with content above the first that counts
}

// Place names the column in words.
func (s Source) Place() string {
	text := "column " + s.Column
	if s.Heading != "" {
		text += " (" + s.Heading + ")"
	}
	if s.Sheet != "" {
		text += " on the sheet " + s.Sheet
	}
	return text
}

// Ref is the shortest name that Is always accepts for this column alone.
func (s Source) Ref() string { return strings.TrimPrefix(s.Sheet+"!"+s.Column, "!") }

// Is reports whether name is the column's letters, heading or Ref.
func (s Source) Is(name string) bool {
	return slices.ContainsFunc([]string{s.Ref(), s.Column, s.Heading}, func(own string) bool { return strings.EqualFold(own, strings.TrimSpace(name)) })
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

// Plans reads a file. It returns more than one plan if more than one column
// could be meant. Nothing of the other columns is kept.
func (s *Service) Plans(ctx context.Context, name string, file io.Reader) ([]Plan, error) {
	sheets, err := sheet.Read(file)
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(sheets, func(s sheet.Sheet) bool { return len(s.Rows) > 0 }) {
		return nil, problem.Invalid("The list is empty.")
	}
	if len(sheets) == 1 && sheets[0].Name == "" {
		unwrap(&sheets[0])
	}
	columns, err := s.findColumns(ctx, sheets)
	if err != nil {
		return nil, err
	}
	if len(columns) == 0 {
		return nil, problem.Invalid("No column holds consent IDs or numbers. An ID has 18 characters and starts with CX.")
	}
	var plans []Plan
	for _, c := range columns[:min(len(columns), maxChoices)] {
		plan, err := s.plan(ctx, name, c)
		if err != nil {
			return nil, err
		}
		// Columns that name the same consents, such as IDs and links, are one choice.
		if !slices.ContainsFunc(plans, plan.sameAs) {
			plans = append(plans, plan)
		}
	}
	return plans, nil
}

func (p Plan) sameAs(other Plan) bool {
	return slices.EqualFunc(p.Lines, other.Lines, func(a, b Line) bool { return a.ConsentID == b.ConsentID })
}

func (s *Service) plan(ctx context.Context, name string, c *column) (Plan, error) {
	heading, rows := c.body()
	if len(rows) > sheet.MaxRows {
		return Plan{}, sheet.ErrTooManyRows
	}
	plan := Plan{
		Source: Source{File: keep(name), Sheet: keep(c.sheet.Name), Column: sheet.ColumnName(c.index), Heading: keep(heading)},
		Lines:  make([]Line, len(rows)),
	}
	plan.Source.Skipped = len(c.sheet.Rows) - len(rows)
	for i, row := range rows {
		text := row.Text(c.index)
		id, why, err := s.resolve(ctx, text)
		if err != nil {
			return Plan{}, err
		}
		// Cloned, or a plan would hold the whole file in memory.
		plan.Lines[i] = Line{Row: row.Number, ConsentID: strings.Clone(id), Cell: Cell{Input: keep(text), Problem: why}}
	}
	return plan, nil
}

// keep masks text and cuts it to a length that is worth storing.
func keep(text string) string {
	if consent.IsID(text) {
		return strings.Clone(text)
	}
	return fmt.Sprintf("%.300s", consent.MaskText(fmt.Sprintf("%.400s", text)))
}

// resolve reads a cell as the search box would. Without an ID, it says why.
func (s *Service) resolve(ctx context.Context, text string) (id, why string, err error) {
	switch {
	case text == "":
		return "", "The cell is empty.", nil
	case utf8.RuneCountInString(text) > search.MaxText:
		return "", "The cell has more than the limit of 10,000 characters.", nil
	}
	found, err := s.Index.Find(ctx, consent.ReadQuery(text))
	switch {
	case found.Single():
		return found.IDs[0], "", err
	case found.Kind == consent.ByPhone || found.Kind == consent.ByEmail || found.Kind == consent.ByCustomer:
		why = "This names a customer, not one consent. Give the consent ID."
	case len(found.IDs) > 1:
		why = "The cell names more than one consent. Give each a row of its own."
	case consent.IsNumber(text):
		why = "The portal has not seen a consent with this number. Give the consent ID."
	default:
		why = "This is not a consent ID, or the number or reference of a consent seen before."
	}
	return "", why, err
}

// Package idcolumn finds the column of a file that names consents, and the rows
// below its heading, for lists and imports alike.
package idcolumn

import (
	"context"
	"fmt"
	"slices"

	"github.com/consentdesk/consentdesk/internal/directory/search"
	"github.com/consentdesk/consentdesk/internal/files/sheet"
	"github.com/consentdesk/consentdesk/internal/problem"
)

const calculate = "Open the workbook in a spreadsheet program, recalculate it, and save it again."

var (
	errEmpty    = problem.Invalid("There are no rows to read: it is empty, or has only a heading.")
	errNoColumn = problem.Invalid("No column holds consent IDs or numbers. An ID has 18 characters and starts with CX.")
	errFormulas = problem.Invalid("No column holds consent IDs, but some hold formulas that were never calculated. " +
		calculate)
)

// Finder finds columns, and the consents that their cells name.
type Finder struct {
	Index search.Index
}

// Find returns at least one column that could hold the consents. If it returns several, a
// person must choose. Columns of hidden sheets come last, and are never the only choice.
// Find reads the whole file, so a damaged file is refused before any row is used.
func (f Finder) Find(ctx context.Context, file *sheet.File) ([]*Column, error) {
	tables, err := f.survey(ctx, file)
	if err != nil {
		return nil, err
	}
	if err := refuseUncalculated(tables); err != nil {
		return nil, err
	}
	found := candidateColumns(tables)
	if len(found) == 0 || found[0].Sheet.Hidden {
		return nil, whyNone(tables, found)
	}
	if len(found) == 1 {
		if err := found[0].check(); err != nil {
			return nil, err
		}
	}
	return found, nil
}

// refuseUncalculated fails if the column whose heading says "consent" holds only formulas
// without results. Otherwise some other column would be taken in its place.
func refuseUncalculated(tables []*table) error {
	for _, t := range tables {
		for _, stats := range t.columns() {
			if t.sheet.Hidden || !stats.onlyFormulas() {
				continue
			}
			if column := t.column(stats.index); headsConsents(column.Title()) {
				return column.check()
			}
		}
	}
	return nil
}

func whyNone(tables []*table, hidden []*Column) error {
	hasFormulas := func(t *table) bool {
		return !t.sheet.Hidden && slices.ContainsFunc(t.columns(), (*columnStats).onlyFormulas)
	}
	switch {
	case slices.ContainsFunc(tables, hasFormulas):
		return errFormulas
	case len(hidden) > 0:
		const text = "Only a hidden sheet holds consents. If it is meant, unhide it, or name its column to the command: %s."
		return problem.Invalid(fmt.Sprintf(text, options(hidden)))
	case len(tables) == 0:
		return errEmpty
	}
	return errNoColumn
}

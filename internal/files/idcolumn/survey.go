package idcolumn

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/files/sheet"
	"github.com/consentdesk/consentdesk/internal/problem"
)

// survey reads every sheet to its end, and returns those with content.
func (f Finder) survey(ctx context.Context, file *sheet.File) ([]*table, error) {
	var tables []*table
	for _, s := range file.Sheets {
		t, err := readTable(ctx, file, s, s.Rows())
		if err != nil {
			return nil, err
		}
		if rows := sideBySide(t); rows != nil {
			t, err = readTable(ctx, file, s, rows)
			if err != nil {
				return nil, err
			}
		}
		if t.rows > 0 {
			tables = append(tables, t)
		}
	}
	if slices.ContainsFunc(tables, func(t *table) bool { return t.best != nil && !t.sheet.Hidden }) {
		return tables, nil
	}
	for _, t := range tables {
		if err := f.tryIndex(ctx, t); err != nil {
			return nil, err
		}
	}
	return tables, nil
}

func readTable(ctx context.Context, file *sheet.File, s *sheet.Sheet, rows iter.Seq2[sheet.Row, error]) (*table, error) {
	t := &table{file: file, sheet: s, source: rows, stats: map[int]*columnStats{}}
	for row, err := range rows {
		if err != nil {
			return nil, err
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if slices.ContainsFunc(row.RunOn, isBareID) {
			const text = "A quote in row %d runs on over lines that look like rows of their own. " +
				"Remove the stray quote, or if they are one cell, save the file as .xlsx."
			return nil, problem.Invalid(fmt.Sprintf(text, row.Number))
		}
		t.read(row)
	}
	t.finish()
	return t, nil
}

func isBareID(text string) bool {
	text = strings.TrimSpace(text)
	return !strings.Contains(text, " ") && len(idsIn(text)) > 0 || isNumber(text)
}

// sideBySide returns IDs that were pasted on one line as a column, or else nil.
func sideBySide(t *table) iter.Seq2[sheet.Row, error] {
	if t.rows != 1 || t.sheet.Name != "" {
		return nil
	}
	line := t.top[0]
	var words []string
	for _, cell := range line.Cells {
		for word := range strings.FieldsSeq(cell.Text) {
			if len(pasted.FindIDs(word)) != 1 {
				return nil
			}
			words = append(words, word)
		}
	}
	return func(yield func(sheet.Row, error) bool) {
		for i, word := range words {
			if !yield(sheet.Row{Number: line.Number + i, Cells: []sheet.Cell{{Text: word}}}, nil) {
				return
			}
		}
	}
}

// tryIndex searches the directory for the cells of the top rows, if no cell of the table
// looked like an ID or a number. A business's own reference has no shape to be recognised
// by.
func (f Finder) tryIndex(ctx context.Context, t *table) error {
	if t.best != nil {
		return nil
	}
	for _, column := range t.stats {
		column.filled = 0
		column.sampled = t.rows > len(t.top)
	}
	for n, row := range t.top {
		for _, cell := range row.Cells {
			id, _, err := f.Resolve(ctx, cell)
			if err != nil {
				return err
			}
			column := t.stats[cell.Column]
			column.filled++
			if id != "" {
				t.addHit(column, n, hit{names: id, bare: true})
			}
		}
	}
	return nil
}

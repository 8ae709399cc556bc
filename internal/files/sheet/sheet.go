// Package sheet reads tables as people save them, and writes them so that a
// spreadsheet opens them safely. It knows nothing about consents.
package sheet

import (
	"iter"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Sheet is one table of a workbook, or the whole of a text file.
type Sheet struct {
	Name   string // empty for a text file
	Hidden bool

	source rowSource
}

// rowSource reads a sheet from its start, until yield returns false.
type rowSource interface {
	read(yield func(Row) bool) error
}

// Rows yields the rows that have content, in order. Each range reads the file again.
// Damage is found only when it is reached, which may be after the last row. So range to
// the end once before acting on any row.
func (s *Sheet) Rows() iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		err := s.source.read(func(row Row) bool { return yield(row, nil) })
		if err != nil {
			yield(Row{}, err)
		}
	}
}

// Row is a row, numbered from 1 as a spreadsheet would. The caller may keep it.
type Row struct {
	Number int
	Cells  []Cell // those with content, from left to right

	// RunOn is set if a quoted cell of a text file could as well be several rows
	// between two stray quotes. It holds the texts of that other reading.
	RunOn []string
}

// Cell returns the row's cell in a column, which may be empty.
func (r Row) Cell(column int) Cell {
	i, found := r.find(column)
	if !found {
		return Cell{Column: column}
	}
	return r.Cells[i]
}

// Text returns what the row holds in a column.
func (r Row) Text(column int) string { return r.Cell(column).Text }

func (r Row) find(column int) (int, bool) {
	return slices.BinarySearchFunc(r.Cells, column, func(cell Cell, column int) int { return cell.Column - column })
}

// Cell is what a row holds in one column.
type Cell struct {
	Column int    // counted from 0
	Text   string // trimmed; a workbook's number is in plain digits
	Link   string // the address that the cell links to
	Fault  Fault
}

// Empty reports whether the cell has no content.
func (c Cell) Empty() bool { return c.Text == "" && c.Link == "" && c.Fault == NoFault }

// Fault says why a workbook's cell has no value that can be used.
type Fault int

// The faults of a cell.
const (
	NoFault      Fault = iota
	ErrorValue         // its text is the error, such as #N/A
	Uncalculated       // a formula that was saved without a result; its text is empty
	Rounded            // a number of more than the 15 digits that a spreadsheet keeps
)

func trim(text string) string { return strings.TrimFunc(text, isBlank) }

func isBlank(r rune) bool {
	if r < utf8.RuneSelf {
		return r <= ' ' || r == '\x7f'
	}
	return unicode.IsSpace(r) || unicode.In(r, unicode.Cf, unicode.Cc)
}

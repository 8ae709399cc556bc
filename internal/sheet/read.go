// Package sheet reads tables as people save them, and writes them so that a
// spreadsheet opens them safely. It knows nothing about consents.
package sheet

import (
	"bytes"
	"io"
	"strings"
	"unicode"

	"github.com/consentdesk/consentdesk/internal/problem"
)

// Limits on a file.
const (
	MaxBytes    = 20 << 20
	MaxRows     = 50_000
	maxUnpacked = 100 << 20
	// A sheet may hold this many rows beyond MaxRows, for titles and headings.
	rowsToSpare = 100
)

// Refusals for a file past a limit.
var (
	ErrTooLarge    = problem.TooLarge("The file is larger than the limit of 20 MiB. Split it, or keep only the column of IDs.")
	ErrTooManyRows = problem.TooLarge("The list has more than the limit of 50,000 rows. Split it into smaller lists.")
)

// Sheet is a table. Only rows and cells with content are present.
type Sheet struct {
	Name string // empty for a text file
	Rows []Row
}

// Row is a row, numbered from 1 as a spreadsheet would.
type Row struct {
	Number int
	Cells  []Cell
}

// Cell is trimmed text in a column, counted from 0.
type Cell struct {
	Column int
	Text   string
}

// Text returns what the row holds in a column.
func (r Row) Text(column int) string {
	for _, cell := range r.Cells {
		if cell.Column == column {
			return cell.Text
		}
	}
	return ""
}

func (s *Sheet) add(number int, texts []string) error {
	row := Row{Number: number}
	for column, text := range texts {
		if text = strings.TrimFunc(text, isBlank); text != "" {
			row.Cells = append(row.Cells, Cell{column, text})
		}
	}
	if len(row.Cells) > 0 {
		s.Rows = append(s.Rows, row)
	}
	if len(s.Rows) > MaxRows+rowsToSpare {
		return ErrTooManyRows
	}
	return nil
}

func isBlank(r rune) bool { return unicode.IsSpace(r) || unicode.In(r, unicode.Cf, unicode.Cc) }

// Read reads a workbook or a text file. It goes by the contents, not the name.
func Read(from io.Reader) ([]Sheet, error) {
	data, err := io.ReadAll(io.LimitReader(from, MaxBytes+1))
	starts := func(magic string) bool { return bytes.HasPrefix(data, []byte(magic)) }
	switch {
	case err != nil:
		return nil, err
	case len(data) > MaxBytes:
		return nil, ErrTooLarge
	case starts("PK\x03\x04"):
		return readWorkbook(data)
	case starts("%PDF-"):
		return nil, problem.Invalid("This is a PDF, which holds no table that can be read. Use the CSV or XLSX file that it was made from, or paste the IDs.")
	case starts("\xd0\xcf\x11\xe0") && bytes.Contains(data, []byte("E\x00n\x00c\x00r\x00y\x00p\x00t\x00")):
		return nil, problem.Invalid("This workbook is protected by a password. Save a copy without one.")
	case starts("\xd0\xcf\x11\xe0"):
		return nil, problem.Invalid("This is an old Office file, such as an .xls workbook. Save it as .xlsx or CSV.")
	}
	text, err := decode(data)
	if err != nil {
		return nil, err
	}
	s, err := readText(text)
	return []Sheet{s}, err
}

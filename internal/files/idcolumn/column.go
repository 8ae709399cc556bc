package idcolumn

import (
	"fmt"
	"iter"
	"strings"

	"github.com/consentdesk/consentdesk/internal/consent/personal"
	"github.com/consentdesk/consentdesk/internal/files/sheet"
	"github.com/consentdesk/consentdesk/internal/problem"
)

var errChanged = problem.Conflict("The file changed while it was being read. Give it again.")

// Column is one column of one sheet.
type Column struct {
	Sheet   *sheet.Sheet
	Index   int       // counted from 0
	Heading sheet.Row // the whole row; zero if there is none
	Skipped int       // rows with content above the body: the heading and any titles
	Rows    int       // in the body
	Hits    int       // of those, how many look as if they name a consent

	// LeftOut names a report's rules, row counts and footer, which are not in the body.
	LeftOut string

	alone  bool
	footer int // rows
	file   *sheet.File
	source iter.Seq2[sheet.Row, error]
	stats  *columnStats
	width  int // columns of the sheet, up to the last with content
}

// Title returns the column's own heading, unmasked, or "".
func (c *Column) Title() string { return c.Heading.Text(c.Index) }

// Alone reports whether the sheet has no other column.
func (c *Column) Alone() bool { return c.alone }

// Name gives the letters and the masked heading of any column of the sheet.
func (c *Column) Name(index int) string {
	if heading := c.Heading.Text(index); heading != "" {
		return sheet.ColumnName(index) + " (" + displayText(heading) + ")"
	}
	return sheet.ColumnName(index)
}

// Place names the column in words, masked.
func (c *Column) Place() string {
	text := "column " + c.Name(c.Index)
	switch {
	case c.Sheet.Hidden:
		text += " on the hidden sheet " + displayText(c.Sheet.Name)
	case c.Sheet.Name != "":
		text += " on the sheet " + displayText(c.Sheet.Name)
	}
	return text
}

// displayText masks a heading or a sheet's name, and puts it on one short line.
func displayText(text string) string {
	line := strings.Join(strings.Fields(fmt.Sprintf("%.400s", text)), " ")
	return fmt.Sprintf("%.100s", personal.Mask(line))
}

// Ref returns a name that identifies this column, and no other, when it is given to Named.
func (c *Column) Ref() string {
	letters := sheet.ColumnName(c.Index)
	if c.Sheet.Name == "" && len(columnsWithHeading(c.Heading, letters)) == 0 {
		return letters
	}
	return c.Sheet.Name + "!" + letters
}

// Body yields every row with content below the heading, by reading the file
// again. For a column that cannot be used it yields only the refusal.
func (c *Column) Body() iter.Seq2[sheet.Row, error] {
	return func(yield func(sheet.Row, error) bool) {
		if err := c.check(); err != nil {
			yield(sheet.Row{}, err)
			return
		}
		count := 0
		for row, err := range c.source {
			if err != nil {
				yield(sheet.Row{}, err)
				return
			}
			if isRule(row) || isRowCount(row) {
				continue
			}
			count++
			if count > c.Skipped && count <= c.Skipped+c.Rows && !yield(row, nil) {
				return
			}
		}
		if count != c.Skipped+c.Rows+c.footer {
			yield(sheet.Row{}, errChanged)
		}
	}
}

// check refuses a column that cannot be used. It runs only for the chosen column, so that
// a sheet with too many rows does not block a small sheet in the same file.
func (c *Column) check() error {
	if c.stats.onlyFormulas() {
		return problem.Invalid("The formulas in " + c.Place() + " were never calculated. " + calculate)
	}
	if c.Rows == 0 {
		return errEmpty
	}
	return c.file.CheckRows(c.Rows)
}

// FindOther returns another column of the sheet by its heading or, failing that, by
// its letters. Case and spacing do not matter.
func (c *Column) FindOther(name string) (int, error) {
	matches := columnsWithHeading(c.Heading, name)
	if len(matches) == 1 {
		return matches[0], nil
	}
	if len(matches) > 1 {
		const text = "Columns %s and %s are both headed %q. Give the letters of the one that is meant."
		return 0, problem.Invalid(fmt.Sprintf(text, sheet.ColumnName(matches[0]), sheet.ColumnName(matches[1]), name))
	}
	if index, ok := columnByLetters(name, c.width); ok {
		return index, nil
	}
	return 0, problem.Invalid(fmt.Sprintf("No column is called %q. %s", name, c.DescribeColumns()))
}

// DescribeColumns returns a sentence that lists the sheet's columns, for a person who must
// name one.
func (c *Column) DescribeColumns() string {
	if len(c.Heading.Cells) == 0 {
		return "There is no heading, so give a letter from A to " + sheet.ColumnName(c.width-1) + "."
	}
	var names []string
	for _, cell := range c.Heading.Cells {
		names = append(names, c.Name(cell.Column))
	}
	return "The columns are " + strings.Join(names, ", ") + "."
}

// columnsWithHeading returns the columns that have name for their heading.
func columnsWithHeading(heading sheet.Row, name string) []int {
	var columns []int
	for _, cell := range heading.Cells {
		if sameName(cell.Text, name) {
			columns = append(columns, cell.Column)
		}
	}
	return columns
}

// columnByLetters accepts only columns within the table. Otherwise a mistyped heading such
// as "tel" would name an empty column far to the right.
func columnByLetters(name string, width int) (int, bool) {
	index, ok := sheet.ColumnIndex(strings.TrimSpace(name))
	return index, ok && index < width
}

func sameName(a, b string) bool {
	squeeze := func(text string) string { return strings.Join(strings.Fields(text), "") }
	return squeeze(a) != "" && strings.EqualFold(squeeze(a), squeeze(b))
}

package idcolumn

import (
	"cmp"
	"iter"
	"maps"
	"slices"

	"github.com/consentdesk/consentdesk/internal/files/sheet"
)

// topRows is how far down a heading may be. It is also how many rows tryIndex searches
// for.
const topRows = 100

// table is what one reading of a sheet found.
type table struct {
	file   *sheet.File
	sheet  *sheet.Sheet
	source iter.Seq2[sheet.Row, error]

	rows  int // with content
	width int
	top   []sheet.Row
	stats map[int]*columnStats
	best  *columnStats // the column with the most hits, or nil

	margins        margins
	underlined     int         // how many rows stand above the first rule that follows a row
	possibleFooter []sheet.Row // the latest rows, while they could be a footer
	lastRow        int         // the number of the row above those
}

// read takes the sheet's next row.
func (t *table) read(row sheet.Row) {
	switch {
	case isRule(row):
		t.margins.rules.add(row)
		t.underlined = cmp.Or(t.underlined, t.rows)
	case isRowCount(row):
		t.margins.counts.add(row)
	case t.best != nil && len(t.possibleFooter) < maxFooter && couldBeFooterLine(row):
		t.possibleFooter = append(t.possibleFooter, row)
	default:
		t.addToBody(len(t.possibleFooter))
		t.add(row)
	}
}

// finish sets the footer aside, once every row has been read.
func (t *table) finish() {
	footer := findFooter(t.lastRow, t.possibleFooter, t.width)
	for _, row := range footer {
		t.margins.footer.add(row)
	}
	t.addToBody(len(t.possibleFooter) - len(footer))
}

// addToBody takes the first n rows of the possible footer as data after all, and drops the
// rest.
func (t *table) addToBody(n int) {
	for _, row := range t.possibleFooter[:n] {
		t.add(row)
	}
	t.possibleFooter = nil
}

func (t *table) add(row sheet.Row) {
	for _, cell := range row.Cells {
		column := t.stats[cell.Column]
		if column == nil {
			column = &columnStats{index: cell.Column, firstHit: -1}
			t.stats[cell.Column] = column
			t.width = max(t.width, cell.Column+1)
		}

		column.filled++
		if cell.Fault == sheet.Uncalculated {
			column.uncalculated++
		}
		if found := byShape(cell); found.names != "" {
			t.addHit(column, t.rows, found)
		}
	}

	if t.rows < topRows {
		t.top = append(t.top, row)
	}
	t.rows++
	t.lastRow = row.Number
}

func (t *table) addHit(column *columnStats, row int, found hit) {
	column.add(row, found)
	if t.best == nil || column.hits > t.best.hits {
		t.best = column
	}
}

// columns returns the stats of the columns with content, from left to right.
func (t *table) columns() []*columnStats {
	return slices.SortedFunc(maps.Values(t.stats), func(a, b *columnStats) int { return a.index - b.index })
}

func (t *table) column(index int) *Column {
	own := t.stats[index]
	if own == nil {
		own = &columnStats{index: index, firstHit: -1}
	}
	c := &Column{
		Sheet:   t.sheet,
		Index:   index,
		Rows:    t.rows,
		Hits:    own.hits,
		LeftOut: t.margins.describe(),
		footer:  t.margins.footer.count,
		alone:   len(t.stats) == 1,
		file:    t.file,
		source:  t.source,
		stats:   own,
		width:   t.width,
	}
	// The heading is found by the first consent below it, so a column without consents
	// uses the heading row of the best column.
	guide := own
	if own.hits == 0 && t.best != nil {
		guide = t.best
	}
	if heading, found := findHeading(t.top, guide, t.underlined-1); found {
		c.startBelow(t, heading)
	}
	return c
}

// startBelow makes one of the table's top rows the heading.
func (c *Column) startBelow(t *table, heading int) {
	c.Heading = t.top[heading]
	c.Skipped = heading + 1
	c.Rows = t.rows - c.Skipped
}

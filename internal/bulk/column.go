package bulk

import (
	"cmp"
	"context"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/sheet"
)

// indexSample is how many rows are tried against the index when no column has
// anything that can be recognised by its shape.
const indexSample = 100

// column is one column of one sheet, with what points to it.
type column struct {
	sheet    *sheet.Sheet
	index    int
	filled   int // cells with content
	hits     int // cells that name a consent
	ids      int // of the hits, those that hold an ID
	bare     int // of the hits, those that hold nothing else
	firstHit int // an index into the sheet's rows
}

// findColumns returns the columns that could be the one with the consents.
func (s *Service) findColumns(ctx context.Context, sheets []sheet.Sheet) ([]*column, error) {
	columns := survey(sheets, sheet.MaxRows, func(text string) bool {
		return len(text) >= 14 && len(text) < 40 && consent.IsNumber(text)
	})
	if len(columns) == 0 {
		var failure error
		columns = survey(sheets, indexSample, func(text string) bool {
			found, err := s.Index.Find(ctx, consent.ReadQuery(text))
			failure = cmp.Or(failure, err)
			return found.Single()
		})
		if failure != nil || len(columns) == 0 {
			return nil, failure
		}
	}
	best := slices.MaxFunc(columns, func(a, b *column) int { return cmp.Or(a.hits-b.hits, a.ids-b.ids) })
	return slices.DeleteFunc(columns, func(c *column) bool {
		// Notes that mention an ID now and then are no rival, and nor are the
		// same consents' numbers.
		sparse := 2*c.hits < best.hits && 2*c.bare < c.filled
		return sparse || c.ids == 0 && best.ids > 0 && c.sheet == best.sheet
	}), nil
}

// survey returns the columns with hits in their first rows, in order.
func survey(sheets []sheet.Sheet, rows int, names func(text string) bool) []*column {
	var found []*column
	for i := range sheets {
		columns := map[int]*column{}
		for n, row := range sheets[i].Rows[:min(rows, len(sheets[i].Rows))] {
			for _, cell := range row.Cells {
				if columns[cell.Column] == nil {
					columns[cell.Column] = &column{sheet: &sheets[i], index: cell.Column}
				}
				columns[cell.Column].note(n, cell.Text, names)
			}
		}
		for _, index := range slices.Sorted(maps.Keys(columns)) {
			if columns[index].hits > 0 {
				found = append(found, columns[index])
			}
		}
	}
	return found
}

func (c *column) note(row int, text string, names func(string) bool) {
	c.filled++
	hasID := len(text) >= 18 && strings.ContainsAny(text, "XＸ") && len(consent.FindIDs(text)) > 0
	if !hasID && !names(text) {
		return
	}
	if c.hits++; c.hits == 1 {
		c.firstHit = row
	}
	if hasID {
		c.ids++
	}
	if !hasID || !strings.Contains(text, " ") {
		c.bare++
	}
}

var (
	plainHeading = regexp.MustCompile(`(?i)^(?:[\W_]*(?:attestr|consents?|ids?|identifiers?|numbers?|no|ref|references?|links?|urls?|input))+[\W_]*$`)
	// A cell like this is a row's bad cell, and never a title or heading.
	badCell      = regexp.MustCompile(`(?i)^(?:CX[\w-]{8,}|pending|n/?a|none|null|tbd|-+)$`)
	looseHeading = regexp.MustCompile(`(?i)consent|\bids\b|list|^#|:$|[\p{Devanagari}\p{Tamil}]`)
)

// body returns the column's heading, and the rows below any title and heading.
// When in doubt a row is kept, since a bad cell is reported and a lost one is not.
func (c *column) body() (heading string, rows []sheet.Row) {
	above, width := c.sheet.Rows[:c.firstHit], len(c.sheet.Rows[c.firstHit].Cells)
	if i := slices.IndexFunc(above, func(row sheet.Row) bool { return badCell.MatchString(row.Text(c.index)) }); i >= 0 {
		above = above[:i]
	}
	below := func(i int) (string, []sheet.Row) { return above[i].Text(c.index), c.sheet.Rows[i+1:] }
	for i, row := range slices.Backward(above) {
		if plainHeading.MatchString(row.Text(c.index)) && (len(row.Cells) > 1 || width == 1 || i == len(above)-1) {
			return below(i)
		}
	}
	for i, row := range above {
		text := row.Text(c.index)
		figures := slices.ContainsFunc(row.Cells, func(cell sheet.Cell) bool { return strings.ContainsFunc(cell.Text, unicode.IsDigit) })
		if width > 1 && len(row.Cells) >= width && text != "" && (!figures || looseHeading.MatchString(text)) {
			return below(i)
		}
	}
	first := 0
	for i, row := range above {
		if width > 1 && len(row.Cells) == 1 && i == first || width == 1 && looseHeading.MatchString(row.Cells[0].Text) {
			first = i + 1 // a title
		}
	}
	return "", c.sheet.Rows[first:]
}

// unwrap turns IDs that were pasted side by side on one line into a column.
func unwrap(s *sheet.Sheet) {
	if len(s.Rows) != 1 {
		return
	}
	var rows []sheet.Row
	for _, cell := range s.Rows[0].Cells {
		for word := range strings.FieldsSeq(cell.Text) {
			if len(consent.FindIDs(word)) != 1 {
				return
			}
			rows = append(rows, sheet.Row{Number: s.Rows[0].Number + len(rows), Cells: []sheet.Cell{{Text: word}}})
		}
	}
	s.Rows = rows
}

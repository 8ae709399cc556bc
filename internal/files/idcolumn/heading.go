package idcolumn

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/consentdesk/consentdesk/internal/files/sheet"
)

var (
	// badCell matches a mistyped ID, or a word such as "pending" in place of one. A row
	// with such a cell is data, so the heading must be above it.
	badCell = regexp.MustCompile(`(?i)^(?:CX[\w-]{8,}|pending|#?n/?a|none|null|tbd|-+)$`)

	letterRun = regexp.MustCompile(`[\pL\pM]+`)
	digitRun  = regexp.MustCompile(`\pN+`)
)

// headingSearch looks for a column's heading among the rows above its first consent. It
// needs evidence to call a row the heading, because the two mistakes differ in cost: a
// heading that is taken for data is reported as a bad row, but data that is taken for the
// heading is lost.
type headingSearch struct {
	column  int
	top     []sheet.Row
	above   []sheet.Row
	example sheet.Row // a row of the body
}

// findHeading returns the heading's index in top. underlined is the index of the row that
// has a drawn line below it, or -1.
func findHeading(top []sheet.Row, column *columnStats, underlined int) (int, bool) {
	first := column.firstHit
	if first < 0 || first >= len(top) {
		first = len(top) - 1
	}
	s := headingSearch{column: column.index, top: top, above: top[:first], example: top[first]}
	firstBad := slices.IndexFunc(s.above, s.hasBadCell)
	if firstBad < 0 {
		firstBad = len(s.above)
	}
	isUnderlined := func(i int) bool { return i == underlined && i+1 == len(s.above) && !s.label(i).absent }
	strongestFirst := []func(int) bool{
		s.isCertainHeading, s.isBesideUsualHeading, s.isIdentifier, s.looksLikeHeadingRow, s.isLabelled, isUnderlined, s.isTitle,
	}
	for _, isHeading := range strongestFirst {
		for i := range firstBad {
			if isHeading(i) {
				return s.lastOfRun(i), true
			}
		}
	}
	// A report's own lines, such as "Filter, None", can look like bad cells.
	for i := firstBad; i < len(s.above); i++ {
		if s.isLabelled(i) && s.hasUsualHeading(i) {
			return i, true
		}
	}
	return 0, false
}

func (s headingSearch) hasBadCell(row sheet.Row) bool {
	cell := row.Cell(s.column)
	return cell.Fault != sheet.NoFault || badCell.MatchString(cell.Text)
}

func (s headingSearch) label(i int) label { return readLabel(s.above[i].Text(s.column)) }

func (s headingSearch) hasOneColumn() bool { return len(s.example.Cells) == 1 }

// isLabelled reports whether the cell is a label such as "Consent". The title of a table
// does not count, and neither does text that the links in the body show too.
func (s headingSearch) isLabelled(i int) bool {
	row := s.above[i]
	isTitle := len(row.Cells) == 1 && !s.hasOneColumn() && i < len(s.above)-1
	return s.label(i).plain && !isTitle && row.Text(s.column) != s.example.Text(s.column)
}

// isCertainHeading is true for "Consent ID", and for "Consent" beside "Name".
func (s headingSearch) isCertainHeading(i int) bool {
	label := s.label(i)
	return s.isLabelled(i) && (label.consent && label.identifier || s.hasUsualHeading(i))
}

// isBesideUsualHeading is true where another cell of the row is a heading such as "Name",
// and this one is likely too or is like "Consent ID (if not known, leave blank)".
func (s headingSearch) isBesideUsualHeading(i int) bool {
	name, _, _ := strings.Cut(s.above[i].Text(s.column), "(")
	return s.hasUsualHeading(i) && (s.looksLikeHeadingRow(i) || headsConsentIDs(name))
}

// isIdentifier is true for a label such as "ID".
func (s headingSearch) isIdentifier(i int) bool {
	return s.isLabelled(i) && s.label(i).identifier
}

// looksLikeHeadingRow is true for a full row whose cells read as headings, and do not
// resemble the body's cells.
func (s headingSearch) looksLikeHeadingRow(i int) bool {
	row := s.above[i]
	label := s.label(i)
	text := row.Text(s.column)
	switch {
	case len(row.Cells) < max(2, len(s.example.Cells)), text == "", label.absent:
		return false
	case s.resemblesBody(i), hasDigitOrEmail(text) && !label.consent:
		return false
	case slices.ContainsFunc(row.Cells, func(cell sheet.Cell) bool { return hasDigitOrEmail(cell.Text) }):
		isAbout := label.consent || label.identifier
		return label.plain || isAbout && (s.hasUsualHeading(i) || s.hasWordsAboveValues(i))
	}
	return label.plain || s.hasUsualHeading(i) || s.hasWordsAboveValues(i)
}

// isTitle is true for a line such as "Consents to check:" above a single column.
func (s headingSearch) isTitle(i int) bool {
	return s.hasOneColumn() && len(s.above[i].Cells) == 1 && readLabel(s.above[i].Cells[0].Text).title
}

// lastOfRun returns the last of several heading rows that follow each other.
func (s headingSearch) lastOfRun(i int) int {
	for i+1 < len(s.above) && s.continues(i+1) {
		i++
	}
	return i
}

func (s headingSearch) continues(i int) bool {
	if s.hasOneColumn() && len(s.above[i].Cells) == 1 {
		return s.isLabelled(i) || s.isTitle(i) && !s.isLabelled(i-1)
	}
	return s.isLabelled(i) && s.hasUsualHeading(i)
}

// hasUsualHeading reports whether another cell of the row is a common heading such as
// "Name". "Email" does not count if the body has "Phone" below it, since both are then
// values in a column of channels.
func (s headingSearch) hasUsualHeading(i int) bool {
	return slices.ContainsFunc(s.above[i].Cells, func(cell sheet.Cell) bool {
		return cell.Column != s.column && isUsualHeading(cell.Text) && !isUsualHeading(s.example.Text(cell.Column))
	})
}

// hasWordsAboveValues reports whether the row has plain words in a column where the body
// has numbers or emails.
func (s headingSearch) hasWordsAboveValues(i int) bool {
	return slices.ContainsFunc(s.above[i].Cells, func(cell sheet.Cell) bool {
		label := readLabel(cell.Text)
		isName := letterRun.MatchString(cell.Text) && !hasDigitOrEmail(cell.Text) && !badCell.MatchString(cell.Text)
		isWords := label.consent || isName && !label.absent
		return cell.Column != s.column && isWords && hasDigitOrEmail(s.example.Text(cell.Column))
	})
}

// resemblesBody reports whether the row looks like data. Either a cell has the same
// pattern as the body's, as T-101 has above T-102, or its text comes again in a later row
// that is not just a repeat of the heading.
func (s headingSearch) resemblesBody(i int) bool {
	row := s.above[i]
	for _, cell := range row.Cells {
		if hasDigitOrEmail(cell.Text) && shape(cell.Text) == shape(s.example.Text(cell.Column)) {
			return true
		}
		for _, below := range s.top[i+1:] {
			if below.Text(cell.Column) == cell.Text && below.Text(s.column) != row.Text(s.column) {
				return true
			}
		}
	}
	return false
}

func hasDigitOrEmail(text string) bool {
	return strings.ContainsFunc(text, unicode.IsDigit) || strings.Contains(text, "@")
}

func shape(text string) string {
	return digitRun.ReplaceAllString(letterRun.ReplaceAllString(text, "a"), "9")
}

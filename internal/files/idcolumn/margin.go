package idcolumn

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/files/sheet"
	"github.com/consentdesk/consentdesk/internal/problem"
)

const (
	maxFooter     = 30  // rows
	maxMarginText = 300 // bytes in one row
	maxNamed      = 6   // rows of each kind
)

var (
	// rowCount is how database clients and reports count their rows.
	rowCount = regexp.MustCompile(`(?i)^\W*(?:` +
		`[\d,]+ (?:row|record|result)(?:s|\(s\))?(?: affected| selected| returned| found| in set.*)?` +
		`|(?:(?:grand |sub ?)?totals?|(?:row|record) count|(?:number|no\.?) of (?:rows|records))(?:(?:[^\w-]| -)+(?:\d+|rows?|records?|count|sum))*` +
		`)\W*$`)
	// footerPhrase starts a line that is about the report, and not about a customer.
	footerPhrase = regexp.MustCompile(`(?i)^\W*(?:` +
		`(?:report |export )?(?:generated|exported|printed|created|made|run|prepared|downloaded)(?: on\b| by\b| at\b|:)` +
		`|copyright|©|confidential|end of (?:report|file|export)|page \d+ of|filter(?:s|ed by)?:|time: [\d.]+ ms|mysql>|\w+=[#>])`)
)

// margins are the rows that a report prints around its table: drawn lines (rules), row
// counts and a footer.
type margins struct{ rules, counts, footer rowList }

// rowList counts rows, and keeps the numbers of the first few.
type rowList struct {
	count int
	first []string
}

func (l *rowList) add(row sheet.Row) {
	if l.count++; l.count <= maxNamed {
		l.first = append(l.first, strconv.Itoa(row.Number))
	}
}

func (l *rowList) describe(one, several string) []string {
	rows := strings.Join(l.first, ", ")
	switch {
	case l.count == 0:
		return nil
	case l.count == 1:
		return []string{one + " (row " + rows + ")"}
	case l.count > maxNamed:
		rows += " and " + problem.Figure(l.count-maxNamed) + " more"
	}
	return []string{several + " (rows " + rows + ")"}
}

func (m *margins) describe() string {
	return strings.Join(slices.Concat(
		m.rules.describe("a rule", "rules"),
		m.counts.describe("a row count", "row counts"),
		m.footer.describe("a footer", "a footer"),
	), ", ")
}

// marginText joins the cells of a row that is short enough to be in a margin. It
// returns "" for a row in which anything looks like a consent.
func marginText(row sheet.Row) string {
	length := 0
	for _, cell := range row.Cells {
		length += len(cell.Text)
		if length > maxMarginText || cell.Link != "" || cell.Fault != sheet.NoFault || strings.Contains(cell.Text, "CX") || isNumber(cell.Text) {
			return ""
		}
	}

	var texts []string
	for _, cell := range row.Cells {
		texts = append(texts, cell.Text)
	}
	text := strings.Join(texts, " ")
	if len(pasted.FindIDs(text)) > 0 {
		return ""
	}
	return text
}

func isRule(row sheet.Row) bool {
	return slices.ContainsFunc(row.Cells, func(cell sheet.Cell) bool { return sheet.IsRule(cell.Text) }) && sheet.IsRule(marginText(row))
}

func isRowCount(row sheet.Row) bool { return rowCount.MatchString(marginText(row)) }

func hasFooterPhrase(row sheet.Row) bool { return footerPhrase.MatchString(marginText(row)) }

// couldBeFooterLine reports whether a row starts as a footer does, or is one cell of words
// that is not a value such as an email.
func couldBeFooterLine(row sheet.Row) bool {
	text := marginText(row)
	switch {
	case text == "":
		return false
	case footerPhrase.MatchString(text):
		return true
	case len(row.Cells) > 1, !letterRun.MatchString(text), badCell.MatchString(text):
		return false
	}
	return strings.Contains(text, " ") || !hasDigitOrEmail(text)
}

// findFooter returns those of the last rows of a table that are its footer. A footer
// starts after an empty row, or with a typical phrase. The phrase is required where the
// rows could also be data that lacks its IDs: in a file of one column, or if a row says
// something like "No consent".
func findFooter(lastRow int, possibleFooter []sheet.Row, width int) []sheet.Row {
	saysAbsent := func(row sheet.Row) bool { return readLabel(marginText(row)).absent }
	inDoubt := width == 1 || slices.ContainsFunc(possibleFooter, saysAbsent)
	if inDoubt && !slices.ContainsFunc(possibleFooter, hasFooterPhrase) {
		return nil
	}
	for i, row := range possibleFooter {
		if row.Number > lastRow+i+1 || hasFooterPhrase(row) {
			return possibleFooter[i:]
		}
	}
	return nil
}

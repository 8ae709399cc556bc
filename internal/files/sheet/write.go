package sheet

import (
	"encoding/csv"
	"io"
	"iter"
	"regexp"
	"strings"
)

// Table yields a heading and then rows.
type Table = iter.Seq2[[]string, error]

// Where the list separator is a semicolon, Excel starts a new cell after one.
var formulaStart = regexp.MustCompile(`^[\t\r]|(^|[;\t\r\n])[\pZ\p{Cf}\p{Cc}"]*[=+\-@＝＋－＠]`)

// escapeFormula keeps a spreadsheet from running text as a formula.
func escapeFormula(text string) string {
	if !strings.ContainsAny(text, "=+-@＝＋－＠\t\r") {
		return text
	}
	return formulaStart.ReplaceAllStringFunc(text, func(match string) string {
		if strings.HasPrefix(text, match) && match[0] != ';' {
			return "'" + match
		}
		return match[:1] + "'" + match[1:]
	})
}

// WriteCSV writes plain UTF-8, for programs.
func WriteCSV(w io.Writer, table Table) error {
	out := csv.NewWriter(w)
	var safe []string
	for row, err := range table {
		if err != nil {
			return err
		}
		safe = safe[:0]
		for _, text := range row {
			safe = append(safe, escapeFormula(text))
		}
		if err := out.Write(safe); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// WriteExcelCSV starts with a byte-order mark, without which Excel garbles Hindi or Tamil.
func WriteExcelCSV(w io.Writer, table Table) error {
	if _, err := io.WriteString(w, "\ufeff"); err != nil {
		return err
	}
	return WriteCSV(w, table)
}

// YesOrNo is how every export writes a truth value.
func YesOrNo(yes bool) string {
	if yes {
		return "yes"
	}
	return "no"
}

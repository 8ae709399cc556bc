package sheet

import (
	"encoding/csv"
	"errors"
	"io"
	"iter"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// Table yields a heading and then rows.
type Table = iter.Seq2[[]string, error]

// Where the list separator is a semicolon, Excel starts a new cell after one.
var formulaStart = regexp.MustCompile(`^[\t\r]|(^|[;\t\r\n])[\pZ\p{Cf}\p{Cc}"]*[=+\-@＝＋－＠]`)

// inert keeps a spreadsheet from running text as a formula.
func inert(text string) string {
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
			safe = append(safe, inert(text))
		}
		if err := out.Write(safe); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// WriteExcelCSV starts with the mark without which Excel garbles Hindi or Tamil.
func WriteExcelCSV(w io.Writer, table Table) error {
	if _, err := io.WriteString(w, "\ufeff"); err != nil {
		return err
	}
	return WriteCSV(w, table)
}

// Column describes a column of a workbook.
type Column struct {
	Width        float64
	Number, Time bool // its text is an integer, or RFC 3339
}

// WriteXLSX writes a workbook with a frozen heading and filters.
func WriteXLSX(w io.Writer, columns []Column, table Table) error {
	const name = "Sheet1"
	book := excelize.NewFile()
	defer book.Close()
	bold, boldErr := book.NewStyle(&excelize.Style{Font: &excelize.Font{Bold: true}})
	dated, datedErr := book.NewStyle(&excelize.Style{CustomNumFmt: new("yyyy-mm-dd hh:mm")})
	filterErr := book.AutoFilter(name, "A1:"+ColumnName(len(columns)-1)+strconv.Itoa(MaxRows+1), nil)
	stream, err := book.NewStreamWriter(name)
	if err := errors.Join(boldErr, datedErr, filterErr, err); err != nil {
		return err
	}
	for i, column := range columns {
		err = errors.Join(err, stream.SetColWidth(i+1, i+1, column.Width))
	}
	if err := errors.Join(err, stream.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"})); err != nil {
		return err
	}
	number := 0
	for row, err := range table {
		if err != nil {
			return err
		}
		number++
		cells := make([]any, len(row))
		for i, text := range row {
			if number == 1 {
				cells[i] = excelize.Cell{StyleID: bold, Value: text}
			} else if text != "" {
				cells[i] = columns[i].cell(text, dated)
			}
		}
		if err := stream.SetRow("A"+strconv.Itoa(number), cells); err != nil {
			return err
		}
	}
	if err := stream.Flush(); err != nil {
		return err
	}
	return book.Write(w)
}

func (c Column) cell(text string, dated int) excelize.Cell {
	if n, err := strconv.Atoi(text); c.Number && err == nil {
		return excelize.Cell{Value: n}
	}
	if at, err := time.Parse(time.RFC3339, text); c.Time && err == nil {
		return excelize.Cell{StyleID: dated, Value: at}
	}
	return excelize.Cell{Value: inert(text)}
}

package sheet

import (
	"io"
	"strconv"
	"time"

	"github.com/xuri/excelize/v2"
)

const writtenSheet = "Sheet1"

// Column describes a column of a workbook.
type Column struct {
	Width        float64
	Number, Time bool // its text is an integer, or RFC 3339
}

// WriteXLSX writes a workbook with a frozen heading and filters.
func WriteXLSX(w io.Writer, columns []Column, table Table) error {
	book := excelize.NewFile()
	defer book.Close()
	bold, err := book.NewStyle(&excelize.Style{Font: &excelize.Font{Bold: true}})
	if err != nil {
		return err
	}
	dated, err := book.NewStyle(&excelize.Style{CustomNumFmt: new("yyyy-mm-dd hh:mm")})
	if err != nil {
		return err
	}
	stream, err := layOut(book, columns)
	if err != nil {
		return err
	}
	number := 0
	for row, err := range table {
		if err != nil {
			return err
		}
		number++
		cells := make([]any, len(row)) // as excelize takes them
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

func layOut(book *excelize.File, columns []Column) (*excelize.StreamWriter, error) {
	filtered := "A1:" + ColumnName(len(columns)-1) + strconv.Itoa(MaxRows+1)
	if err := book.AutoFilter(writtenSheet, filtered, nil); err != nil {
		return nil, err
	}
	stream, err := book.NewStreamWriter(writtenSheet)
	if err != nil {
		return nil, err
	}
	for i, column := range columns {
		if err := stream.SetColWidth(i+1, i+1, column.Width); err != nil {
			return nil, err
		}
	}
	frozen := &excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}
	if err := stream.SetPanes(frozen); err != nil {
		return nil, err
	}
	return stream, nil
}

func (c Column) cell(text string, dated int) excelize.Cell {
	if n, err := strconv.Atoi(text); c.Number && err == nil {
		return excelize.Cell{Value: n}
	}
	if at, err := time.Parse(time.RFC3339, text); c.Time && err == nil {
		return excelize.Cell{StyleID: dated, Value: at}
	}
	return excelize.Cell{Value: escapeFormula(text)}
}

package sheet

import (
	"encoding/xml"
	"errors"
	"slices"
	"strconv"
)

const (
	maxColumns = 16_384 // as in Excel
	// Shared strings, merges and links let a small file repeat a text many times. With
	// every repeat counted, a sheet may be this many times the limit on unpacked bytes.
	maxRepetition = 4
	cellOverhead  = 16 // bytes that a cell counts for beside its text
)

var (
	errStopped  = errors.New("the caller wants no more rows")
	errRepeated = errors.New("too much repeated text")
)

// worksheet is one sheet of a workbook.
type worksheet struct {
	book    *workbook
	tab     tab
	overlay overlay
}

func (w *worksheet) read(yield func(Row) bool) error {
	shared, err := w.book.sharedStrings()
	if err != nil {
		return errDamaged
	}
	pass := &sheetPass{
		strings: shared,
		book:    w.book,
		painter: newPainter(w.overlay),
		room:    maxRepetition * w.book.maxUnpacked,
		yield:   yield,
	}
	err = w.book.parts.parse(w.tab.part, "worksheet", func(p *parser, element xml.StartElement) error {
		if element.Name.Local != "sheetData" {
			return p.skip()
		}
		return p.children(pass.visitRow)
	})
	switch {
	case err == nil, errors.Is(err, errStopped):
		return nil
	case errors.Is(err, errRepeated):
		return tooLargeUnpacked(w.book.maxUnpacked)
	}
	return damagedSheet(w.tab.name, pass.last)
}

// sheetPass is one reading of a worksheet's rows.
type sheetPass struct {
	book    *workbook
	strings *sharedStrings
	painter *painter
	room    int64 // bytes
	yield   func(Row) bool

	last   int    // the number of the last whole row
	number int    // of the open row; 0 until the row or one of its cells states it
	column int    // of the next cell, if that cell states no position
	cells  []Cell // of the open row
}

func (s *sheetPass) visitRow(p *parser, element xml.StartElement) error {
	row, err := s.readRow(p, element)
	if err != nil {
		return err
	}
	s.last = row.Number
	if len(row.Cells) == 0 {
		return nil
	}
	s.painter.paint(&row)
	s.room -= int64(s.painter.open() * len(row.Cells))
	for _, cell := range row.Cells {
		s.room -= int64(len(cell.Text) + len(cell.Link) + cellOverhead)
	}
	if s.room < 0 {
		return errRepeated
	}
	if !s.yield(row) {
		return errStopped
	}
	return nil
}

func (s *sheetPass) readRow(p *parser, element xml.StartElement) (Row, error) {
	// An unknown element might hold rows, so it is refused and not skipped.
	if element.Name.Local != "row" {
		return Row{}, errMalformed
	}
	s.number, s.column, s.cells = 0, 0, s.cells[:0]
	if ref := attribute(element, "r"); ref != "" {
		number, err := strconv.Atoi(ref)
		if err != nil {
			return Row{}, err
		}
		s.number = number
	}
	if err := p.children(s.visitCell); err != nil {
		return Row{}, err
	}
	if s.number == 0 {
		s.number = s.last + 1
	}
	if s.number <= s.last {
		return Row{}, errMalformed
	}
	return Row{Number: s.number, Cells: slices.Clone(s.cells)}, nil
}

func (s *sheetPass) visitCell(p *parser, element xml.StartElement) error {
	if element.Name.Local == "extLst" {
		return p.skip()
	}
	if element.Name.Local != "c" || s.column > maxColumns {
		return errMalformed
	}
	if ref := attribute(element, "r"); ref != "" {
		at, err := parsePosition(ref)
		if err != nil {
			return err
		}
		s.column = at.column
		if s.number == 0 {
			s.number = at.row
		}
	}
	cell, err := s.readCell(p, element)
	if err != nil {
		return err
	}
	cell.Column = s.column
	s.column++
	if cell.Empty() {
		return nil
	}
	i, taken := Row{Cells: s.cells}.find(cell.Column)
	if taken {
		return errMalformed
	}
	s.cells = slices.Insert(s.cells, i, cell)
	return nil
}

package sheet

import (
	"archive/zip"
	"bytes"
	"errors"

	"github.com/xuri/excelize/v2"

	"github.com/consentdesk/consentdesk/internal/problem"
)

var errNoWorkbook = problem.Invalid("This file is damaged, or is not an XLSX workbook. Save it again as .xlsx or CSV.")

func readWorkbook(data []byte) (sheets []Sheet, err error) {
	if err := checkUnpackedSize(data); err != nil {
		return nil, err
	}
	defer func() {
		if recover() != nil { // the library trusts a workbook's indexes
			sheets, err = nil, errNoWorkbook
		}
	}()
	// With equal limits nothing is unpacked to disk, where other columns must not go.
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: maxUnpacked, UnzipXMLSizeLimit: maxUnpacked})
	if err != nil || len(book.GetSheetList()) == 0 {
		return nil, errNoWorkbook
	}
	defer book.Close()
	for _, name := range book.GetSheetList() {
		s, err := readWorksheet(book, name)
		if errors.Is(err, ErrTooManyRows) {
			return nil, err
		} else if err != nil {
			return nil, errNoWorkbook
		}
		sheets = append(sheets, s)
	}
	return sheets, nil
}

// checkUnpackedSize can trust the declared sizes, since archive/zip stops
// reading a file that outgrows its own.
func checkUnpackedSize(data []byte) error {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return errNoWorkbook
	}
	var total uint64
	for _, file := range archive.File {
		if total += min(file.UncompressedSize64, maxUnpacked+1); total > maxUnpacked {
			return problem.TooLarge("The workbook unpacks to more than the limit of 100 MiB. Keep only the column of IDs.")
		}
	}
	return nil
}

func readWorksheet(book *excelize.File, name string) (Sheet, error) {
	rows, err := book.Rows(name)
	if err != nil {
		return Sheet{}, err
	}
	defer rows.Close()
	s := Sheet{Name: name}
	for number := 1; rows.Next(); number++ {
		// Raw, so that a consent number typed as a figure keeps its digits.
		texts, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return Sheet{}, err
		}
		if err := s.add(number, texts); err != nil {
			return Sheet{}, err
		}
	}
	return s, rows.Error()
}

// ColumnName gives a column's letters, as a spreadsheet shows them.
func ColumnName(column int) string {
	name, _ := excelize.ColumnNumberToName(min(column+1, excelize.MaxColumns))
	return name
}

package importer

import (
	"fmt"
	"slices"
	"strings"

	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/files/idcolumn"
	"github.com/consentdesk/consentdesk/internal/files/sheet"
	"github.com/consentdesk/consentdesk/internal/problem"
)

// Columns says where each field stands, counted from 0. No other column is read.
type Columns map[directory.Field][]int

// Add chooses one more column for a field.
func (c Columns) Add(field directory.Field, column int) {
	if !slices.Contains(c[field], column) {
		c[field] = append(c[field], column)
	}
}

// fields returns the fields that have a column, in a fixed order.
func (c Columns) fields() []directory.Field {
	return slices.DeleteFunc(slices.Clone(directory.Fields), func(field directory.Field) bool { return len(c[field]) == 0 })
}

// String names the fields, for the audit log.
func (c Columns) String() string {
	names := []string{"IDs"}
	for _, field := range c.fields() {
		names = append(names, string(field))
	}
	return strings.Join(names, ", ")
}

// Describe names the fields with their columns.
func (c Columns) Describe(ids *idcolumn.Column) string {
	names := []string{"IDs from " + ids.Name(ids.Index)}
	for _, field := range directory.Fields {
		for _, column := range c[field] {
			names = append(names, string(field)+" from "+ids.Name(column))
		}
	}
	return strings.Join(names, ", ")
}

// Check refuses a choice of columns that cannot be meant.
func (c Columns) Check(ids *idcolumn.Column) error {
	for _, field := range directory.Fields {
		namesCustomer := field.Repeats() || field == directory.CustomerField
		switch {
		case len(c[field]) > 1 && !field.Repeats():
			return problem.Invalid("Only one column can be the " + string(field) + ".")
		case namesCustomer && slices.Contains(c[field], ids.Index):
			return problem.Invalid("Column " + sheet.ColumnName(ids.Index) + " holds the consents, so it cannot also be the " + string(field) + ".")
		}
	}
	return nil
}

// shifted reports whether a row of a text file has more cells than the heading. A comma
// that was not quoted causes that, and moves the rest of the row into the wrong columns.
func (c Columns) shifted(ids *idcolumn.Column, row sheet.Row) bool {
	heading := ids.Heading.Cells
	if len(c) == 0 || ids.Sheet.Name != "" || len(heading) == 0 || len(row.Cells) == 0 {
		return false
	}
	last := max(heading[len(heading)-1].Column, ids.Index)
	for _, columns := range c {
		for _, column := range columns {
			last = max(last, column)
		}
	}
	return row.Cells[len(row.Cells)-1].Column > last
}

// read returns the values that can be taken, and why any others cannot.
func (c Columns) read(row sheet.Row) (link directory.Link, why string) {
	var causes []string
	for _, field := range directory.Fields {
		for _, column := range c[field] {
			if cause := addCell(&link, field, row.Cell(column)); cause != "" {
				causes = append(causes, fmt.Sprintf("The %s %s (column %s).", field, cause, sheet.ColumnName(column)))
			}
		}
	}
	return link, strings.Join(causes, " ")
}

// guesses has a sentence for each of a link's phones whose country code was guessed.
func (c Columns) guesses(row sheet.Row, link directory.Link) string {
	if !strings.Contains(link.Phone, "+") {
		return ""
	}
	var sentences []string
	for _, column := range c[directory.PhoneField] {
		for _, code := range directory.GuessedCountryCodes(row.Cell(column).Text) {
			sentences = append(sentences, fmt.Sprintf(
				"The phone has no plus and is not an Indian number, so it was read as a number from abroad with the country code %s (column %s).",
				code, sheet.ColumnName(column)))
		}
	}
	return strings.Join(sentences, " ")
}

func addCell(link *directory.Link, field directory.Field, cell sheet.Cell) (cause string) {
	switch {
	case cell.Fault == sheet.Rounded:
		return directory.WasRounded
	case cell.Fault == sheet.Uncalculated:
		return "is a formula that was never calculated"
	case cell.Fault == sheet.ErrorValue && !directory.IsEmpty(cell.Text):
		return "is a formula's error"
	}
	return link.Add(field, cell.Text)
}

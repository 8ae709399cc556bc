package idcolumn

import (
	"context"
	"unicode/utf8"

	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/directory/search"
	"github.com/consentdesk/consentdesk/internal/files/sheet"
)

// maxCell limits a cell in the column of consents, in characters.
const maxCell = 10_000

// These tell a person why a cell names no consent.
const (
	whyEmpty        = "The cell is empty."
	whyTooLong      = "The cell has more than the limit of 10,000 characters."
	whyErrorValue   = "The cell holds a formula's error. Correct it in the workbook."
	whyUncalculated = "The cell holds a formula that was never calculated. " + calculate
	whyRounded      = "The cell holds a number that the spreadsheet rounded. Store it as text."
	whyTwoReadings  = "The cell's text and its link name different consents. Correct the one that is wrong."
	whyCustomer     = "This names a customer, not one consent. Give the consent ID."
	whySeveral      = "The cell names more than one consent. Give each a row of its own."
	whyNewNumber    = "The portal has not seen a consent with this number. Give the consent ID."
	whyUnknown      = "This is not a consent ID, or the number or reference of a consent seen before."
)

// Resolve returns the consent that a cell names. It reads the text as the search box
// would, and also the link if that holds an ID. If it finds no single consent, it says
// why.
func (f Finder) Resolve(ctx context.Context, cell sheet.Cell) (id, why string, err error) {
	switch {
	case cell.Empty():
		return "", whyEmpty, nil
	case cell.Fault == sheet.ErrorValue:
		return "", whyErrorValue, nil
	case cell.Fault == sheet.Uncalculated:
		return "", whyUncalculated, nil
	case cell.Fault == sheet.Rounded:
		return "", whyRounded, nil
	case utf8.RuneCountInString(cell.Text) > maxCell:
		return "", whyTooLong, nil
	}
	byText, err := f.Index.Find(ctx, pasted.ReadQuery(cell.Text))
	if err != nil {
		return "", "", err
	}
	inLink := idsIn(cell.Link)
	if len(inLink) == 0 {
		id, why = singleID(byText, cell.Text)
		return id, why, nil
	}
	byLink, err := f.Index.Find(ctx, pasted.Query{IDs: inLink})
	if err != nil {
		return "", "", err
	}
	switch {
	case !byLink.Single(), byText.Pasted && !byText.Single():
		return "", whySeveral, nil
	case byText.Single() && byText.IDs[0] != byLink.IDs[0]:
		return "", whyTwoReadings, nil
	}
	return byLink.IDs[0], "", nil
}

func singleID(found search.Result, text string) (id, why string) {
	switch {
	case found.Single():
		return found.IDs[0], ""
	case found.Kind == pasted.ByPhone, found.Kind == pasted.ByEmail, found.Kind == pasted.ByCustomer:
		return "", whyCustomer
	case len(found.IDs) > 1:
		return "", whySeveral
	case pasted.IsNumber(text):
		return "", whyNewNumber
	}
	return "", whyUnknown
}

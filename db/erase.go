package db

import "time"

// EraseConsent deletes all that is stored about a consent, and returns how many rows
// that was. The audit log stays, as a record of the operators. Requests stay without
// their reasons and notes, and so do stops and an unconfirmed withdrawal.
func (t Tx) EraseConsent(consentID string, now time.Time) (int, error) {
	// A list row's number stays, so that the list still adds up.
	statements := []string{`
		UPDATE list_rows SET consent_id = '', outcome = '` + OutcomeErased + `', ends_at = 0, cell = NULL, result = NULL, stopped_by = ''
		WHERE consent_id = ?`}
	tables := []string{
		"directory", "copies", "unfiled", "visits", "looks", "saved_lookups", "watches",
		"api_watches", "api_checks", "deliveries",
	}
	for _, table := range tables {
		statements = append(statements, `DELETE FROM `+table+` WHERE consent_id = ?`)
	}
	rows, err := t.changeEach(consentID, statements...)
	if err != nil {
		return 0, err
	}
	texts, err := t.deleteRequestTexts(`SELECT reference FROM request_consents WHERE consent_id = ?`, consentID)
	if err != nil || rows+texts == 0 {
		return 0, err
	}
	return rows + texts, t.noteInHistory(consentID, "erased_at", now)
}

// ListCell is the cell of a list's row.
type ListCell struct {
	ListID    string
	Position  int
	ConsentID string
	Cell      []byte
}

// ListCells returns the cells of all lists that follow one.
func (r Reader) ListCells(after ListCell, limit int) ([]ListCell, error) {
	fields := func(c *ListCell) []cell { return []cell{&c.ListID, &c.Position, &c.ConsentID, &c.Cell} }
	return many(r, fields, `
		SELECT list_id, position, consent_id, cell FROM list_rows
		WHERE (list_id, position) > (?, ?) AND cell IS NOT NULL ORDER BY list_id, position LIMIT +?`, after.ListID, after.Position, limit)
}

// ReplaceListCell stores a cell in place of the last, unless that has been erased.
func (t Tx) ReplaceListCell(c ListCell) error {
	return t.exec(`UPDATE list_rows SET cell = ? WHERE list_id = ? AND position = ? AND cell IS NOT NULL`, c.Cell, c.ListID, c.Position)
}

package bulk

import (
	"slices"
	"strings"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/keyring"
)

// EmptiedCells finds each cell of every list that holds one of some identifiers, and returns
// it emptied, for an erasure to store. A customer ID must stand there exactly, and a reference
// in any spelling.
func (s *Service) EmptiedCells(r db.Reader, identifiers []pasted.Term) (emptied []db.ListCell, err error) {
	named := func(word string) bool {
		word = strings.Trim(word, `.,;:!?"'()[]<>`)
		asCustomer := pasted.Term{Kind: pasted.ByCustomer, Text: word}
		return slices.Contains(identifiers, asCustomer) || slices.Contains(identifiers, pasted.ReferenceTerm(word))
	}
	var after db.ListCell
	for len(identifiers) > 0 {
		cells, err := r.ListCells(after, 5000)
		if len(cells) == 0 {
			return emptied, err
		}
		after = cells[len(cells)-1]
		for _, stored := range cells {
			place := cellPlace(stored.ListID, stored.Position)
			cell, _ := keyring.OpenJSON[Cell](s.Keys, place, stored.Cell) // a damaged one shows nothing
			if !named(cell.Input) && !slices.ContainsFunc(strings.Fields(cell.Input), named) {
				continue
			}
			cell.Input = ""
			if stored.Cell, err = keyring.SealJSON(s.Keys, place, cell); err != nil {
				return nil, err
			}
			emptied = append(emptied, stored)
		}
	}
	return nil, nil
}

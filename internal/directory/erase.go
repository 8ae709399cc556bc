package directory

import (
	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/consent/pasted"
)

// Erase deletes all that is stored about some consents, and returns those that had anything stored.
func (d *Directory) Erase(tx db.Tx, ids []string) (erased []string, err error) {
	// Whose each consent is may depend on the others, so that is noted before any goes.
	rows, err := tx.Entries(ids)
	if err != nil {
		return nil, err
	}
	for _, row := range rows {
		if err := d.beforeRelink(tx, row, Link{}); err != nil {
			return nil, err
		}
	}
	for _, id := range ids {
		deleted, err := tx.EraseConsent(id, d.Clock.Now())
		if err != nil {
			return nil, err
		}
		if deleted > 0 {
			erased = append(erased, id)
		}
	}
	return erased, nil
}

// Identifiers returns what a list's cell may call some consents or their customer: the
// customer IDs exactly, and the numbers and references as a search spells them.
func (d *Directory) Identifiers(r db.Reader, ids []string) ([]pasted.Term, error) {
	entries, err := d.Entries(r, ids)
	terms := Customer{Entries: entries}.References()
	for _, e := range entries {
		terms = append(terms, termsOf(pasted.ByCustomer, e.link.Customer, e.holder.CustomerID, e.holder.Principal)...)
		terms = append(terms, pasted.ReferenceTerm(e.Last.Number))
		if stored := d.openCopy(r, e.ID); stored.Record != nil {
			terms = append(terms, stored.Record.Terms().Names...)
		}
	}
	return pasted.Distinct(terms), err
}

package directory

import (
	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/internal/lookup"
)

func bodyPlace(id string) keyring.Place { return keyring.Place{"copies.body", id} }

// Copy returns a consent's stored copy. It has no Record unless there is one that opens
// and belongs to this Attestr account. The next answer replaces a damaged one.
func (d *Directory) Copy(r db.Reader, id string) lookup.Response {
	row, rowErr := r.Entry(id)
	known, err := d.accounts(r)
	if rowErr != nil || err != nil || known.foreign(row.Account) {
		return lookup.Response{ID: id}
	}
	return d.openCopy(r, id)
}

func (d *Directory) openCopy(r db.Reader, id string) lookup.Response {
	stored, err := r.Copy(id)
	if err != nil || stored.Body == nil {
		return lookup.Response{ID: id}
	}
	raw, _ := d.Keys.Open(bodyPlace(id), stored.Body) // a damaged copy opens to nothing, which is no record
	record, _ := d.Rules.Read(raw)
	return lookup.Response{ID: id, Record: record, Raw: raw, AttestrID: stored.AttestrID, AskedAt: stored.AskedAt, FetchedAt: stored.FetchedAt}
}

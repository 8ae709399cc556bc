package directory

import (
	"slices"
	"strings"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/internal/lookup"
)

// summary is what an entry holds of a record.
type summary struct {
	snapshot consent.Snapshot
	holder   holder
	terms    []db.Term
	unjudged bool // a command with other rules fetched the record, and left the earlier snapshot in place
}

func (d *Directory) summarise(response lookup.Response) summary {
	terms := response.Record.Terms()
	return summary{
		snapshot: response.Record.Snapshot(consent.Circumstances{Now: response.FetchedAt}),
		holder:   holderOf(response.Record, terms),
		terms: slices.Concat(
			d.hashTerms(terms.Names, db.RecordName),
			d.hashTerms(terms.Customer, db.RecordCustomer),
			d.hashTerms(terms.Mentions, db.RecordMention),
		),
	}
}

// summariseWithoutCopy is for a consent that has no stored copy. Of its record, only the number can still find it.
func (d *Directory) summariseWithoutCopy(s consent.Snapshot) summary {
	number := pasted.Distinct([]pasted.Term{pasted.ReferenceTerm(s.Number)})
	return summary{snapshot: s, terms: d.hashTerms(number, db.RecordName)}
}

// lastSnapshot takes a damaged snapshot for none, since it is about to be replaced.
func (d *Directory) lastSnapshot(row db.Entry) consent.Snapshot {
	last, _ := keyring.OpenJSON[consent.Snapshot](d.Keys, snapshotPlace(row.ConsentID), row.Snapshot)
	return last
}

// file stores a summary in an entry.
func (d *Directory) file(tx db.Tx, row db.Entry, s summary) (err error) {
	now := d.Clock.Now()
	if s.snapshot.Findings > d.lastSnapshot(row).Findings {
		row.FoundAt = now
	}
	if row.Snapshot, err = keyring.SealJSON(d.Keys, snapshotPlace(row.ConsentID), s.snapshot); err != nil {
		return err
	}
	if row.Holder, err = keyring.SealJSON(d.Keys, holderPlace(row.ConsentID), s.holder); err != nil {
		return err
	}
	row.State = string(stateOf(s.snapshot, row.Withdrawing, now))
	row.TurnsAt = turnsAt(s.snapshot, now)
	row.Findings, row.FindingKinds = s.snapshot.Findings, findingKinds(s.snapshot)
	row.Purpose = d.hashPurpose(s.snapshot.Purpose)
	row.Rules = d.RulesVersion()
	if s.unjudged {
		row.Rules = db.Unjudged
	}
	id, err := tx.PutKnowledge(row)
	if err != nil {
		return err
	}
	if added, err := tx.SetRecordTerms(id, s.terms); !added {
		return err
	}
	return tx.IndexEntry(id)
}

func findingKinds(s consent.Snapshot) string {
	kinds := make([]string, len(s.FindingKinds))
	for i, kind := range s.FindingKinds {
		kinds[i] = string(kind)
	}
	return strings.Join(kinds, " ")
}

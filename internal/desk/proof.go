package desk

import (
	"context"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/directory"
)

// Proof is one consent in a statement or an evidence pack. Its Record is nil if Attestr gave none.
type Proof struct {
	Lookup
	Number string // as last known
	Notice string // as the business gave it
}

func proofOf(found Lookup, customer directory.Customer) Proof {
	entry := customer.Entry(found.ID)
	return Proof{Lookup: found, Number: entry.Last.Number, Notice: entry.Given().Notice}
}

// Statement looks up each of a customer's consents, for a page that the customer gets.
func (d *Desk) Statement(ctx context.Context, q Query, reason string) (values []Value, proofs []Proof, err error) {
	if err := audit.CheckReason(reason); err != nil {
		return nil, nil, err
	}
	decidedAt := d.with.Clock.Now()
	customer, lookups, err := d.lookUpCustomer(ctx, q, func(one Query) (Lookup, error) {
		return d.get(ctx, lookupRequest{Query: one, event: audit.Event{Action: audit.Recheck, Detail: "for a statement"}, decidedAt: decidedAt})
	})
	if err != nil {
		return nil, nil, err
	}
	for _, found := range lookups {
		proofs = append(proofs, proofOf(found, customer))
	}
	masked := d.with.Directory.MaskText(d.with.DB.Read(ctx), reason, directory.IDs(customer.Entries)...)
	event := audit.Event{Action: audit.Statement, Reason: masked}
	return maskedValues(customer), proofs, d.recordProofs(ctx, q.By, event, proofs, decidedAt)
}

// recordProofs is the last step before a statement or a pack is handed over. It refuses if
// one of the consents has been erased or has changed hands since the work was decided on.
func (d *Desk) recordProofs(ctx context.Context, by audit.Actor, event audit.Event, proofs []Proof, decidedAt time.Time) error {
	return d.with.Log.Transact(ctx, by, func(tx db.Tx) (events []audit.Event, err error) {
		for _, proof := range proofs {
			if err := d.checkSameHands(tx.Reader, decidedAt, proof.ID); err != nil {
				return nil, err
			}
			if _, err := d.visit(tx, Query{By: by, ID: proof.ID}, proof.Lookup, event.Action == audit.Evidence); err != nil {
				return nil, err
			}
			events = append(events, describe(proof.Lookup, event))
		}
		return events, nil
	})
}

package desk

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"time"

	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/files/sheet"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/request"
)

// Evidence is a Proof with the bytes that Attestr sent, which are not masked.
type Evidence struct {
	Proof
	Raw       []byte
	AccessLog sheet.Table
}

// Pack is what goes into an evidence pack.
type Pack struct {
	Consents []Evidence
	Requests sheet.Table // only the customer's own, and only for these consents
	Reason   string      // masked
	MadeAt   time.Time
	// Ties say, for a customer's pack, what makes each consent theirs. They are not masked.
	Ties   []directory.Tie
	Values []Value
}

// PackBuilder turns a pack into its file.
type PackBuilder func(Pack) ([]byte, error)

// Evidence makes a pack of one consent, and returns its file.
func (d *Desk) Evidence(ctx context.Context, q Query, reason string, build PackBuilder) ([]byte, error) {
	if err := cmp.Or(problem.CheckID(q.ID), audit.CheckReason(reason)); err != nil {
		return nil, err
	}
	decidedAt := d.with.Clock.Now()
	found, err := d.fetchEvidence(ctx, q, reason, decidedAt)
	if err != nil {
		return nil, err
	}
	customer, theirs, err := d.customerWithRequests(d.with.DB.Read(ctx), q.ID)
	if err != nil {
		return nil, err
	}
	found.Theirs = request.About(theirs, q.ID)
	pack, err := d.newPack(ctx, customer, []Lookup{found}, reason)
	if err != nil {
		return nil, err
	}
	return d.handOver(ctx, q.By, pack, build, decidedAt)
}

// CustomerEvidence makes a pack of all of a customer's consents. It fails if Attestr gives none of them.
func (d *Desk) CustomerEvidence(ctx context.Context, q Query, reason string, build PackBuilder) ([]byte, error) {
	if err := audit.CheckReason(reason); err != nil {
		return nil, err
	}
	decidedAt := d.with.Clock.Now()
	customer, lookups, err := d.lookUpCustomer(ctx, q, func(one Query) (Lookup, error) { return d.fetchEvidence(ctx, one, "", decidedAt) })
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(lookups, func(l Lookup) bool { return l.Record != nil }) {
		return nil, lookups[0].Trouble
	}
	pack, err := d.newPack(ctx, customer, lookups, reason)
	if err != nil {
		return nil, err
	}
	pack.Ties, pack.Values = customer.Ties(), maskedValues(customer)
	return d.handOver(ctx, q.By, pack, build, decidedAt)
}

// fetchEvidence asks Attestr anew. A stored copy would prove nothing about today.
func (d *Desk) fetchEvidence(ctx context.Context, q Query, reason string, decidedAt time.Time) (Lookup, error) {
	d.with.Lookup.Forget(q.ID)
	event := audit.Event{Action: audit.Recheck, Detail: "for an evidence pack", Reason: reason}
	return d.recordLookup(ctx, lookupRequest{Query: q, event: event, decidedAt: decidedAt}, d.with.Lookup.Get(ctx, q.ID))
}

func (d *Desk) newPack(ctx context.Context, customer directory.Customer, lookups []Lookup, reason string) (Pack, error) {
	var ids, references []string
	for _, found := range lookups {
		ids = append(ids, found.ID)
		for _, r := range found.Theirs {
			if !slices.Contains(references, r.Reference) {
				references = append(references, r.Reference)
			}
		}
	}
	inPack := func(r request.Request) request.Request {
		r = r.Of(customer)
		r.Parts = slices.DeleteFunc(r.Parts, func(p request.Part) bool { return !slices.Contains(ids, p.ConsentID) })
		return r
	}

	r := d.with.DB.Read(ctx)
	pack := Pack{
		Requests: d.with.Requests.Table(ctx, references, inPack),
		Reason:   d.with.Directory.MaskText(r, reason, ids...),
		MadeAt:   d.with.Clock.Now(),
	}
	for _, found := range lookups {
		history, err := r.History(found.ID, pack.MadeAt)
		if err != nil {
			return Pack{}, err
		}
		withhold := withholdOthers(history.MovedAfter, customer, references)
		log := d.with.Log.EditedTable(ctx, audit.Filter{ConsentID: found.ID}, d.with.Rules.Zone(), withhold)
		pack.Consents = append(pack.Consents, Evidence{Proof: proofOf(found, customer), Raw: found.raw, AccessLog: log})
	}
	return pack, nil
}

// withholdOthers keeps what is another person's out of a pack's access log. An entry loses
// its reason and its detail if it is from before the consent came to this customer, or if
// it names a consent or a request that is not theirs.
func withholdOthers(movedAfter int64, customer directory.Customer, references []string) func(*audit.Entry) {
	return func(e *audit.Entry) {
		reference := request.FindReference(e.Detail)
		othersRequest := reference != "" && !slices.Contains(references, reference)
		othersConsent := slices.ContainsFunc(pasted.FindIDs(e.Detail), func(id string) bool { return !customer.Has(id) })
		if e.ID <= movedAfter || othersRequest || othersConsent {
			e.Reason, e.Detail = "", "withheld, since it may be about another customer"
		}
	}
}

// handOver builds a pack's file, and records it with the SHA-256 sum that a certificate for a court would state.
func (d *Desk) handOver(ctx context.Context, by audit.Actor, pack Pack, build PackBuilder, decidedAt time.Time) ([]byte, error) {
	file, err := build(pack)
	if err != nil {
		return nil, err
	}
	proofs := make([]Proof, len(pack.Consents))
	for i, evidence := range pack.Consents {
		proofs[i] = evidence.Proof
	}
	event := audit.Event{Action: audit.Evidence, Reason: pack.Reason, Detail: fmt.Sprintf("SHA-256 of the pack: %x", sha256.Sum256(file))}
	return file, d.recordProofs(ctx, by, event, proofs, decidedAt)
}

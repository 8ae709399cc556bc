package desk

import (
	"context"
	"slices"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/lookup"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/request"
)

// Detail is a consent as one operator may see it now.
type Detail struct {
	Lookup
	LastView
	Shown    *consent.Record // Record, or the same record unmasked if Revealed is set
	Revealed bool
	Given    directory.Link // by the business; masked like Shown
	GivenAt  time.Time
	Others   []directory.Entry // the customer's other consents
}

// OthersOpen counts the customer's other consents that are not known to have ended.
func (d *Detail) OthersOpen() int {
	open := 0
	for _, other := range d.Others {
		if !other.Over() {
			open++
		}
	}
	return open
}

// OthersMatter reports whether this consent has ended or is in doubt while others of the customer's
// may still hold. A reply about it alone could then be taken to cover them all.
func (d *Detail) OthersMatter() bool {
	return (d.Verdict.Answer != consent.Valid || d.Stop.Exists()) && d.OthersOpen() > 0
}

// OthersRequests returns the references of the requests that earlier customers of the consent made.
func (d *Detail) OthersRequests() []string {
	var references []string
	for _, r := range d.Requests {
		if !slices.ContainsFunc(d.Theirs, func(theirs request.Request) bool { return theirs.Reference == r.Reference }) {
			references = append(references, r.Reference)
		}
	}
	return references
}

// View shows a consent, masked.
func (d *Desk) View(ctx context.Context, q Query) (*Detail, error) {
	return d.detail(ctx, q, audit.Event{Action: audit.View})
}

// ViewToWithdraw is View for the page that asks before a withdrawal.
func (d *Desk) ViewToWithdraw(ctx context.Context, q Query) (*Detail, error) {
	return d.detail(ctx, q, audit.Event{Action: audit.View, Detail: "before withdrawing"})
}

// Reveal shows a consent with its personal details.
func (d *Desk) Reveal(ctx context.Context, q Query, reason string) (*Detail, error) {
	if err := audit.CheckReason(reason); err != nil {
		return nil, err
	}
	return d.detail(ctx, q, audit.Event{Action: audit.Reveal, Reason: reason})
}

// Refresh asks Attestr again. It returns nil if the next View will reuse the response,
// so that the page can be opened by its own address without a second lookup.
func (d *Desk) Refresh(ctx context.Context, q Query) (*Detail, error) {
	if err := problem.CheckID(q.ID); err != nil {
		return nil, err
	}
	d.with.Lookup.Forget(q.ID)
	response := d.orStoredCopy(ctx, d.with.Lookup.Get(ctx, q.ID))
	if !d.with.Lookup.Holds(q.ID) {
		return d.recordDetail(ctx, q, audit.Event{Action: audit.View}, response)
	}
	_, err := d.recordLookup(ctx, lookupRequest{Query: q, event: audit.Event{Action: audit.Recheck}}, response)
	return nil, err
}

func (d *Desk) detail(ctx context.Context, q Query, event audit.Event) (*Detail, error) {
	if err := problem.CheckID(q.ID); err != nil {
		return nil, err
	}
	return d.recordDetail(ctx, q, event, d.orStoredCopy(ctx, d.with.Lookup.Get(ctx, q.ID)))
}

func (d *Desk) recordDetail(ctx context.Context, q Query, event audit.Event, response lookup.Response) (_ *Detail, err error) {
	detail := &Detail{Revealed: event.Action == audit.Reveal}
	var entry directory.Entry
	var shared bool
	// These reads share the entry's transaction, where they need no locks of their own.
	finish := func(tx db.Tx, found Lookup, _ *audit.Event) (err error) {
		if detail.LastView, err = d.visit(tx, q, found, detail.Revealed); err != nil {
			return err
		}
		entry, shared, err = d.with.Directory.Given(tx.Reader, q.ID)
		return err
	}
	if detail.Lookup, err = d.recordLookup(ctx, lookupRequest{Query: q, event: event, finish: finish}, response); err != nil {
		return nil, err
	}

	// Working the customer out can take long, so it must not hold up the one writer.
	if shared || len(detail.Requests) > 0 {
		customer, theirs, err := d.customerWithRequests(d.with.DB.Read(ctx), q.ID)
		if err != nil {
			return nil, err
		}
		detail.Theirs = request.About(theirs, q.ID)
		detail.Others = slices.DeleteFunc(customer.Entries, func(e directory.Entry) bool { return e.ID == q.ID })
	}

	detail.Shown, detail.Given, detail.GivenAt = detail.Record, entry.Given(), entry.LinkedAt
	if detail.Revealed {
		detail.Given = entry.Unmasked()
		detail.Shown, err = d.with.Rules.Reveal(detail.raw)
	}
	return detail, err
}

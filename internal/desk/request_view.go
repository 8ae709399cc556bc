package desk

import (
	"context"
	"fmt"
	"slices"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/request"
)

// RequestDetail is a request's own page.
type RequestDetail struct {
	request.Request
	Consents []RequestConsent // none if the caller could not be found
	Thread   []request.Note
	// Obstacle says why the request cannot be withdrawn in one step, or is nil.
	Obstacle error
}

// RequestConsent is one consent of a request.
type RequestConsent struct {
	request.Part
	Entry      directory.Entry
	Withdrawal request.Withdrawal // zero unless one is unconfirmed
	Moved      bool               // it is no longer the consent of the customer who asked
}

// Request shows one request. It makes no lookup.
func (d *Desk) Request(ctx context.Context, by audit.Actor, reference string) (detail RequestDetail, err error) {
	r := d.with.DB.Read(ctx)
	if detail.Request, err = d.with.Requests.Get(r, reference); err != nil {
		return detail, err
	}
	if detail.Thread, err = d.with.Requests.Notes(r, detail.Reference); err != nil {
		return detail, err
	}
	customers := d.with.Directory.Customers(r)
	for i, id := range detail.ConsentIDs() {
		customer, err := customers.Of(id)
		if err != nil {
			return detail, err
		}
		withdrawal, err := r.Withdrawal(id)
		if err != nil {
			return detail, err
		}
		part := detail.Parts[i]
		detail.Consents = append(detail.Consents, RequestConsent{
			Part:       part,
			Entry:      customer.Entry(id),
			Withdrawal: request.Withdrawal(withdrawal),
			Moved:      !customer.Is(part.Owner, id),
		})
	}
	if detail.Obstacle = checkWithdrawable(customers, detail.Request); problem.AsRefusal(detail.Obstacle) == nil && detail.Obstacle != nil {
		return detail, detail.Obstacle
	}
	return detail, d.recordLook(ctx, by, audit.Event{Action: audit.Requests, Detail: detail.Reference}, detail.ConsentIDs())
}

// QueuedRequest is a request in a list, with the last known state of each of its consents.
type QueuedRequest struct {
	request.Request
	Entries []directory.Entry // in the order of its consents
}

// Purposes returns those of the request's consents that are known, each once.
func (q QueuedRequest) Purposes() []string {
	var purposes []string
	for _, e := range q.Entries {
		if e.Last.Purpose != "" && !slices.Contains(purposes, e.Last.Purpose) {
			purposes = append(purposes, e.Last.Purpose)
		}
	}
	return purposes
}

// Queue shows a supervisor a stretch of the requests, and reports whether more follow.
func (d *Desk) Queue(
	ctx context.Context, by audit.Actor, f request.Filter, offset, limit int,
) (queued []QueuedRequest, more bool, err error) {
	requests, err := d.with.Requests.Queue(ctx, f, offset, limit+1)
	if err != nil {
		return nil, false, err
	}
	if queued, err = d.withEntries(d.with.DB.Read(ctx), requests[:min(len(requests), limit)]); err != nil {
		return nil, false, err
	}
	event := audit.Event{Action: audit.Requests, Detail: fmt.Sprintf("the queue: %d shown", len(queued))}
	return queued, len(requests) > limit, d.with.Log.Record(ctx, by, event)
}

func (d *Desk) withEntries(r db.Reader, requests []request.Request) ([]QueuedRequest, error) {
	var ids []string
	for _, asked := range requests {
		ids = append(ids, asked.ConsentIDs()...)
	}
	entries, err := d.with.Directory.Entries(r, ids)
	if err != nil {
		return nil, err
	}
	queued := make([]QueuedRequest, len(requests))
	for i, asked := range requests {
		n := len(asked.ConsentIDs())
		queued[i], entries = QueuedRequest{Request: asked, Entries: entries[:n]}, entries[n:]
	}
	return queued, nil
}

// Stopped lists a stretch of the consents that are stopped here, and that Attestr has not
// been seen to end. It reports whether more follow.
func (d *Desk) Stopped(ctx context.Context, by audit.Actor, offset, limit int) (entries []directory.Entry, more bool, err error) {
	r := d.with.DB.Read(ctx)
	ids, err := r.StoppedConsents(offset, limit+1)
	if err != nil {
		return nil, false, err
	}
	if entries, err = d.with.Directory.Entries(r, ids[:min(len(ids), limit)]); err != nil {
		return nil, false, err
	}
	event := audit.Event{Action: audit.Requests, Detail: fmt.Sprintf("stopped consents: %d shown", len(entries))}
	return entries, len(ids) > limit, d.with.Log.Record(ctx, by, event)
}

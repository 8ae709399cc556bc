package desk

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/access/auth"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/request"
)

// MaxBatch limits the requests that one confirmation withdraws.
const MaxBatch = 500

var errNothingOpen = problem.Conflict("It has ended, or its withdrawal has been sent already.")

// BatchRow is one request of a batch: several requests that a supervisor withdraws with one confirmation.
type BatchRow struct {
	QueuedRequest
	Finished bool
	Cause    string // why any of its consents is not sent
}

func batchPlace(id string) keyring.Place { return keyring.Place{"batches.reason", id} }

// PlanBatch shows what withdrawing some requests would send. If allOpen is set, it takes
// the open requests to withdraw that are due first, in place of references.
func (d *Desk) PlanBatch(ctx context.Context, by audit.Actor, references []string, allOpen bool) ([]BatchRow, error) {
	if allOpen {
		references = nil
		open, err := d.with.Requests.Queue(ctx, request.Filter{Kind: request.Withdraw, State: request.Open}, 0, MaxBatch)
		if len(open) == 0 {
			return nil, err
		}
		for _, r := range open {
			references = append(references, r.Reference)
		}
	}
	rows, err := d.planBatch(d.with.DB.Read(ctx), references, time.Time{})
	if err != nil {
		return nil, err
	}
	event := audit.Event{Action: audit.Requests, Detail: fmt.Sprintf("before withdrawing: %d shown", len(rows))}
	return rows, d.with.Log.Record(ctx, by, event)
}

// planBatch gives a Cause to each request that is not to be sent.
func (d *Desk) planBatch(r db.Reader, references []string, shownAt time.Time) ([]BatchRow, error) {
	switch {
	case len(references) == 0:
		return nil, problem.Invalid("Nothing was done. Tick at least one request.")
	case len(references) > MaxBatch:
		return nil, problem.Invalid("Nothing was done. The limit is 500 requests at a time.")
	}
	var requests []request.Request
	for _, reference := range references {
		asked, err := d.with.Requests.Get(r, reference)
		if err != nil {
			return nil, err
		}
		if !slices.ContainsFunc(requests, func(other request.Request) bool { return other.Reference == asked.Reference }) {
			requests = append(requests, asked)
		}
	}
	queued, err := d.withEntries(r, requests)
	if err != nil {
		return nil, err
	}

	customers := d.with.Directory.Customers(r)
	rows := make([]BatchRow, len(queued))
	for i, asked := range queued {
		obstacle := checkWithdrawable(customers, asked.Request)
		switch {
		case obstacle != nil && problem.AsRefusal(obstacle) == nil:
			return nil, obstacle
		case obstacle != nil:
		case asked.Count(request.Open) == 0:
			obstacle = errNothingOpen
		case d.changedSince(asked.Request, shownAt):
			obstacle = problem.Conflict("It changed after the confirmation was shown. Look at it again.")
		}
		rows[i] = BatchRow{QueuedRequest: asked, Finished: obstacle != nil, Cause: causeOf(obstacle)}
	}
	return rows, nil
}

// causeOf words an error for a batch's report.
func causeOf(err error) string {
	if refusal := problem.AsRefusal(err); refusal != nil {
		return refusal.Text
	}
	if err != nil {
		return problem.Explain(err).Title + "."
	}
	return ""
}

// StartBatch stores the order to withdraw some requests, and returns the batch's ID. RunBatches carries it out.
func (d *Desk) StartBatch(ctx context.Context, by audit.Actor, references []string, reason string, shownAt time.Time) (string, error) {
	if err := audit.CheckReason(reason); err != nil {
		return "", err
	}
	planned, err := d.planBatch(d.with.DB.Read(ctx), references, shownAt)
	if err != nil {
		return "", err
	}
	rows := make([]db.BatchRequest, len(planned))
	var ids []string
	for i, row := range planned {
		ids = append(ids, row.ConsentIDs()...)
		rows[i] = db.BatchRequest{Reference: row.Reference, Finished: row.Finished, Cause: row.Cause}
	}
	batch := db.Batch{ID: rand.Text(), Operator: db.Operator{ID: by.OperatorID}, Address: by.Address, CreatedAt: d.with.Clock.Now()}
	batch.Reason = d.with.Keys.Seal(batchPlace(batch.ID), []byte(d.with.Directory.MaskText(d.with.DB.Read(ctx), reason, ids...)))
	event := audit.Event{Action: audit.Withdraw, Outcome: "ordered", Detail: fmt.Sprintf("%d requests at once", len(rows))}
	return batch.ID, d.with.Log.Do(ctx, by, event, func(tx db.Tx) error { return tx.AddBatch(batch, rows) })
}

// Batch shows how far a batch has got.
func (d *Desk) Batch(ctx context.Context, id string) ([]BatchRow, error) {
	r := d.with.DB.Read(ctx)
	stored, err := r.BatchRequests(id)
	if err != nil {
		return nil, err
	}
	var rows []BatchRow
	for _, row := range stored {
		asked, err := d.with.Requests.Get(r, row.Reference)
		if errors.Is(err, request.ErrNotFound) { // it has been pruned
			continue
		} else if err != nil {
			return nil, err
		}
		rows = append(rows, BatchRow{QueuedRequest: QueuedRequest{Request: asked}, Finished: row.Finished, Cause: row.Cause})
	}
	if len(rows) == 0 {
		return nil, problem.Expired("That report is not there", "It is too old, or the address is wrong.",
			"Open Requests to see how each request stands.")
	}
	return rows, nil
}

// RunBatches withdraws the requests of every batch, one after another, and gives way to
// agents. It carries on after a restart. Only one may run at a time.
func (d *Desk) RunBatches(ctx context.Context) error {
	for {
		next, err := d.with.DB.Read(ctx).NextBatchRequest()
		if next.Reference == "" {
			return err
		}
		if next.Cause, err = d.runBatchRequest(ctx, next); err != nil {
			return err
		}
		if err := d.with.DB.Write(context.WithoutCancel(ctx), func(tx db.Tx) error { return tx.FinishBatchRequest(next) }); err != nil {
			return err
		}
	}
}

// runBatchRequest returns why any of a request's consents was not sent. After an error, it is tried again.
func (d *Desk) runBatchRequest(ctx context.Context, row db.BatchRequest) (cause string, err error) {
	batch, err := d.with.DB.Read(ctx).Batch(row.BatchID)
	if err != nil {
		return "", err
	}
	reason, damage := d.with.Keys.Open(batchPlace(batch.ID), batch.Reason)
	switch {
	case damage != nil:
		return "The stored order is damaged.", nil //nolint:nilerr // trying again would not mend it
	case !d.with.AllowWithdrawal:
		return "Withdrawing has since been switched off in this portal.", nil
	case batch.Operator.Disabled || !auth.Role(batch.Operator.Role).AtLeast(auth.Supervisor):
		return "The supervisor who ordered it may no longer withdraw.", nil
	}

	by := audit.Actor{OperatorID: batch.Operator.ID, Name: batch.Operator.Email, Address: batch.Address}
	outcomes, err := d.withdrawRequest(ctx, by, row.Reference, string(reason), func() error { return d.waitTurn(ctx, withdrawalsProgram) })
	switch {
	case err != nil && problem.AsRefusal(err) == nil && problem.Explain(err).Attestr == nil:
		return "", err
	case err != nil:
		return causeOf(err), nil
	case outcomes[Uncertain] > 0:
		return "Attestr failed to answer, so it is not known whether the withdrawal arrived.", nil
	case outcomes[NotNeeded] > 0 || len(outcomes) == 0:
		return "By its turn, a consent had ended or was being withdrawn already, or the request had been closed.", nil
	}
	return "", nil
}

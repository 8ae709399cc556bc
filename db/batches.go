package db

import "time"

// Batch is a row of batches, with its operator.
type Batch struct {
	ID        string
	Operator  Operator
	Address   string
	CreatedAt time.Time
	Reason    []byte
}

// BatchRequest is a row of batch_requests.
type BatchRequest struct {
	BatchID   string
	Position  int
	Reference string
	Finished  bool
	Cause     string
}

const selectBatchRequests = `SELECT batch_id, position, reference, finished, cause FROM batch_requests `

func (b *BatchRequest) fields() []cell {
	return []cell{&b.BatchID, &b.Position, &b.Reference, &b.Finished, &b.Cause}
}

// Batch returns one batch, or ErrNotFound.
func (r Reader) Batch(id string) (Batch, error) {
	fields := func(b *Batch) []cell {
		return append(b.Operator.fields(), &b.ID, &b.Address, moment{&b.CreatedAt}, &b.Reason)
	}
	return one(r, fields, `
		SELECT `+operatorColumns+`, b.id, b.address, b.created_at, b.reason
		FROM batches b JOIN operators o ON o.id = b.operator_id WHERE b.id = ?`, id)
}

// BatchRequests returns a batch's requests in order.
func (r Reader) BatchRequests(batchID string) ([]BatchRequest, error) {
	return many(r, (*BatchRequest).fields, selectBatchRequests+`WHERE batch_id = ? ORDER BY position`, batchID)
}

// NextBatchRequest returns one that is not finished, or the zero value.
func (r Reader) NextBatchRequest() (BatchRequest, error) {
	return optional(one(r, (*BatchRequest).fields, selectBatchRequests+`
		INDEXED BY batch_requests_unfinished WHERE NOT finished ORDER BY batch_id, position LIMIT 1`))
}

// AddBatch inserts a batch with its requests.
func (t Tx) AddBatch(b Batch, requests []BatchRequest) error {
	err := t.exec(`INSERT INTO batches (id, operator_id, address, created_at, reason) VALUES (?, ?, ?, ?, ?)`,
		b.ID, b.Operator.ID, b.Address, millis(b.CreatedAt), b.Reason)
	if err != nil {
		return err
	}
	for i, request := range requests {
		err := t.exec(`INSERT INTO batch_requests (batch_id, position, reference, finished, cause) VALUES (?, ?, ?, ?, ?)`,
			b.ID, i, request.Reference, request.Finished, request.Cause)
		if err != nil {
			return err
		}
	}
	return t.dropFinishedBatchReason(b.ID)
}

// FinishBatchRequest stores what became of one request of a batch.
func (t Tx) FinishBatchRequest(b BatchRequest) error {
	err := t.exec(`UPDATE batch_requests SET finished = 1, cause = ? WHERE batch_id = ? AND position = ?`,
		b.Cause, b.BatchID, b.Position)
	if err != nil {
		return err
	}
	return t.dropFinishedBatchReason(b.BatchID)
}

// dropFinishedBatchReason leaves nothing in a finished batch that an erasure would have to find.
func (t Tx) dropFinishedBatchReason(batchID string) error {
	return t.exec(`
		UPDATE batches SET reason = NULL
		WHERE id = ?1 AND NOT EXISTS (SELECT 1 FROM batch_requests WHERE batch_id = ?1 AND NOT finished)`, batchID)
}

// PruneBatches deletes the finished batches from before a time.
func (t Tx) PruneBatches(before time.Time) error {
	return t.exec(`DELETE FROM batches WHERE created_at < ? AND reason IS NULL`, millis(before))
}

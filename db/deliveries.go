package db

import "time"

// DeliveryState is how far a webhook has got.
type DeliveryState string

// The states of a delivery.
const (
	DeliveryPending   DeliveryState = "pending"
	DeliveryDelivered DeliveryState = "delivered"
	DeliveryFailed    DeliveryState = "failed"
)

// Delivery is a row of deliveries.
type Delivery struct {
	ID string
	// A message is about a consent or a request. A test has neither.
	ConsentID, Reference string
	State                DeliveryState
	Attempts             int
	CreatedAt            time.Time
	NextAt               time.Time
	Result               string // of the last attempt
	Payload              []byte
}

const selectDeliveries = `SELECT id, consent_id, reference, state, attempts, created_at, next_at, result, payload FROM deliveries `

func (d *Delivery) fields() []cell {
	return []cell{&d.ID, &d.ConsentID, &d.Reference, &d.State, &d.Attempts, moment{&d.CreatedAt}, moment{&d.NextAt}, &d.Result, &d.Payload}
}

// Deliveries returns a stretch of deliveries: the undelivered, then the newest.
func (r Reader) Deliveries(offset, limit int) ([]Delivery, error) {
	return many(r, (*Delivery).fields, selectDeliveries+`ORDER BY state = 'delivered', rowid DESC LIMIT +? OFFSET +?`, limit, offset)
}

// DueDeliveries returns the pending deliveries whose time has come.
func (r Reader) DueDeliveries(now time.Time, limit int) ([]Delivery, error) {
	return many(r, (*Delivery).fields, selectDeliveries+`WHERE state = 'pending' AND next_at <= ? ORDER BY next_at, rowid LIMIT +?`, millis(now), limit)
}

// AddDelivery queues a delivery for now.
func (t Tx) AddDelivery(d Delivery, now time.Time) error {
	return t.exec(`
		INSERT INTO deliveries (id, consent_id, reference, state, attempts, created_at, scheduled_at, next_at, result, payload)
		VALUES (?1, ?2, ?3, 'pending', 0, ?4, ?4, ?4, '', ?5)`,
		d.ID, d.ConsentID, d.Reference, millis(now), d.Payload)
}

// UpdateDelivery stores the result of an attempt.
func (t Tx) UpdateDelivery(d Delivery, now time.Time) error {
	return t.exec(`UPDATE deliveries SET state = ?, attempts = ?, scheduled_at = ?, next_at = ?, result = ? WHERE id = ?`,
		d.State, d.Attempts, millis(now), millis(d.NextAt), d.Result, d.ID)
}

// RetryDelivery makes an undelivered one due now, or returns ErrNotFound.
func (t Tx) RetryDelivery(id string, now time.Time) error {
	return t.execOne(`UPDATE deliveries SET state = 'pending', scheduled_at = ?1, next_at = ?1 WHERE id = ?2 AND state != 'delivered'`,
		millis(now), id)
}

// HasDeliveriesAhead reports whether a delivery was scheduled later than now.
func (r Reader) HasDeliveriesAhead(now time.Time) (bool, error) {
	return exists(r, `SELECT 1 FROM deliveries WHERE scheduled_at > ?`, millis(now))
}

// BringDeliveriesBack makes those deliveries due now.
func (t Tx) BringDeliveriesBack(now time.Time) error {
	return t.exec(`UPDATE deliveries SET scheduled_at = ?1, next_at = ?1 WHERE scheduled_at > ?1`, millis(now))
}

// PruneDeliveries deletes the finished deliveries made before a time.
func (t Tx) PruneDeliveries(before time.Time) error {
	return t.exec(`DELETE FROM deliveries WHERE state != 'pending' AND created_at < ?`, millis(before))
}

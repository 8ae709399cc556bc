// Package webhook tells another system about changes, as Standard Webhooks
// specifies. The Outbox stores what is to be said, and the Sender delivers it at
// least once.
package webhook

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"strconv"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/internal/problem"
)

// The portal notes whether it has a webhook, so that a command without that
// setting still queues the changes that it finds.
const enabledFact = "webhook enabled"

// Message is one thing to tell the receiver.
type Message struct {
	Type string
	// A message is about a consent or a request, whose page's address the sender adds to
	// Data as "url". A test is about neither. Erasing a consent deletes the messages about it.
	ConsentID, Reference string
	Data                 json.RawMessage // an object with nothing personal in it
}

// payload is a message as it is stored and sent.
type payload struct {
	Type      string                     `json:"type"`
	Timestamp time.Time                  `json:"timestamp"`
	Data      map[string]json.RawMessage `json:"data"`
}

// addURL is done at sending, since only the portal knows its address, and a command can queue a message too.
func (p payload) addURL(portalURL string, d db.Delivery) (err error) {
	switch {
	case d.ConsentID != "":
		p.Data["url"], err = json.Marshal(portalURL + "/consents/" + d.ConsentID)
	case d.Reference != "":
		p.Data["url"], err = json.Marshal(portalURL + "/requests/" + d.Reference)
	}
	return err
}

// Delivery is one message and how far it has got.
type Delivery = db.Delivery

// Outbox holds the messages.
type Outbox struct {
	DB   *db.DB
	Keys *keyring.Keyring
	Log  *audit.Log
	Now  func() time.Time
}

func place(id string) keyring.Place { return keyring.Place{"deliveries.payload", id} }

// SetEnabled decides whether changes are queued, in every process.
func (o *Outbox) SetEnabled(ctx context.Context, on bool) error {
	return o.DB.Write(ctx, func(tx db.Tx) error { return tx.SetFact(enabledFact, strconv.AppendBool(nil, on)) })
}

func enabled(r db.Reader) (bool, error) {
	on, err := r.Fact(enabledFact)
	return string(on) == "true", err
}

// Announce queues a message of any type in the caller's transaction, if there is a webhook.
func (o *Outbox) Announce(tx db.Tx, m Message) error {
	if on, err := enabled(tx.Reader); !on {
		return err
	}
	return o.queue(tx, m)
}

// Test queues a message that is about no consent, and ends a stop.
func (o *Outbox) Test(ctx context.Context, by audit.Actor) error {
	return o.Log.Do(ctx, by, audit.Event{Action: audit.Webhook, Detail: "test queued"}, func(tx db.Tx) error {
		if err := tx.DeleteFact(stopFact); err != nil {
			return err
		}
		return o.queue(tx, Message{Type: "webhook.test", Data: json.RawMessage(`{}`)})
	})
}

func (o *Outbox) queue(tx db.Tx, m Message) (err error) {
	p := payload{Type: m.Type, Timestamp: o.Now().UTC()}
	if err := json.Unmarshal(m.Data, &p.Data); err != nil {
		return err
	}
	delivery := db.Delivery{ID: "msg_" + rand.Text(), ConsentID: m.ConsentID, Reference: m.Reference}
	if delivery.Payload, err = keyring.SealJSON(o.Keys, place(delivery.ID), p); err != nil {
		return err
	}
	return tx.AddDelivery(delivery, o.Now())
}

// Retry makes an undelivered message due at once, and ends a stop or a pause.
func (o *Outbox) Retry(ctx context.Context, by audit.Actor, id string) error {
	err := o.Log.Do(ctx, by, audit.Event{Action: audit.Webhook, Detail: "retry of " + id}, func(tx db.Tx) error {
		if err := release(tx); err != nil {
			return err
		}
		return tx.RetryDelivery(id, o.Now())
	})
	if errors.Is(err, db.ErrNotFound) {
		return problem.Conflict("That message has been delivered, or no longer exists.")
	}
	return err
}

// Deliveries returns a page of messages: the undelivered, then the newest.
func (o *Outbox) Deliveries(ctx context.Context, offset, limit int) ([]Delivery, error) {
	return o.DB.Read(ctx).Deliveries(offset, limit)
}

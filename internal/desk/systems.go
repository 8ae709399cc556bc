package desk

import (
	"context"
	"fmt"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/problem"
)

// ErrNotAnID refuses a word that a system gives as a consent.
var ErrNotAnID = problem.NotFound("That is not a consent ID, which has 18 characters and starts with CX.")

// CheckNamed is stricter than a lookup, since Attestr is not asked whether the word is an ID.
func (d *Desk) CheckNamed(ctx context.Context, id string) error {
	if pasted.IsID(id) {
		return nil
	}
	entry, err := d.with.Directory.Entry(d.with.DB.Read(ctx), id)
	if err != nil || entry.State != directory.Unchecked {
		return err
	}
	return ErrNotAnID
}

// change makes and records a system's change to what is kept of a consent.
func (d *Desk) change(ctx context.Context, q Query, action audit.Action, detail string, edit func(db.Tx) error) error {
	if err := d.CheckNamed(ctx, q.ID); err != nil {
		return err
	}
	return d.with.Log.Do(ctx, q.By, audit.Event{Action: action, ConsentID: q.ID, Detail: detail}, edit)
}

// Link replaces what the business has said about a consent's customer. The link
// must come from directory.ReadLink.
func (d *Desk) Link(ctx context.Context, q Query, link directory.Link) error {
	return d.change(ctx, q, audit.Link, "given", func(tx db.Tx) error { return d.with.Directory.ReplaceLink(tx, q.ID, link) })
}

// Unlink removes that.
func (d *Desk) Unlink(ctx context.Context, q Query) error {
	return d.change(ctx, q, audit.Link, "removed", func(tx db.Tx) error { return d.with.Directory.DeleteLink(tx, q.ID) })
}

// FindCustomers returns the customers who have a phone, an email or a customer ID, for a
// system that has a caller. It makes no lookup.
func (d *Desk) FindCustomers(ctx context.Context, by audit.Actor, value pasted.Term) ([]directory.Customer, error) {
	customers, err := d.with.Directory.Customers(d.with.DB.Read(ctx)).Having(value)
	if err != nil {
		return nil, err
	}
	var ids []string
	for _, customer := range customers {
		ids = append(ids, directory.IDs(customer.Entries)...)
	}
	event := audit.Event{Action: audit.Search, Detail: fmt.Sprintf("by %s, %d found", value.Kind, len(ids))}
	return customers, d.recordLook(ctx, by, event, ids)
}

// Watch has a consent's changes announced, for as long as a key wants that.
func (d *Desk) Watch(ctx context.Context, q Query, keyID int64) error {
	return d.change(ctx, q, audit.Watch, "started", func(tx db.Tx) error {
		if err := tx.AddKeyWatch(keyID, q.ID); err != nil {
			return err
		}
		if err := d.with.Watches.Follow(tx, q.ID); err != nil {
			return err
		}
		return tx.DropUnwantedWatch(q.ID) // the key may just have been revoked
	})
}

// Unwatch ends a key's watch, and nobody else's.
func (d *Desk) Unwatch(ctx context.Context, q Query, keyID int64) error {
	return d.change(ctx, q, audit.Watch, "ended", func(tx db.Tx) error { return tx.DeleteKeyWatch(keyID, q.ID) })
}

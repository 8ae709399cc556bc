package saved

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/lookup"
)

// Visit is what an operator should know as they look at a consent.
type Visit struct {
	Bookmark Bookmark
	Since    time.Time // their previous look
	Changes  []consent.Change
	Asked    bool      // the customer has asked to withdraw it
	Visitors []Visitor // only for those who may read the audit log
}

// Visitor is someone who looked at a consent.
type Visitor = db.Visitor

// Look is an operator about to be shown a consent.
type Look struct {
	By           audit.Actor
	Event        audit.Event
	Found        lookup.Found
	WithVisitors bool
}

// Visit records a look. If it fails, the consent must not be shown. Its reads
// share the entry's transaction, where they need no locks of their own.
func (s *Service) Visit(ctx context.Context, look Look) (visit Visit, err error) {
	found, event, id := look.Found, look.Event, look.Found.Record.ID
	event.ConsentID, event.Reason = id, found.Record.MaskText(event.Reason)
	if found.Outage != nil {
		event.Outcome = "stored copy: " + audit.Outcome(found.Outage)
	}
	snapshot := found.Record.Snapshot(found.Circumstances)
	current, err := json.Marshal(snapshot)
	if err != nil {
		return Visit{}, err
	}
	var known db.Acquaintance
	var previous []byte
	err = s.Log.Do(ctx, look.By, event, func(tx db.Tx) (err error) {
		if known, previous, err = s.replaceVisit(tx, look, current); err == nil && look.WithVisitors {
			visit.Visitors, err = tx.Visitors(id)
		}
		return err
	})
	if err != nil {
		return Visit{}, err
	}
	if !bytes.Equal(previous, current) {
		visit.Changes = changesSince(previous, snapshot)
	}
	visit.Since, visit.Asked = known.Visit.SeenAt, known.Asked
	visit.Bookmark, err = s.bookmark(look.By.OperatorID, id, known.Saved)
	return visit, err
}

// replaceVisit stores the snapshot that is seen now, and returns the one before.
func (s *Service) replaceVisit(tx db.Tx, look Look, current []byte) (known db.Acquaintance, previous []byte, err error) {
	operatorID, id, now := look.By.OperatorID, look.Found.Record.ID, s.Now()
	if known, err = tx.Acquaintance(operatorID, id); err != nil {
		return known, nil, err
	}
	if look.Found.Outage != nil {
		err = tx.TouchCopy(id, now)
	}
	at := place("visits.snapshot", operatorID, id)
	previous, _ = s.Keys.Open(at, known.Visit.Snapshot) // a damaged one is replaced
	row := db.Visit{SeenAt: now, FetchedAt: look.Found.FetchedAt}
	switch {
	case look.Event.Action != audit.View:
		row.RevealedAt = now
	case bytes.Equal(previous, current) && known.LastSeen.Equal(known.Visit.SeenAt) && now.Sub(known.LastSeen) < time.Second:
		return known, previous, err // a reload need not rewrite the same row
	}
	row.Snapshot = s.Keys.Seal(at, current)
	return known, previous, errors.Join(err, tx.PutVisit(operatorID, id, row))
}

func changesSince(previous []byte, now consent.Snapshot) []consent.Change {
	var before consent.Snapshot
	if json.Unmarshal(previous, &before) != nil {
		return nil // they have not looked before
	}
	// An outage, or its end, is no news about the consent.
	return slices.DeleteFunc(now.ChangesSince(before), func(c consent.Change) bool {
		return c.Kind == consent.ChangedVerdict && (now.Answer == consent.Unknown || before.Answer == consent.Unknown)
	})
}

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
}

// Visitor is someone who looked at a consent.
type Visitor = db.Visitor

// Visit records that an operator is about to be shown a consent. If it fails,
// they must not be.
func (s *Service) Visit(ctx context.Context, by audit.Actor, event audit.Event, found lookup.Found) (Visit, error) {
	id, now := found.Record.ID, s.Now()
	known, err := s.DB.Read(ctx).Acquaintance(by.OperatorID, id)
	if err != nil {
		return Visit{}, err
	}
	visit := Visit{Since: known.Visit.SeenAt}
	if visit.Bookmark, err = s.bookmark(by.OperatorID, id, known.Saved); err != nil {
		return Visit{}, err
	}

	snapshot := found.Record.Snapshot(found.Circumstances)
	current, err := json.Marshal(snapshot)
	if err != nil {
		return Visit{}, err
	}
	at := place("visits.snapshot", by.OperatorID, id)
	previous, _ := s.Keys.Open(at, known.Visit.Snapshot) // a damaged one is replaced below
	same := bytes.Equal(previous, current)
	if !same {
		visit.Changes = changesSince(previous, snapshot)
	}
	// Reloading a page need not rewrite the same row.
	repeat := same && event.Action == audit.View && known.LastSeen.Equal(visit.Since) && now.Sub(visit.Since) < time.Second
	row := db.Visit{SeenAt: now, FetchedAt: found.FetchedAt}
	if event.Action != audit.View {
		row.RevealedAt = now
	}

	event.ConsentID, event.Reason = id, found.Record.MaskText(event.Reason)
	if found.Outage != nil {
		event.Outcome = "stored copy: " + audit.Outcome(found.Outage)
	}
	return visit, s.Log.Do(ctx, by, event, func(tx db.Tx) (err error) {
		if found.Outage != nil {
			err = tx.TouchCopy(id, now)
		}
		if repeat {
			return err
		}
		row.Snapshot = s.Keys.Seal(at, current)
		return errors.Join(err, tx.PutVisit(by.OperatorID, id, row))
	})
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

// Visitors returns who last looked at a consent.
func (s *Service) Visitors(ctx context.Context, consentID string) ([]Visitor, error) {
	return s.DB.Read(ctx).Visitors(consentID)
}

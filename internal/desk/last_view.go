package desk

import (
	"bytes"
	"context"
	"encoding/json"
	"slices"
	"strconv"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/internal/saved"
)

// LastView is an operator's previous look at a consent, and what has changed since.
type LastView struct {
	Bookmark saved.Bookmark
	Since    time.Time // their previous look
	Changes  []consent.Change

	// These are set only with Query.WithVisitors.
	Visitors []db.Visitor
	Systems  []db.SystemCheck
}

func visitPlace(operatorID int64, consentID string) keyring.Place {
	return keyring.Place{"visits.snapshot", strconv.FormatInt(operatorID, 10), consentID}
}

// visit notes an operator's look at a consent. Seeing that it is gone is a look too.
func (d *Desk) visit(tx db.Tx, q Query, found Lookup, unmasked bool) (LastView, error) {
	switch {
	case found.Record != nil:
		return d.replaceVisit(tx, q, found.Record.Snapshot(found.Circumstances), found.FetchedAt, unmasked)
	case found.Known.Last.Missing:
		return d.replaceVisit(tx, q, found.Known.Last, found.FetchedAt, false)
	}
	return LastView{}, nil
}

// replaceVisit stores what an operator sees in place of what they last saw, and compares the two.
func (d *Desk) replaceVisit(tx db.Tx, q Query, snapshot consent.Snapshot, fetchedAt time.Time, unmasked bool) (LastView, error) {
	before, err := tx.VisitContext(q.By.OperatorID, q.ID)
	if err != nil {
		return LastView{}, err
	}
	before.Saved.ConsentID = q.ID
	seen, err := json.Marshal(snapshot)
	if err != nil {
		return LastView{}, err
	}
	visit := LastView{Bookmark: d.with.Saved.Open(q.By.OperatorID, before.Saved), Since: before.Last.SeenAt}
	if seenBefore := d.openVisit(q.By.OperatorID, q.ID, before.Last); !bytes.Equal(seenBefore, seen) {
		visit.Changes = d.changesSince(seenBefore, snapshot)
	}

	row := db.Visit{SeenAt: d.with.Clock.Now(), FetchedAt: fetchedAt, Snapshot: d.with.Keys.Seal(visitPlace(q.By.OperatorID, q.ID), seen)}
	if unmasked {
		row.RevealedAt = row.SeenAt
	}
	if err := tx.PutVisit(q.By.OperatorID, q.ID, row); err != nil || !q.WithVisitors {
		return visit, err
	}
	if visit.Visitors, err = tx.Visitors(q.ID); err != nil {
		return LastView{}, err
	}
	visit.Systems, err = tx.SystemChecks(q.ID)
	return visit, err
}

// openVisit returns the snapshot that an operator last saw, as JSON. A damaged one counts as none.
func (d *Desk) openVisit(operatorID int64, consentID string, last db.Visit) []byte {
	seen, _ := d.with.Keys.Open(visitPlace(operatorID, consentID), last.Snapshot)
	return seen
}

func (d *Desk) changesSince(seenBefore []byte, now consent.Snapshot) []consent.Change {
	var before consent.Snapshot
	if (seenBefore == nil || json.Unmarshal(seenBefore, &before) != nil) && !now.Missing {
		return nil // they have not looked before
	}
	// A verdict that turned to or from unknown may only reflect an outage, so it is not reported.
	doubt := now.Answer == consent.Unknown || before.Answer == consent.Unknown
	return slices.DeleteFunc(now.ChangesSince(before.In(d.with.Rules.Zone())), func(c consent.Change) bool {
		return c.Kind == consent.ChangedVerdict && doubt
	})
}

// recordLook files a look under each consent that it showed, or once if it showed none.
func (d *Desk) recordLook(ctx context.Context, by audit.Actor, event audit.Event, consentIDs []string) error {
	return d.with.Log.Transact(ctx, by, func(tx db.Tx) ([]audit.Event, error) {
		if by.OperatorID == 0 {
			return underEach(event, consentIDs), nil
		}
		return underEach(event, consentIDs), tx.PutLooks(by.OperatorID, consentIDs, d.with.Clock.Now())
	})
}

// underEach repeats an audit entry for each of some consents. With none, it stands once.
func underEach(event audit.Event, consentIDs []string) []audit.Event {
	events := slices.Repeat([]audit.Event{event}, max(len(consentIDs), 1))
	for i, id := range consentIDs {
		events[i].ConsentID = id
	}
	return events
}

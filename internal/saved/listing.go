package saved

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/internal/lookup"
)

// Item is a consent in a list, as the portal last knew it.
type Item struct {
	ID          string
	Last        consent.Snapshot
	SeenAt      time.Time // when Attestr said so; zero if it has never been seen
	Bookmark    Bookmark
	Withdrawing bool
	Changes     []consent.Change // since the operator looked; only from Changed
}

// Recent returns the consents that the operator last looked at.
func (s *Service) Recent(ctx context.Context, operatorID int64, limit int) ([]Item, error) {
	rows, err := s.DB.Read(ctx).ListRecent(operatorID, limit)
	return s.items(operatorID, rows, err)
}

// Ending returns the operator's watched consents that end soon.
func (s *Service) Ending(ctx context.Context, operatorID int64, limit int) ([]Item, error) {
	rows, err := s.DB.Read(ctx).ListEnding(operatorID, s.Now(), s.Now().Add(consent.Soon), limit)
	return s.items(operatorID, rows, err)
}

// Changed returns the watched consents that changed since the operator looked.
func (s *Service) Changed(ctx context.Context, operatorID int64, limit int) ([]Item, error) {
	rows, err := s.DB.Read(ctx).ListChanged(operatorID, limit)
	items, err := s.items(operatorID, rows, err)
	for i, item := range items {
		if rows[i].Copy.Snapshot == nil {
			items[i].Changes = item.Last.Gone().ChangesSince(consent.Snapshot{})
		} else if previous, err := s.Keys.Open(place("visits.snapshot", operatorID, item.ID), rows[i].Visit.Snapshot); err == nil {
			items[i].Changes = changesSince(previous, item.Last)
		}
	}
	return items, err
}

// Describe returns what is known of some consents, in the order given.
func (s *Service) Describe(ctx context.Context, operatorID int64, ids []string) ([]Item, error) {
	var rows []db.Listed
	for _, id := range ids {
		row, err := s.DB.Read(ctx).ListOne(operatorID, id)
		if err != nil {
			return nil, err
		}
		rows = append(rows, row...)
	}
	return s.items(operatorID, rows, nil)
}

// Page returns a stretch of the operator's saved lookups that hold every word of
// filter, and how many do in all.
func (s *Service) Page(ctx context.Context, operatorID int64, filter string, offset, limit int) ([]Item, int, error) {
	r := s.DB.Read(ctx)
	total, err := r.CountSaved(operatorID)
	if err != nil {
		return nil, 0, err
	}
	words := strings.Fields(searchable(filter))
	if len(words) == 0 {
		rows, err := r.ListSaved(operatorID, offset, limit)
		items, err := s.items(operatorID, rows, err)
		return items, total, err
	}
	// Notes are encrypted, so SQLite cannot filter them.
	rows, err := r.ListSaved(operatorID, 0, total)
	items, err := s.items(operatorID, rows, err)
	items = slices.DeleteFunc(items, func(item Item) bool {
		text := searchable(strings.Join([]string{item.ID, item.Last.Number, item.Last.Status, item.Last.Purpose, item.Bookmark.Note}, " "))
		return slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(text, word) })
	})
	return items[min(offset, len(items)):min(offset+limit, len(items))], len(items), err
}

func searchable(text string) string { return strings.ToLower(norm.NFKC.String(text)) }

func (s *Service) items(operatorID int64, rows []db.Listed, err error) ([]Item, error) {
	if err != nil {
		return nil, err
	}
	items := make([]Item, len(rows))
	for i, row := range rows {
		item := Item{ID: row.ConsentID, SeenAt: row.Copy.FetchedAt, Withdrawing: row.Withdrawing}
		var snapshotErr error
		if row.Copy.Snapshot != nil {
			item.Last, snapshotErr = lookup.OpenSnapshot(s.Keys, item.ID, row.Copy.Snapshot)
		} else { // the copy has been pruned, or Attestr no longer has the consent
			item.SeenAt = row.Visit.FetchedAt
			item.Last, snapshotErr = keyring.OpenJSON[consent.Snapshot](s.Keys, place("visits.snapshot", operatorID, item.ID), row.Visit.Snapshot)
		}
		item.Bookmark, err = s.bookmark(operatorID, item.ID, row.Saved)
		if errors.Join(snapshotErr, err) != nil { // one damaged row must not take the page with it
			item.Bookmark.Note = "(What was stored about this lookup is damaged.)"
		}
		items[i] = item
	}
	return items, nil
}

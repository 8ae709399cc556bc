package saved

import (
	"context"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/directory"
)

// Item is a consent in one of an operator's lists.
type Item struct {
	directory.Entry
	Bookmark Bookmark
}

// Describe returns what is known of some consents, in the order given.
func (s *Service) Describe(ctx context.Context, operatorID int64, ids []string) ([]Item, error) {
	if len(ids) == 0 {
		return nil, nil
	}
	entries, err := s.Directory.Entries(s.DB.Read(ctx), ids)
	if err != nil {
		return nil, err
	}
	return s.Items(ctx, operatorID, entries)
}

// Items is Describe for entries that have been read already.
func (s *Service) Items(ctx context.Context, operatorID int64, entries []directory.Entry) ([]Item, error) {
	rows, err := s.DB.Read(ctx).SavedAmong(operatorID, directory.IDs(entries))
	if err != nil {
		return nil, err
	}

	bookmarks := make(map[string]Bookmark, len(rows))
	for _, row := range rows {
		bookmarks[row.ConsentID] = s.Open(operatorID, row)
	}
	items := make([]Item, len(entries))
	for i, entry := range entries {
		items[i] = Item{Entry: entry, Bookmark: bookmarks[entry.ID]}
	}
	return items, nil
}

// Ending returns the operator's watched consents that end soon.
func (s *Service) Ending(ctx context.Context, operatorID int64, limit int) ([]Item, error) {
	now := s.Now()
	ids, err := s.DB.Read(ctx).EndingConsents(operatorID, now, now.Add(consent.Soon), limit)
	if err != nil {
		return nil, err
	}
	return s.Describe(ctx, operatorID, ids)
}

// Page returns a page of the operator's saved lookups that contain every word of filter,
// and how many match in all.
func (s *Service) Page(ctx context.Context, operatorID int64, filter string, offset, limit int) ([]Item, int, error) {
	total, err := s.DB.Read(ctx).CountSaved(operatorID)
	if err != nil {
		return nil, 0, err
	}
	wanted := strings.Fields(searchable(filter))
	if len(wanted) == 0 {
		items, err := s.readPage(ctx, operatorID, offset, limit)
		return items, total, err
	}

	// Notes are encrypted, so SQLite cannot filter them.
	items, err := s.readPage(ctx, operatorID, 0, total)
	if err != nil {
		return nil, 0, err
	}
	items = slices.DeleteFunc(items, func(item Item) bool { return !item.holds(wanted) })
	return items[min(offset, len(items)):min(offset+limit, len(items))], len(items), nil
}

func (s *Service) readPage(ctx context.Context, operatorID int64, offset, limit int) ([]Item, error) {
	ids, err := s.DB.Read(ctx).SavedConsents(operatorID, offset, limit)
	if err != nil {
		return nil, err
	}
	return s.Describe(ctx, operatorID, ids)
}

func (item Item) holds(wanted []string) bool {
	parts := []string{item.ID, item.Last.Number, item.Last.Status, item.Last.Ended, item.Last.Purpose, item.Bookmark.Note}
	text := searchable(strings.Join(parts, " "))
	return !slices.ContainsFunc(wanted, func(word string) bool { return !strings.Contains(text, word) })
}

func searchable(text string) string { return strings.ToLower(norm.NFKC.String(text)) }

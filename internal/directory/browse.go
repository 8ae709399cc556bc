package directory

import (
	"context"
	"iter"
	"slices"
	"time"

	"github.com/consentdesk/consentdesk/db"
)

const (
	// MaxCounted is how far the matches of a filter are counted.
	MaxCounted  = 1000
	maxPurposes = 100
	day         = 24 * time.Hour
	readAtOnce  = 500
)

// AnyFinding is the filter for findings of every kind.
const AnyFinding = "on"

// Filter picks entries. Zero fields do not filter.
type Filter struct {
	State      State
	Purpose    string
	EndsWithin int    // days; picks consents that are valid, unknown or not yet begun
	Finding    string // AnyFinding, or a consent.FindingKind
}

// Place is where a page of entries starts. The zero value is the beginning.
type Place = db.EntryPlace

// entryFilter translates a filter for the database. It leaves out entries from another
// Attestr account, whose states must not be shown.
func (d *Directory) entryFilter(r db.Reader, f Filter) (db.EntryFilter, error) {
	hidden, err := d.hidden(r)
	if err != nil {
		return db.EntryFilter{}, err
	}
	stored := db.EntryFilter{State: string(f.State), Purpose: d.hashPurpose(f.Purpose), WithFinding: f.Finding != "", ExceptAccounts: hidden}
	if f.Finding != AnyFinding {
		stored.FindingKind = f.Finding
	}
	if f.EndsWithin > 0 {
		stored.EndsBy = d.Clock.Now().Add(time.Duration(f.EndsWithin) * day)
	}
	return stored, nil
}

// Page returns up to limit entries after a place, and where the next page starts
// if there is one. Call Settle first.
func (d *Directory) Page(ctx context.Context, f Filter, after Place, limit int) (entries []Entry, next Place, err error) {
	r := d.DB.Read(ctx)
	stored, err := d.entryFilter(r, f)
	if err != nil {
		return nil, Place{}, err
	}
	rows, err := r.FilteredEntries(stored, after, limit+1)
	if err != nil {
		return nil, Place{}, err
	}
	if len(rows) > limit {
		rows = rows[:limit]
		next = Place{ID: rows[limit-1].ID, TurnsAt: rows[limit-1].TurnsAt}
	}
	entries, err = d.openAll(r, rows)
	return entries, next, err
}

// all yields every matching entry.
func (d *Directory) all(ctx context.Context, f Filter) iter.Seq2[Entry, error] {
	return func(yield func(Entry, error) bool) {
		var place Place
		for {
			entries, next, err := d.Page(ctx, f, place, readAtOnce)
			if err != nil {
				yield(Entry{}, err)
				return
			}
			for _, e := range entries {
				if !yield(e, nil) {
					return
				}
			}
			if next.ID == 0 {
				return
			}
			place = next
		}
	}
}

// LongestUnchecked returns up to limit matching consents, starting with those whose last
// check is the oldest.
func (d *Directory) LongestUnchecked(ctx context.Context, f Filter, limit int) ([]string, error) {
	r := d.DB.Read(ctx)
	stored, err := d.entryFilter(r, f)
	if err != nil {
		return nil, err
	}
	return r.LongestUnchecked(stored, limit)
}

// NewFindings returns the entries that got a finding within a week, and no complaint since.
func (d *Directory) NewFindings(ctx context.Context, limit int) ([]Entry, error) {
	r := d.DB.Read(ctx)
	rows, err := r.NewlyFoundEntries(d.Clock.Now().Add(-7*day), limit)
	if err != nil {
		return nil, err
	}
	entries, err := d.openAll(r, rows)
	return slices.DeleteFunc(entries, func(e Entry) bool { return e.Last.Findings == 0 }), err
}

// Overview is a summary of the whole directory.
type Overview struct {
	Total      int
	States     map[State]int
	Ends       []Ends
	Purposes   []string
	Checked    db.CheckSpan
	LastImport time.Time
	// Matching counts the filter's entries. If Capped, there are more.
	Matching int
	Capped   bool
}

// Ends counts the valid consents that end in a stretch of days from now.
type Ends struct{ AfterDays, WithinDays, Count int }

// Overview counts without reading every entry. Call Settle first.
func (d *Directory) Overview(ctx context.Context, f Filter) (Overview, error) {
	r := d.DB.Read(ctx)
	stored, err := d.entryFilter(r, f)
	if err != nil {
		return Overview{}, err
	}
	totals, err := r.StateTotals(stored.ExceptAccounts)
	if err != nil {
		return Overview{}, err
	}
	o := Overview{States: map[State]int{}}
	for _, total := range totals {
		o.States[State(total.State)] = total.Count
		o.Total += total.Count
	}

	if o.Ends, err = d.comingEnds(r, stored.ExceptAccounts); err != nil {
		return Overview{}, err
	}
	if o.Purposes, err = d.purposes(r); err != nil {
		return Overview{}, err
	}
	if o.Checked, err = r.CheckSpan(); err != nil {
		return Overview{}, err
	}
	if o.LastImport, err = r.LastImportAt(); err != nil {
		return Overview{}, err
	}

	switch f {
	case Filter{}:
		o.Matching = o.Total
	case Filter{State: f.State}:
		o.Matching = o.States[f.State]
	default:
		matching, err := r.CountEntries(stored, MaxCounted+1)
		if err != nil {
			return Overview{}, err
		}
		o.Matching, o.Capped = min(matching, MaxCounted), matching > MaxCounted
	}
	return o, nil
}

func (d *Directory) comingEnds(r db.Reader, exceptAccounts []string) ([]Ends, error) {
	now := d.Clock.Now()
	all := []Ends{{0, 7, 0}, {7, 14, 0}, {14, 30, 0}, {30, 60, 0}, {60, 90, 0}}
	for i, ends := range all {
		after := now.Add(time.Duration(ends.AfterDays) * day)
		until := now.Add(time.Duration(ends.WithinDays) * day)
		count, err := r.CountEnding(after, until, exceptAccounts)
		if err != nil {
			return nil, err
		}
		all[i].Count = count
	}
	return all, nil
}

// purposes lists the distinct purposes. The column holds only their hashes, so it decrypts
// one entry for each hash.
func (d *Directory) purposes(r db.Reader) ([]string, error) {
	var rows []db.Entry
	var above []byte
	for range maxPurposes {
		row, err := r.EntryOfNextPurpose(above)
		if err != nil {
			return nil, err
		}
		if row.ID == 0 {
			break
		}
		rows = append(rows, row)
		above = row.Purpose
	}

	entries, err := d.openAll(r, rows)
	if err != nil {
		return nil, err
	}
	var purposes []string
	for _, e := range entries {
		if e.Last.Purpose != "" {
			purposes = append(purposes, e.Last.Purpose)
		}
	}
	slices.Sort(purposes)
	return purposes, nil
}

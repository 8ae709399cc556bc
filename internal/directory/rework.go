package directory

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/lookup"
)

// RulesVersion identifies what a last known state depends on besides its record: the
// rules, and how many times the clock had been corrected when the state was worked out.
func (d *Directory) RulesVersion() string {
	return d.Rules.Fingerprint() + "/" + strconv.Itoa(d.Clock.Corrections())
}

const (
	rulesFact    = "rules of the portal"
	teachingFact = "meanings of the portal"
)

// ClaimRules makes this process's rules the ones that last known states go by, and stores
// its meanings for commands to use.
func (d *Directory) ClaimRules(ctx context.Context) error {
	teaching, err := json.Marshal(d.Rules.Taught())
	if err != nil {
		return err
	}
	return d.DB.Write(ctx, func(tx db.Tx) error {
		return errors.Join(tx.SetFact(rulesFact, []byte(d.Rules.Fingerprint())), tx.SetFact(teachingFact, teaching))
	})
}

// PortalTeaching returns the meanings that the portal last started with, if it has ever started.
func PortalTeaching(r db.Reader) (teaching consent.Teaching, found bool, err error) {
	stored, err := r.Fact(teachingFact)
	if err != nil || stored == nil {
		return teaching, false, err
	}
	err = json.Unmarshal(stored, &teaching)
	return teaching, true, err
}

// HasOtherRules reports whether the portal last started with other rules than this process has.
func (d *Directory) HasOtherRules(ctx context.Context) (bool, error) {
	claimed, err := d.DB.Read(ctx).Fact(rulesFact)
	return claimed != nil && string(claimed) != d.Rules.Fingerprint(), err
}

// Rework is an entry worked out again from its stored copy, and not yet stored.
type Rework struct {
	// Place is what Outdated takes to go on after this entry.
	Place int64

	row      db.Entry
	response lookup.Response
	summary  summary
}

// Outdated reworks the next few entries that have another RulesVersion.
func (d *Directory) Outdated(r db.Reader, after int64, limit int) ([]Rework, error) {
	rows, err := r.OutdatedEntries(d.RulesVersion(), after, limit)
	return d.rework(r, rows), err
}

// Unjudged reworks a few of the entries that a command with other rules has stored. Unlike Outdated, it needs no scan.
func (d *Directory) Unjudged(r db.Reader, limit int) ([]Rework, error) {
	rows, err := r.UnjudgedEntries(limit)
	return d.rework(r, rows), err
}

func (d *Directory) rework(r db.Reader, rows []db.Entry) []Rework {
	reworks := make([]Rework, len(rows))
	for i, row := range rows {
		w := Rework{Place: row.ID, row: row, response: d.openCopy(r, row.ConsentID)}
		switch last := d.lastSnapshot(row); {
		case w.response.Record != nil:
			w.summary = d.summarise(w.response)
		case strings.HasPrefix(row.Rules, d.Rules.Fingerprint()):
			w.summary = d.summariseWithoutCopy(last)
		default:
			w.summary = d.summariseWithoutCopy(withoutRecord(last, row.CheckedAt))
		}
		reworks[i] = w
	}
	return reworks
}

// withoutRecord handles a snapshot that other rules made, and that has no stored copy to work
// from. A "valid" is kept, to compare the next lookup with, but lists show it as unknown.
func withoutRecord(last consent.Snapshot, checkedAt time.Time) consent.Snapshot {
	if last.Answer == consent.Valid {
		last.DoubtAt, last.OverAt = checkedAt, cmp.Or(last.OverAt, last.Till)
	}
	return last
}

// StoreRework stores a rework, unless its entry has been checked, pruned or erased meanwhile.
func (d *Directory) StoreRework(tx db.Tx, w Rework) (StoreResult, error) {
	row, err := tx.Entry(w.row.ConsentID)
	if err != nil || !bytes.Equal(row.Snapshot, w.row.Snapshot) || !bytes.Equal(row.Holder, w.row.Holder) {
		return StoreResult{}, err
	}
	s := StoreResult{Response: w.response, Before: d.lastSnapshot(row), After: w.summary.snapshot, Reworked: row.Rules != db.Unjudged}
	s.Trusted, s.Stored = s.Record != nil, s.Record != nil
	return s, d.file(tx, row, w.summary)
}

package bulk

import (
	"cmp"
	"iter"
	"strconv"
	"time"

	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/files/sheet"
)

// Result is what a check found. It is stored as JSON.
type Result struct {
	Number    string         `json:"number,omitempty"`
	Status    string         `json:"status,omitempty"`
	Verdict   consent.Answer `json:"verdict,omitempty"`
	Reason    string         `json:"reason,omitempty"`
	From      time.Time      `json:"from,omitzero"`
	Till      time.Time      `json:"till,omitzero"`
	FromDay   bool           `json:"from_day,omitempty"` // the record gives no hour
	TillDay   bool           `json:"till_day,omitempty"`
	CheckedAt time.Time      `json:"checked_at,omitzero"`
	Error     string         `json:"error,omitempty"`
	Stopped   bool           `json:"stopped,omitempty"`
	NotFound  bool           `json:"not_found,omitempty"`
}

// Line is one row of a list, with its result once it has one.
type Line struct {
	Row       int
	ConsentID string
	Cell
	Result
}

// Answered reports whether Attestr gave an answer. Not found is one.
func (l Line) Answered() bool { return l.Verdict != "" || l.NotFound }

// Answer is the verdict, which is unknown for a row that was not checked.
func (l Line) Answer() consent.Answer { return cmp.Or(l.Verdict, consent.Unknown) }

// Trouble says why the row has no verdict, or is empty.
func (l Line) Trouble() string {
	if l.Verdict != "" {
		return ""
	}
	return cmp.Or(l.Problem, l.Error, "Not checked.")
}

var heading = []string{
	"row", "input", "consent_id", "number", "status", "verdict", "reason", "valid_from", "valid_till", "checked_at", "error",
}

// Columns describes Table's columns for a workbook.
var Columns = []sheet.Column{
	{Width: 8, Number: true}, {Width: 24}, {Width: 24}, {Width: 20}, {Width: 14}, {Width: 12}, {Width: 60},
	{Width: 18, Time: true}, {Width: 18, Time: true}, {Width: 18, Time: true}, {Width: 50},
}

// Table lays lines out for export, with their times in zone.
func Table(lines iter.Seq2[Line, error], zone *time.Location) sheet.Table {
	stamp := func(t time.Time, onlyDay bool) string {
		if t.IsZero() {
			return ""
		}
		if onlyDay {
			return t.In(zone).Format(time.DateOnly)
		}
		return t.In(zone).Format(time.RFC3339)
	}
	return func(yield func([]string, error) bool) {
		if !yield(heading, nil) {
			return
		}
		for l, err := range lines {
			row := []string{
				strconv.Itoa(l.Row), l.Input, l.ConsentID, l.Number, l.Status, string(l.Answer()), l.Reason,
				stamp(l.From, l.FromDay), stamp(l.Till, l.TillDay), stamp(l.CheckedAt, false), l.Trouble(),
			}
			if !yield(row, err) {
				return
			}
		}
	}
}

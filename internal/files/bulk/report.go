package bulk

import (
	"context"
	"errors"
	"iter"
	"strings"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/keyring"
)

// List is a stored list and how far it has got.
type List struct {
	ID, Owner    string
	State, Cause string
	Source       Source
	CreatedAt    time.Time
	Day          time.Time // zero for the verdict now

	Rows, Waiting int
	Calls         int // still to make
	Left          time.Duration
	Verdicts      map[consent.Answer]int // of the rows that are not waiting
	NotFound      int
	BadCells      int
	Failed        int
	Ending        int // valid, and ending soon
}

// List returns one list.
func (s *Service) List(ctx context.Context, id string) (List, error) {
	row, err := s.DB.Read(ctx).List(id)
	if errors.Is(err, db.ErrNotFound) {
		return List{}, errNoList
	} else if err != nil {
		return List{}, err
	}
	list, err := s.describe(row)
	if err != nil {
		return List{}, err
	}
	totals, err := s.DB.Read(ctx).RowTotals(id, s.Now(), s.Now().Add(consent.Soon))
	for _, total := range totals {
		list.add(total)
	}
	list.Left = time.Duration(list.Calls) * max(time.Duration(s.perCall.Load()), time.Duration(float64(time.Second)/s.Rate))
	return list, err
}

// Lists returns a page of lists, the newest first, without their totals.
func (s *Service) Lists(ctx context.Context, offset, limit int) ([]List, error) {
	rows, err := s.DB.Read(ctx).Lists(offset, limit)
	if err != nil {
		return nil, err
	}
	lists := make([]List, len(rows))
	for i, row := range rows {
		if lists[i], err = s.describe(row); err != nil {
			return nil, err
		}
	}
	return lists, nil
}

func (s *Service) describe(row db.List) (List, error) {
	source, err := keyring.OpenJSON[Source](s.Keys, sourcePlace(row.ID), row.Source)
	day, _ := s.Rules.ParseDay(row.AsOf)
	if isRunning(row) {
		row.State = Running
	}
	return List{
		ID: row.ID, Owner: row.OperatorName, State: row.State, Cause: row.Cause, Source: source,
		CreatedAt: row.CreatedAt, Day: day, Verdicts: map[consent.Answer]int{},
	}, err
}

func (l *List) add(total db.RowTotal) {
	l.Rows, l.Ending = l.Rows+total.Rows, l.Ending+total.Ending
	answer := consent.Unknown
	switch total.Outcome {
	case db.OutcomeWaiting:
		l.Waiting, l.Calls = total.Rows, total.Awaited
		return
	case db.OutcomeNotFound:
		l.NotFound = total.Rows
	case db.OutcomeFailed:
		l.Failed = total.Rows
	case db.OutcomeBadCell:
		l.BadCells = total.Rows
	case db.OutcomeErased:
	default:
		answer = consent.Answer(total.Outcome)
	}
	l.Verdicts[answer] += total.Rows
}

// Filters of a list's lines, besides the answers of a verdict.
const (
	ShowEnding = "ending"
	ShowErrors = "errors"
)

var troubles = strings.Join([]string{db.OutcomeNotFound, db.OutcomeFailed, db.OutcomeBadCell, db.OutcomeErased}, " ")

func (s *Service) rowFilter(show string) db.RowFilter {
	filter := db.RowFilter{Outcomes: show}
	switch show {
	case ShowEnding:
		filter.Outcomes, filter.EndsAfter, filter.EndsUntil = "", s.Now(), s.Now().Add(consent.Soon)
	case ShowErrors:
		filter.Outcomes = troubles
	case string(consent.Unknown):
		filter.Outcomes += " " + troubles
	}
	return filter
}

// Lines returns up to limit lines after a row. show is a filter, or empty.
func (s *Service) Lines(ctx context.Context, id, show string, after, limit int) ([]Line, error) {
	rows, err := s.DB.Read(ctx).ListRows(id, s.rowFilter(show), after, limit)
	if err != nil {
		return nil, err
	}

	lines := make([]Line, len(rows))
	for i, row := range rows {
		cell, err := keyring.OpenJSON[Cell](s.Keys, cellPlace(id, row.Position), row.Cell)
		if err != nil {
			return nil, err
		}
		result, err := keyring.OpenJSON[Result](s.Keys, resultPlace(id, row.ConsentID), row.Result)
		if err != nil {
			return nil, err
		}
		if row.StoppedBy != "" {
			result = result.stoppedBy(row.StoppedBy)
		}
		if row.Outcome == db.OutcomeErased {
			cell.Problem = "Erased by an admin."
		}
		lines[i] = Line{Row: row.Position, ConsentID: row.ConsentID, Cell: cell, Result: result}
	}
	return lines, nil
}

// AllLines yields every line of a list that passes a filter, as Lines takes it.
func (s *Service) AllLines(ctx context.Context, id, show string) iter.Seq2[Line, error] {
	return func(yield func(Line, error) bool) {
		for after := 0; ; {
			lines, err := s.Lines(ctx, id, show, after, 1000)
			if err != nil {
				yield(Line{}, err)
			}
			if err != nil || len(lines) == 0 {
				return
			}
			for _, line := range lines {
				if after = line.Row; !yield(line, nil) {
					return
				}
			}
		}
	}
}

// Found returns the consents that Attestr has, among the lines that pass a filter.
func (s *Service) Found(ctx context.Context, id, show string) ([]string, error) {
	return s.DB.Read(ctx).FoundConsents(id, s.rowFilter(show))
}

package idcolumn

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/consentdesk/consentdesk/internal/files/sheet"
	"github.com/consentdesk/consentdesk/internal/problem"
)

// Named returns the column that a name refers to. The name is a heading, a column's
// letters, Sheet!Letters or Sheet!Heading. A sheet's name alone is enough if that sheet
// has one likely column. The column need not be one that Find offers, but a hidden sheet
// is used only if it is named.
func (f Finder) Named(ctx context.Context, file *sheet.File, name string) (*Column, error) {
	tables, err := f.survey(ctx, file)
	if err != nil {
		return nil, err
	}
	matches := likeliest(matching(tables, name))
	if len(matches) == 0 {
		return nil, unknownName(tables, name)
	}
	if len(matches) > 1 {
		const text = "More than one column is called %q. Use one of these: %s."
		return nil, problem.Invalid(fmt.Sprintf(text, name, options(matches)))
	}
	if err := matches[0].check(); err != nil {
		return nil, err
	}
	return matches[0], nil
}

// matching tries each way to read the name in turn, and returns the first columns that it
// finds.
func matching(tables []*table, name string) []*Column {
	readings := []func(*table, string) []*Column{
		(*table).byRef,
		(*table).byVisibleHeading,
		(*table).byVisibleLetters,
		(*table).bySheetName,
	}
	for _, reading := range readings {
		var matches []*Column
		for _, t := range tables {
			matches = append(matches, reading(t, name)...)
		}
		if len(matches) > 0 {
			return matches
		}
	}
	return nil
}

// likeliest drops the columns that hold no consents, unless none of them holds any.
func likeliest(matches []*Column) []*Column {
	hasNone := func(c *Column) bool { return c.Hits == 0 }
	if some := slices.DeleteFunc(slices.Clone(matches), hasNone); len(some) > 0 {
		return distinct(some)
	}
	return matches
}

func (t *table) byRef(name string) []*Column {
	// A sheet's name may itself contain an exclamation mark.
	mark := strings.LastIndex(name, "!")
	if mark < 0 || !t.isCalled(name[:mark]) {
		return nil
	}
	if matches := t.byLetters(name[mark+1:]); len(matches) > 0 {
		return matches
	}
	return t.byHeading(name[mark+1:])
}

func (t *table) byVisibleHeading(name string) []*Column {
	if t.sheet.Hidden {
		return nil
	}
	return t.byHeading(name)
}

func (t *table) byVisibleLetters(name string) []*Column {
	if t.sheet.Hidden {
		return nil
	}
	return t.byLetters(name)
}

func (t *table) bySheetName(name string) []*Column {
	if t.sheet.Name == "" || !t.isCalled(name) {
		return nil
	}
	return candidateColumns([]*table{t})
}

// isCalled compares the sheet's name, which may be in quotes as it is in a formula.
func (t *table) isCalled(name string) bool {
	name = strings.Trim(strings.TrimSpace(name), "'")
	return strings.EqualFold(name, strings.TrimSpace(t.sheet.Name))
}

func (t *table) byLetters(name string) []*Column {
	index, ok := columnByLetters(name, t.width)
	if !ok {
		return nil
	}
	return []*Column{t.column(index)}
}

func (t *table) byHeading(name string) []*Column {
	var matches []*Column
	for _, stats := range t.columns() {
		column := t.column(stats.index)
		// We could not tell whether this row is a heading, but the person who named it
		// can.
		if column.Skipped == 0 && stats.firstHit != 0 && sameName(t.top[0].Text(stats.index), name) {
			column.startBelow(t, 0)
		}
		if sameName(column.Title(), name) {
			matches = append(matches, column)
		}
	}
	return matches
}

func unknownName(tables []*table, name string) error {
	found := candidateColumns(tables)
	if len(found) == 0 {
		return whyNone(tables, nil)
	}
	return problem.Invalid(fmt.Sprintf("No column is called %q. These hold consents: %s.", name, options(found)))
}

func options(columns []*Column) string {
	texts := make([]string, len(columns))
	for i, column := range columns {
		texts[i] = fmt.Sprintf("%q for %s", column.Ref(), column.Place())
	}
	return strings.Join(texts, "; ")
}

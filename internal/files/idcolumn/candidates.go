package idcolumn

import (
	"cmp"
	"slices"
)

// candidateColumns returns the columns that could hold the consents. Visible and hidden
// sheets are judged apart, so that a hidden column never displaces a visible one.
func candidateColumns(tables []*table) []*Column {
	var visible, hidden []*Column
	for _, t := range tables {
		for _, stats := range t.columns() {
			switch {
			case stats.hits == 0:
			case t.sheet.Hidden:
				hidden = append(hidden, t.column(stats.index))
			default:
				visible = append(visible, t.column(stats.index))
			}
		}
	}
	return distinct(append(bestAndAlternatives(visible), bestAndAlternatives(hidden)...))
}

// bestAndAlternatives keeps the best column, and those that could be meant instead.
func bestAndAlternatives(columns []*Column) []*Column {
	if len(columns) == 0 {
		return nil
	}
	best := slices.MaxFunc(columns, func(a, b *Column) int {
		return cmp.Or(a.stats.hits-b.stats.hits, a.stats.ids-b.stats.ids)
	})
	return slices.DeleteFunc(columns, func(c *Column) bool { return !c.couldReplace(best) })
}

func (c *Column) couldReplace(best *Column) bool {
	own := c.stats
	sameSheet := c.Sheet == best.Sheet
	switch {
	case sameSheet && own.ids == 0 && best.stats.ids > 0:
		return false // the same consents' numbers
	case 2*own.hits >= best.stats.hits, 2*own.bare >= own.filled, headsConsents(c.Title()):
		return true
	case sameSheet:
		return false // notes that mention an ID now and then
	}
	// Another sheet may be a list of its own, however short.
	return own.bare > 0 || 2*own.hits >= own.filled
}

// distinct keeps only the first of several columns that name the same consents in the same
// rows, such as a column of IDs and one of links to them.
func distinct(columns []*Column) []*Column {
	type contents struct {
		rows, above int
		digest      uint64
	}
	seen := map[contents]bool{}
	return slices.DeleteFunc(columns, func(c *Column) bool {
		key := contents{rows: c.Rows, above: c.stats.firstHit - c.Skipped, digest: c.stats.digest}
		repeated := seen[key] && !c.stats.sampled
		seen[key] = true
		return repeated
	})
}

package consent

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/consentdesk/consentdesk/internal/consent/jsontree"
)

// Bound is a limit of the validity: its start, its end, or when it was given.
type Bound struct {
	Moment                // zero if it is not recorded or cannot be read
	Value  jsontree.Value // as sent

	unreadable bool
	// A bound that is not exact lies somewhere in this range.
	first, last time.Time
}

// Unreadable reports whether a value was sent that is no date.
func (b Bound) Unreadable() bool { return b.unreadable }

type boundReader func(jsontree.Value) Bound

func boundOf(v jsontree.Value, m Moment) Bound {
	first, last := m.span()
	return Bound{Moment: m, Value: v, unreadable: m.IsZero(), first: first, last: last}
}

// readStart takes a day without an hour from its beginning, as people mean it.
func (r *Rules) readStart(v jsontree.Value) Bound {
	b := boundOf(v, readMoment(v, r.zone))
	if b.DayOnly() {
		b.last = b.first
	}
	return b
}

func (r *Rules) readGiven(v jsontree.Value) Bound { return boundOf(v, readMoment(v, r.zone)) }

func (r *Rules) readEnd(v jsontree.Value) Bound {
	m, _ := readAnyMoment(v, r.zone)
	return boundOf(v, m)
}

// endAfter reads a number of days or months as the end that it gives. Zero is unreadable,
// since it may as well mean that there is no end.
func endAfter(start Moment, unit fieldMeaning) boundReader {
	return func(v jsontree.Value) Bound {
		const most = 10_000 * 366
		text := strings.TrimPrefix(strings.ToLower(strings.TrimSpace(v.Unmasked())), "p") // as in P90D
		for _, suffix := range []fieldMeaning{unit, unit[:len(unit)-1], unit[:1]} {
			text = strings.TrimRight(strings.TrimSuffix(text, string(suffix)), " _")
		}
		n, err := strconv.ParseFloat(text, 64)
		if err != nil || n < 1 || n != math.Trunc(n) || start.IsZero() {
			return boundOf(v, Moment{})
		}
		end := start.At.AddDate(0, 0, int(min(n, most)))
		if unit == fieldMonths {
			end = addMonths(start.At, int(min(n, most)))
		}
		return boundOf(v, Moment{At: InZone(end, end.Location()), precision: start.precision})
	}
}

// addMonths stays within the month: a month after 31 January is the last day of February.
func addMonths(t time.Time, months int) time.Time {
	end := t.AddDate(0, months, 0)
	if end.Day() != t.Day() {
		return end.AddDate(0, 0, -end.Day())
	}
	return end
}

// readBound reads the fields that are not null.
func readBound(fields []jsontree.Value, read boundReader) Bound {
	var b Bound
	for _, v := range fields {
		if !v.IsNull() {
			b = b.with(read(v))
		}
	}
	return b
}

// with combines two fields that give the same bound. If they differ, the bound lies
// somewhere between them.
func (b Bound) with(other Bound) Bound {
	switch {
	case b.unreadable || other.isAbsent():
		return b
	case other.unreadable || b.isAbsent():
		return other
	}
	b.first, b.last = earlier(b.first, other.first), later(b.last, other.last)
	return b
}

func (b Bound) isAbsent() bool { return b.IsZero() && !b.unreadable }

// reached reports whether the bound certainly lies at or before t.
func (b Bound) reached(t time.Time) bool { return !b.IsZero() && !t.Before(b.last) }

// ahead reports whether the bound certainly lies after t.
func (b Bound) ahead(t time.Time) bool { return !b.IsZero() && t.Before(b.first) }

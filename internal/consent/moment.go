package consent

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

// precision says how much of a moment the record gave.
type precision uint8

const (
	exact precision = iota
	noZone
	dateOnly
)

var layouts = []struct {
	layout    string
	precision precision
}{
	{time.RFC3339, exact},
	{"2006-01-02T15:04:05Z0700", exact},
	{"2006-01-02T15:04:05Z07", exact},
	{"2006-01-02T15:04Z07:00", exact},
	{"20060102T150405Z0700", exact},
	{"2006-01-02T15:04:05", noZone},
	{"2006-01-02T15:04", noZone},
	{time.DateOnly, dateOnly},
}

var (
	epochPattern = regexp.MustCompile(`^\d{9,19}(\.\d+)?$|^\d\.\d+[eE]\+?\d\d?$`)
	timeWrappers = []string{"$date", "seconds", "$numberlong"}
)

// readMoment reads Unix time or ISO 8601. It returns the zero time otherwise.
// A time without a zone is taken to be in the given one.
func readMoment(v Value, zone *time.Location) (time.Time, precision) {
	if wrapped := v.all(timeWrappers...); len(wrapped) == 1 {
		return readMoment(wrapped[0], zone)
	}
	text := strings.TrimSpace(v.text)
	if strings.HasSuffix(text, " GMT") { // as in HTTP, and JavaScript's toUTCString
		if at, err := time.Parse(time.RFC1123, text); err == nil && at.Year() > 1970 {
			return writable(at.In(zone)), exact
		}
	}
	if len(text) < 9 || len(text) > 40 || text[0] < '0' || text[0] > '9' {
		return time.Time{}, exact
	}
	if epochPattern.MatchString(text) {
		return readEpoch(text, zone), exact
	}
	text = strings.ToUpper(strings.Replace(text, " ", "T", 1))
	for _, l := range layouts {
		if at, err := time.ParseInLocation(l.layout, text, zone); err == nil && at.Year() > 1970 {
			return writable(at.In(zone)), l.precision
		}
	}
	return time.Time{}, exact
}

// readEpoch tells seconds from milliseconds, and finer units, by magnitude.
func readEpoch(text string, zone *time.Location) time.Time {
	n, _ := strconv.ParseFloat(text, 64)
	switch {
	case n < 1e8 || n >= 1e19:
		return time.Time{}
	case n < 1e11:
		n *= 1e3
	case n >= 1e18:
		n /= 1e6
	case n >= 1e15:
		n /= 1e3
	}
	return writable(time.UnixMilli(int64(n)).In(zone))
}

// writable keeps a time within RFC 3339's years. "Forever" is often sent as the
// last second of 9999 in UTC, which is already the year 10000 in India.
func writable(at time.Time) time.Time {
	last := time.Date(9999, 12, 31, 23, 59, 59, 0, at.Location())
	switch {
	case at.After(last.AddDate(0, 0, 2)):
		return time.Time{}
	case at.After(last):
		return last
	}
	return at
}

// Bound is one end of the validity window.
type Bound struct {
	At    time.Time // zero if it is not recorded or cannot be read
	Value Value     // as sent

	unreadable bool
	// A bound without a zone or a time of day lies somewhere in this range.
	earliest, latest time.Time
}

// Unreadable reports whether a value was sent that is no date.
func (b Bound) Unreadable() bool { return b.unreadable }

// readBound reads the first of the fields that is not null. If another gives a
// different time, the bound lies somewhere between them.
func readBound(fields []Value, zone *time.Location, isEnd bool) Bound {
	var b Bound
	for _, v := range fields {
		if v.kind == kindNull {
			continue
		}
		at, precision := readMoment(v, zone)
		if at.IsZero() {
			return Bound{Value: v, unreadable: true}
		}
		other := at
		switch {
		case precision == noZone:
			_, offset := at.Zone()
			other = at.Add(time.Duration(offset) * time.Second) // had UTC been meant
		case precision == dateOnly && isEnd:
			other = at.AddDate(0, 0, 1) // had the whole day been meant
		}
		if b.At.IsZero() {
			b = Bound{At: at, Value: v, earliest: at, latest: at}
		}
		b.earliest, b.latest = earlier(b.earliest, earlier(at, other)), later(b.latest, later(at, other))
	}
	return b
}

// reached reports whether the bound certainly lies at or before t.
func (b Bound) reached(t time.Time) bool { return !b.At.IsZero() && !t.Before(b.latest) }

// ahead reports whether the bound certainly lies after t.
func (b Bound) ahead(t time.Time) bool { return !b.At.IsZero() && t.Before(b.earliest) }

// near reports whether the bound is too vague to say on which side t lies.
func (b Bound) near(t time.Time) bool { return !b.At.IsZero() && !b.reached(t) && !b.ahead(t) }

func earlier(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

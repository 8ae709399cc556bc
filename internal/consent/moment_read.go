package consent

import (
	"strconv"
	"strings"
	"time"

	"github.com/consentdesk/consentdesk/internal/consent/jsontree"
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
	{time.DateOnly, dayOnly},
}

var timeWrappers = []string{"$date", "seconds", "$numberlong"}

// A bare number is a time only between these years. Beyond them lie phones with a
// 91 in front, and Aadhaar numbers.
const (
	firstEpochYear = 2015
	lastEpochYear  = 2100
)

// endOf9999 is in Unix seconds. As milliseconds it would lie in 1978, long before any consent.
const endOf9999 = 253_402_300_800

// readMoment reads Unix time or ISO 8601. It returns the zero moment otherwise.
func readMoment(v jsontree.Value, zone *time.Location) Moment {
	m, bare := readAnyMoment(v, zone)
	if year := m.At.Year(); bare && (year < firstEpochYear || year > lastEpochYear) {
		return Moment{}
	}
	return m
}

// readAnyMoment takes a bare number of any year, as the window's end may be.
func readAnyMoment(v jsontree.Value, zone *time.Location) (m Moment, bare bool) {
	if wrapped := v.All(timeWrappers...); len(wrapped) == 1 {
		return readAnyMoment(wrapped[0], zone)
	}
	text := strings.TrimSpace(v.Unmasked())
	if strings.HasSuffix(text, " GMT") { // as in HTTP, and JavaScript's toUTCString
		return parseMoment(time.RFC1123, exact, text, zone), false
	}
	if len(text) < 9 || len(text) > 40 || text[0] < '0' || text[0] > '9' {
		return Moment{}, false
	}
	if len(packedDates(text, zone)) > 0 { // as Unix time, 20261114191937 would lie centuries ahead
		return Moment{}, false
	}
	if strings.Trim(text, "0123456789.eE+") == "" && strings.Count(text, ".") < 2 { // 15.03.2026 is no number
		return Exactly(readEpoch(text, zone)), true
	}
	text = strings.ToUpper(strings.Replace(text, " ", "T", 1))
	for _, l := range layouts {
		if m := parseMoment(l.layout, l.precision, text, zone); !m.IsZero() {
			return m, false
		}
	}
	return Moment{}, false
}

func parseMoment(layout string, p precision, text string, zone *time.Location) Moment {
	at, err := time.ParseInLocation(layout, text, zone)
	if err != nil || at.Year() <= 1970 {
		return Moment{}
	}
	return Moment{At: InZone(at, zone), precision: p}
}

// readEpoch tells seconds from milliseconds, and finer units, by magnitude.
func readEpoch(text string, zone *time.Location) time.Time {
	n, _ := strconv.ParseFloat(text, 64)
	switch {
	case n < 1e8 || n >= 1e19:
		return time.Time{}
	case n < 1.01*endOf9999:
		n *= 1e3
	case n >= 1e18:
		n /= 1e6
	case n >= 1e15:
		n /= 1e3
	}
	if n > (endOf9999+2*24*60*60)*1e3 {
		return time.Time{}
	}
	return InZone(time.UnixMilli(int64(n)), zone)
}

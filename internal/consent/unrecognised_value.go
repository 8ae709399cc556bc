package consent

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/consentdesk/consentdesk/internal/consent/words"
)

var (
	dateWords     = words.SetOf("date deadline cutoff")
	durationWords = words.SetOf("duration period ttl tenure term validity lifetime lifespan life validfor goodfor timelimit maxage")
	unitLengths   = byWord(map[time.Duration]string{
		time.Millisecond: "ms millis milliseconds", time.Second: "seconds secs", time.Minute: "minutes mins",
		time.Hour: "hours hrs", 24 * time.Hour: "days", 7 * 24 * time.Hour: "weeks",
		30 * 24 * time.Hour: "months", 365 * 24 * time.Hour: "years",
	})
	// A number under one of these words counts or names something.
	countWords = words.SetOf(
		"count uses usage attempts retries times version id ref reference code number no amount txn user front back",
		"phone mobile account")
	// These of the countWords may only say whose the value is, as in accountClosure.
	ownerWords = words.SetOf("user phone mobile account")
	// A number of days beside one of these words is a rate, or a fact about the person.
	rateWords = words.SetOf("per every frequency age")
	// A date beside one of these words, or one of birthWords, is a fact about the person.
	personalDateWords = words.SetOf("passport licence license visa anniversary")
	// These have an end of their own, often within minutes of the consent's start.
	shortLivedWords = words.SetOf("otp link url token session")
	noEndWords      = words.SetOf("never none no false null na n/a unlimited perpetual permanent indefinite forever")

	codedDuration = regexp.MustCompile(`^PT?\d[\d.YMWDTHS]*[YMWDHS]$|^\d+ ?[dwmyh]$|(?i)\d ?(minute|min|second|sec)s?$`)
	spelledUnits  = []string{"hour", "day", "week", "month", "year", "yr"}
)

// datesIn returns each date that a value can be read as, the earliest first.
func (r *Rules) datesIn(f field) []Moment {
	var dates []Moment
	m, bare := readAnyMoment(f.Value, r.zone)
	if !m.IsZero() {
		dates = []Moment{m}
	} else if dates = r.looseDates(f.Value); dates == nil {
		return nil
	}
	path, key := words.Split(f.path), words.Split(f.Key())
	switch {
	case birthWords.HasAny(path), personalDateWords.HasAny(path),
		(bare || m.IsZero()) && countsOrNames(key) && !momentWords.HasAny(key),
		bare && !endWords.HasAny(key) && readMoment(f.Value, r.zone).IsZero():
		return nil
	}
	return dates
}

// countsOrNames reports whether a key says that its number is a count or an identifier.
func countsOrNames(key []string) bool {
	for i, word := range key {
		if countWords[word] && (!ownerWords[word] || i == len(key)-1) {
			return true
		}
	}
	return false
}

// dateAt returns the reading of a doubtful date from which the doubt runs.
func (r *Rules) dateAt(d doubtfulField) Moment {
	dates := r.datesIn(d.field)
	return dates[slices.IndexFunc(dates, func(m Moment) bool { return !m.earliest().Before(d.at) })]
}

// callsItself reports whether a field of the registration has one of the words in its path. An end
// or a duration that calls itself one counts even within the first day, since a consent can be that short.
func (f field) callsItself(names words.Set) bool {
	path := words.Split(f.path)
	return !f.isUnder("metadata") && !f.isUnder(eventsPath) && names.HasAny(path) && !shortLivedWords.HasAny(path)
}

// mayBeADuration reports whether a value that is no date may say how long a consent lasts.
func mayBeADuration(f field) bool {
	text, path, key := strings.TrimSpace(f.Unmasked()), words.Split(f.path), words.Split(f.Key())
	hasDigits := strings.ContainsFunc(text, unicode.IsDigit)
	switch {
	case f.IsBool():
		return text == "true" && slices.Contains(key, "expired")
	case text == "" || noEndWords[strings.ToLower(text)] || rateWords.HasAny(path) && !durationWords[f.FoldedKey()]:
		return false
	}
	if n, isNumber := numberIn(text); isNumber {
		if unit := unitIn(path); unit > 0 {
			return unit >= sameOccasion || n*float64(unit) > float64(sameOccasion) || f.callsItself(endWords) || f.callsItself(durationWords)
		}
		isDayCount := slices.Contains(key, "day") && slices.Contains(key, "count")
		named := durationWords.HasAny(path) || durationWords[f.FoldedKey()] || endWords.HasAny(path)
		return isDayCount || named && !countWords.HasAny(key)
	}
	if len(text) <= 40 && endsInAUnit(text) || hasDigits && len(text) <= 20 && codedDuration.MatchString(text) {
		return true
	}
	// Words such as "next year" count under a key that says nothing but "end" or "duration".
	if countWords.HasAny(key) {
		return false
	} else if hasDigits && dateWords.HasAny(key) && !birthWords.HasAny(path) && !personalDateWords.HasAny(path) {
		return true // it is a date in a form that cannot be read
	}
	key = slices.DeleteFunc(key, func(word string) bool { return momentWords[word] || word == "in" || word == "after" })
	if len(key) == 0 || personalDateWords.HasAny(path) {
		return false
	}
	last := key[len(key)-1]
	return endWords[last] && last != "through" && last != "thru" || durationWords[last] || durationWords[f.FoldedKey()]
}

// endsInAUnit is true of "6 months" and ONE_YEAR, and not of "Friday" or a long sentence.
func endsInAUnit(text string) bool {
	text = strings.TrimSuffix(strings.ToLower(text), "s")
	return slices.ContainsFunc(spelledUnits, func(unit string) bool {
		amount, found := strings.CutSuffix(text, unit)
		return found && len(amount) <= 21 && (amount == "" || strings.ContainsAny(amount[len(amount)-1:], "0123456789 _-"))
	})
}

func numberIn(text string) (n float64, isNumber bool) {
	if text == "" || text[0] > '9' {
		return 0, false
	}
	n, err := strconv.ParseFloat(text, 64)
	return n, err == nil
}

// unitIn returns the length of the unit of time that a path names, or zero.
func unitIn(path []string) (unit time.Duration) {
	for _, word := range path {
		unit = max(unit, unitLengths[word])
	}
	return unit
}

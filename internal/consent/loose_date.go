package consent

import (
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/consentdesk/consentdesk/internal/consent/jsontree"
	"github.com/consentdesk/consentdesk/internal/consent/words"
)

// maxDateText is the length of the longest text in which a date is looked for.
const maxDateText = 80

var (
	// A date in one of these forms is ambiguous. It can make a verdict unknown, but never decides one.
	looseLayouts = []string{
		"2/1/2006", "1/2/2006", "2006/1/2", "2/Jan/2006", "Jan/2/2006", "2006/Jan/2",
		"2/1/06", "1/2/06", "2/Jan/06", "2006/01", "1/2006", "Jan/2006",
	}
	packedLayouts = []string{"20060102", "02012006", "01022006"}
	packedLengths = []int{8, 12, 14, 17}
	monthStarts   = words.SetOf("jan feb mar apr may jun jul aug sep oct nov dec")

	timeOfDay = regexp.MustCompile(`\d\d?:\d\d(:\d\d)?(\.\d+)?( ?[A-Z]{3}\b)?`)
	hasYear   = regexp.MustCompile(`\d{4}|[A-Za-z]{3}\W?\d\d|^\d\d?\W\d\d?\W\d\d\s*$`)
	datePart  = regexp.MustCompile(`\d+|[A-Za-z]{3,}`)
)

// looseDates returns each possible reading of a date, the earliest first. The value may be a
// list of the date's parts, or a short text, in which the last date counts.
func (r *Rules) looseDates(v jsontree.Value) []Moment {
	text := inLatinScript(v.Unmasked())
	if children := v.Children(); len(children) == 3 && !slices.ContainsFunc(children, isNoDatePart) {
		text = children[0].Unmasked() + " " + children[1].Unmasked() + " " + children[2].Unmasked()
	} else if !v.IsScalar() || len(text) < 6 || len(text) > maxDateText || !mayHoldADate(text) {
		return nil
	}
	if text = timeOfDay.ReplaceAllString(text, " "); !hasYear.MatchString(text) {
		return nil
	}
	parts := datePart.FindAllString(text, -1)
	for i, part := range parts {
		parts[i] = shortenMonth(part)
	}
	dates := packedDates(parts[len(parts)-1], r.zone)
	fitsNoLayout := func(part string) bool { return len(part) > 4 || part[0] > '9' && !monthStarts[strings.ToLower(part)] }
	for first := max(len(parts)-3, 0); first >= 0 && dates == nil; first-- {
		if window := parts[first:min(first+3, len(parts))]; !slices.ContainsFunc(window, fitsNoLayout) {
			dates = readings(strings.Join(window, "/"), looseLayouts, r.zone)
		}
	}
	if dates == nil {
		dates = packedDates(parts[0], r.zone) // a time may follow it
	}
	slices.SortFunc(dates, func(a, b Moment) int { return a.At.Compare(b.At) })
	return dates
}

// hindiMonths has the common spellings of each month.
var hindiMonths = strings.NewReplacer(strings.Fields(
	"जनवरी Jan फरवरी Feb फ\u093cरवरी Feb \u095eरवरी Feb मार्च Mar अप्रैल Apr मई May जून Jun जुलाई Jul अगस्त Aug " +
		"सितंबर Sep सितम्बर Sep अक्टूबर Oct अक्तूबर Oct नवंबर Nov नवम्बर Nov दिसंबर Dec दिसम्बर Dec")...)

// inLatinScript rewrites the digits of any script, and the Hindi names of the months. It
// leaves a text alone that is too long for a date.
func inLatinScript(text string) string {
	if len(text) > utf8.UTFMax*maxDateText || utf8.RuneCountInString(text) == len(text) {
		return text
	}
	return strings.Map(latinDigit, hindiMonths.Replace(text))
}

// latinDigit relies on Unicode listing each script's digits in a run from zero to nine.
func latinDigit(r rune) rune {
	if !unicode.IsDigit(r) {
		return r
	}
	first := r
	for unicode.IsDigit(first - 1) {
		first--
	}
	return '0' + (r-first)%10
}

// mayHoldADate spares most texts the patterns and the layouts, which are slow. A date
// needs a run of digits that can be a year or a packed day, and a month or another number.
func mayHoldADate(text string) bool {
	years, numbers, run := 0, 0, 0
	for i := 0; i <= len(text); i++ {
		if i < len(text) && '0' <= text[i] && text[i] <= '9' {
			run++
			continue
		}
		if slices.Contains(packedLengths, run) {
			return true
		}
		if run == 2 || run == 4 {
			years++
		}
		if 0 < run && run <= 4 {
			numbers++
		}
		run = 0
	}
	isMonth := func(word string) bool { return monthStarts[word[:min(len(word), 3)]] }
	isNoLetter := func(r rune) bool { return r < 'a' || r > 'z' }
	return years > 0 && (numbers > 1 || slices.ContainsFunc(strings.FieldsFunc(strings.ToLower(text), isNoLetter), isMonth))
}

func isNoDatePart(v jsontree.Value) bool { return !v.IsScalar() || len(v.Unmasked()) > 4 }

// shortenMonth turns "Sept" and "September" into "Sep", and leaves other words alone.
func shortenMonth(word string) string {
	for month := time.January; month <= time.December; month++ {
		if name := month.String(); len(word) >= 3 && len(word) <= len(name) && strings.EqualFold(word, name[:len(word)]) {
			return name[:3]
		}
	}
	return word
}

// packedDates reads digits without separators: a day, and perhaps its minute, second or millisecond.
func packedDates(digits string, zone *time.Location) []Moment {
	if !slices.Contains(packedLengths, len(digits)) {
		return nil
	}
	return slices.DeleteFunc(readings(digits[:8], packedLayouts, zone), func(m Moment) bool { return m.At.Year() > lastEpochYear })
}

func readings(text string, layouts []string, zone *time.Location) (dates []Moment) {
	for _, layout := range layouts {
		if at, err := time.ParseInLocation(layout, text, zone); err == nil && at.Year() >= 1900 {
			dates = append(dates, Moment{At: InZone(at, zone), precision: dayOnly})
		}
	}
	return dates
}

package consent

import (
	"cmp"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

type findKind uint8

const (
	foundHarmless findKind = iota // looks like something personal, and is not
	foundNumber                   // a consent number, which is harmless too
	foundEmail
	foundPhone
	foundIdentity // Aadhaar, PAN or another document's number
	foundAddress  // an IP address
	foundSecret   // a date of birth, or a token in a link
)

// find is a stretch of text that was recognised.
type find struct {
	kind       findKind
	start, end int
}

const gap = `[\p{Zs}\p{Pd}\p{Cf}]`

// Some values can only be told by the words before them.
var (
	labelledIdentity = regexp.MustCompile(`(?i)\b(?:passport|voter id|epic|dl|licen[cs]e|a/c|acct|account)(?: no\.?| number)?[ :#]+([a-z]{0,3}\d{7,18})\b`)
	labelledSecret   = regexp.MustCompile(`(?i)\b(?:born(?: on)?|dob|birth)[ :]+(\d{1,4}[-/. ]\w{1,9}[-/. ]\d{2,4})\b|(?:token|api_?key|password)=([^\s&]+)`)
)

func afterLabel(pattern *regexp.Regexp) func(string) string {
	return func(match string) string {
		if groups := pattern.FindStringSubmatch(match); groups != nil {
			return cmp.Or(groups[1:]...)
		}
		return ""
	}
}

// Earlier rows claim their text first.
var detectors = []struct {
	kind findKind
	// Two cheap tests spare most texts the pattern: one of these characters, and
	// so many digits.
	needs   string
	digits  int
	pattern *regexp.Regexp
	narrow  func(string) string // the part of a match that counts, if any
}{
	{kind: foundEmail, needs: "@%", pattern: regexp.MustCompile(`[\pL\pN_][\pL\pM\pN._%+'-]*(?:@|%40)[\pL\pN][\pL\pM\pN-]*(?:\.[\pL\pN][\pL\pM\pN-]*)*`)},
	{kind: foundHarmless, needs: "X", pattern: regexp.MustCompile(`\bCX[\w-]{15}(?:\w\b|-)`)},
	{kind: foundHarmless, needs: "-", digits: 4, pattern: regexp.MustCompile(`(?i)\b[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}\b|\b\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?(?:[+-]\d\d:\d\d)?`)},
	{kind: foundNumber, digits: 14, pattern: regexp.MustCompile(`\b\d{4}` + gap + `{1,3}\d{6}` + gap + `{1,3}\d{4}\b`), narrow: unlessPhone},
	{kind: foundAddress, needs: ":", pattern: regexp.MustCompile(`(?i)[\da-f]*:[\da-f]*:[\da-f:.]*`), narrow: addressIn},
	{kind: foundAddress, needs: ".", digits: 4, pattern: regexp.MustCompile(`\d{1,3}(?:\.\d{1,3}){3}\b`), narrow: addressIn},
	{kind: foundSecret, needs: "bBkKwW", pattern: labelledSecret, narrow: afterLabel(labelledSecret)},
	{kind: foundIdentity, needs: " :#", digits: 7, pattern: labelledIdentity, narrow: afterLabel(labelledIdentity)},
	{kind: foundIdentity, digits: 4, pattern: regexp.MustCompile(`[A-Z]{5}\d{4}[A-Z]|(?i:\b[a-z]{5}\d{4}[a-z]\b)|\b[A-Z]{5}[ -]\d{4}[ -][A-Z]\b`)},
}

var (
	digitRun   = regexp.MustCompile(`(?:\+ ?)?\(?\p{Nd}(?:(?:` + gap + `|[.()]){0,3}\p{Nd})*`)
	digitGroup = regexp.MustCompile(`\p{Nd}+`)
	phoneShape = regexp.MustCompile(`^(?:(?:0|91|091|0091|910)?[6-9]\d{9}|0[1-9]\d{9})$`)
)

func unlessPhone(text string) string {
	if strings.HasPrefix(text, "0091") {
		return ""
	}
	return text
}

// addressIn allows for a label before an address and punctuation after it.
func addressIn(text string) string {
	_, unlabelled, _ := strings.Cut(text, ":")
	for _, part := range []string{text, strings.TrimRight(text, ".:"), unlabelled, strings.TrimRight(unlabelled, ".:")} {
		if _, err := netip.ParseAddr(part); err == nil && strings.ContainsFunc(part, unicode.IsDigit) {
			return part
		}
	}
	return ""
}

// scan finds personal values and consent numbers in free text, in order.
func scan(text string) []find {
	digits := len(digitsOf(text))
	if digits < 4 && !strings.ContainsAny(text, "@%:=") {
		return nil
	}
	var finds []find
	rest := []byte(text) // claimed text is blanked out
	for _, d := range detectors {
		if digits < d.digits || d.needs != "" && !strings.ContainsAny(text, d.needs) {
			continue
		}
		for _, at := range d.pattern.FindAllIndex(rest, -1) {
			match := text[at[0]:at[1]]
			if d.narrow != nil {
				match = d.narrow(match)
			}
			if match != "" {
				start := at[0] + strings.Index(text[at[0]:], match)
				finds = append(finds, find{d.kind, start, start + len(match)})
				copy(rest[start:], strings.Repeat("#", len(match)))
			}
		}
	}
	if digits >= 10 {
		for _, at := range digitRun.FindAllIndex(rest, -1) {
			finds = append(finds, scanDigits(text[at[0]:at[1]], at[0])...)
		}
	}
	slices.SortFunc(finds, func(a, b find) int { return cmp.Compare(a.start, b.start) })
	return slices.DeleteFunc(finds, func(f find) bool { return f.kind == foundHarmless })
}

// scanDigits looks for neighbouring groups of digits that make a phone or
// Aadhaar number. One run may hold several, or other figures besides.
func scanDigits(run string, offset int) []find {
	var finds []find
	groups := digitGroup.FindAllStringIndex(run, -1)
	for first := 0; first < len(groups); first++ {
		international := first == 0 && run[0] == '+'
		var longest find
		digits, inFours, taken := "", true, first
		for last := first; last < len(groups) && len(digits) < 15; last++ {
			group := digitsOf(run[groups[last][0]:groups[last][1]])
			digits, inFours = digits+group, inFours && len(group) == 4
			kind := foundHarmless
			switch {
			case phoneShape.MatchString(digits), international && longest.end == 0 && last == len(groups)-1 && len(digits) >= 10 && len(digits) <= 15:
				kind = foundPhone
			case len(digits) == 12 && (inFours || last == first):
				kind = foundIdentity
			}
			if kind != foundHarmless {
				longest, taken = find{kind, offset + groups[first][0], offset + groups[last][1]}, last
			}
		}
		if longest.end > 0 {
			if first == 0 {
				longest.start = offset // with its + or bracket
			}
			finds, first = append(finds, longest), taken
		}
	}
	return finds
}

// digitsOf returns the digits of any script as ASCII.
func digitsOf(text string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsDigit(r) {
			return -1
		}
		zero := r
		for unicode.IsDigit(zero - 1) { // every script's digits run from 0 to 9
			zero--
		}
		return '0' + (r-zero)%10
	}, text)
}

package consent

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

var (
	idPattern     = regexp.MustCompile(`CX[\w\p{Pd}−]{16}`)
	bareID        = regexp.MustCompile(`^CX[\w-]{16}$`)
	wordPattern   = regexp.MustCompile(`^[\w-]{1,64}$`)
	numberPattern = regexp.MustCompile(`^\d{4}-?\d{6}-?\d{4}$`)
	percentEscape = regexp.MustCompile(`%[2-7][\dA-Fa-f]`)
	tokenPattern  = regexp.MustCompile(`[\pL\pN][\pL\pM\pN_-]*`)
	// Chat tools escape Markdown, and JSON escapes line ends.
	unescape = strings.NewReplacer(`\_`, "_", `\-`, "-", `\n`, " ", `\t`, " ")
)

// Query is what pasted text may refer to. If it holds IDs, nothing else is set.
type Query struct {
	IDs   []string // distinct, in order of appearance
	Terms []Term   // what to look for in the index
	Word  string   // set if the text is one word that Attestr could be asked about
}

// IsID reports whether text has the shape of Attestr's published IDs.
func IsID(text string) bool { return bareID.MatchString(text) }

// IsNumber reports whether text has the shape of a consent number.
func IsNumber(text string) bool {
	return numberPattern.MatchString(strings.ReplaceAll(plainDashes(clean(text)), " ", ""))
}

// Askable reports whether a word may be sent to Attestr as an ID. A consent
// number or anything personal may not.
func Askable(word string) bool {
	return IsID(word) || wordPattern.MatchString(word) && !IsNumber(word) && len(scan(word)) == 0
}

// ReadQuery reads text as people paste it.
func ReadQuery(text string) Query {
	if ids := FindIDs(text); len(ids) > 0 {
		return Query{IDs: ids}
	}
	text = plainDashes(clean(text))
	q := Query{Terms: queryTerms(text)}
	if word := strings.Trim(text, "\"'`“”‘’<>()[].,;:!? "); Askable(word) {
		q.Word = word
	}
	return q
}

// clean removes what copying adds: invisible characters, look-alike forms of
// letters and spaces, and escapes.
func clean(text string) string {
	text = strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case unicode.In(r, unicode.Cf, unicode.Cc, unicode.Variation_Selector, unicode.Other_Default_Ignorable_Code_Point):
			return -1
		}
		return r
	}, norm.NFKC.String(text))
	text = percentEscape.ReplaceAllStringFunc(text, func(escape string) string {
		b, _ := strconv.ParseUint(escape[1:], 16, 7)
		return string(rune(b))
	})
	return strings.TrimSpace(unescape.Replace(text))
}

func plainDashes(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Pd, r) || r == '−' {
			return '-'
		}
		return r
	}, text)
}

// FindIDs is ReadQuery for a caller that wants only the IDs.
func FindIDs(text string) []string {
	if IsID(text) {
		return []string{text}
	}
	return findIDs(clean(text))
}

func findIDs(text string) []string {
	var ids []string
	seen := map[string]bool{}
	for _, at := range idPattern.FindAllStringIndex(text, -1) {
		// Part of a longer word is no ID. Dashes or underscores that merely
		// follow it are punctuation.
		after := strings.TrimLeft(text[at[1]:], "_-")
		if at[0] > 0 && isAlphanumeric(text[at[0]-1]) || after != "" && isAlphanumeric(after[0]) {
			continue
		}
		if id := plainDashes(text[at[0]:at[1]]); !seen[id] {
			ids, seen[id] = append(ids, id), true
		}
	}
	// An ID that was wrapped over two lines.
	if parts := strings.Fields(text); len(ids) == 0 && len(parts) == 2 && IsID(parts[0]+parts[1]) {
		return []string{parts[0] + parts[1]}
	}
	return ids
}

func isAlphanumeric(b byte) bool {
	return '0' <= b && b <= '9' || 'a' <= b && b <= 'z' || 'A' <= b && b <= 'Z'
}

// queryTerms tries the text as a whole, and then each part that stands out.
func queryTerms(text string) []Term {
	terms := []Term{newTerm(ByReference, text), newTerm(ByCustomer, text)}
	for _, f := range scan(text) {
		terms = append(terms, f.term(text))
	}
	words := strings.Fields(text) // a reference may hold slashes or dots
	for _, token := range append(tokenPattern.FindAllString(text, maxQueryWords), words[:min(len(words), maxQueryWords)]...) {
		switch {
		case IsID("CX" + strings.TrimPrefix(strings.ToUpper(token), "CX")):
			terms = append(terms, IDTerm(token))
		case len(token) >= 5 && strings.ContainsFunc(token, unicode.IsDigit):
			terms = append(terms, newTerm(ByReference, token))
		}
	}
	return distinct(slices.Clip(terms))
}

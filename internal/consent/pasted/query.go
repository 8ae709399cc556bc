// Package pasted reads IDs, consent numbers, references, phones and emails out of
// what people paste.
package pasted

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/consentdesk/consentdesk/internal/consent/personal"
)

const (
	// MaxText limits the text of a search, in characters.
	MaxText = 100_000
	// maxGuesses bounds the words that are tried as references, and the figures that
	// are tried as phones. What is plainly an ID, a phone or an email always counts.
	maxGuesses = 1000
)

var (
	percentEscape = regexp.MustCompile(`%[2-7][\dA-Fa-f]`)
	tokenPattern  = regexp.MustCompile(`[\pL\pN][\pL\pM\pN_-]*`)
	// Chat tools escape Markdown, and JSON escapes line ends.
	unescape = strings.NewReplacer(`\_`, "_", `\-`, "-", `\n`, " ", `\t`, " ")
)

// Query is what pasted text may refer to. If it holds IDs, Terms and Word are empty.
type Query struct {
	IDs         []string // distinct, in order of appearance
	PossibleIDs []string // run into a word, so they count only if the directory knows them
	Terms       []Term   // what to look for in the directory
	Word        string   // set if the text is one word that Attestr could be asked about
}

// ReadQuery reads text as people paste it.
func ReadQuery(text string) Query {
	if IsID(text) {
		return Query{IDs: []string{text}}
	}
	q := Query{IDs: FindIDs(text)}
	text = plainDashes(clean(text))
	q.PossibleIDs = possibleIDs(text)
	if len(q.IDs) > 0 {
		return q
	}
	q.Terms = queryTerms(text)
	if word := strings.Trim(text, "\"'`“”‘’<>()[].,;:!? "); Askable(word) {
		q.Word = word
	}
	return q
}

// clean removes what copying adds: invisible characters, look-alike forms of
// letters and spaces, and escapes.
func clean(text string) string {
	text = strings.Map(visible, norm.NFKC.String(text))
	if strings.Contains(text, "%") {
		text = percentEscape.ReplaceAllStringFunc(text, func(escape string) string {
			b, _ := strconv.ParseUint(escape[1:], 16, 7)
			return string(rune(b))
		})
	}
	return strings.TrimSpace(unescape.Replace(text))
}

func visible(r rune) rune {
	switch {
	case ' ' <= r && r <= '~':
	case unicode.IsSpace(r):
		return ' '
	case unicode.In(r, unicode.Cf, unicode.Cc, unicode.Variation_Selector, unicode.Other_Default_Ignorable_Code_Point):
		return -1
	}
	return r
}

func plainDashes(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Pd, r) || r == '−' {
			return '-'
		}
		return r
	}, text)
}

// queryTerms tries the text as a whole, and then each part that stands out.
func queryTerms(text string) []Term {
	terms := []Term{ReferenceTerm(text), CustomerTerm(text)}
	for _, f := range personal.Typed.Scan(text) {
		terms = append(terms, termOf(f))
	}
	terms = append(terms, phoneTerms(text)...)
	for _, figures := range phoneLike.FindAllString(text, maxGuesses) {
		terms = append(terms, phoneTerms(figures)...)
	}
	for _, digits := range longNumber.FindAllString(text, maxGuesses) {
		terms = append(terms, phoneTerms(digits)...)
	}

	var references []Term
	// A reference may hold slashes or dots, so the text is also split at spaces alone.
	for _, word := range append(tokenPattern.FindAllString(text, -1), strings.Fields(text)...) {
		if IsID(strings.ToUpper(word)) {
			terms = append(terms, Term{ByID, word})
		}
		if len(word) >= 5 && strings.ContainsFunc(word, unicode.IsDigit) {
			references = append(references, ReferenceTerm(word))
		}
	}
	references = Distinct(references)
	return Distinct(append(terms, references[:min(len(references), maxGuesses)]...))
}

package pasted

import (
	"regexp"
	"strings"

	"github.com/consentdesk/consentdesk/internal/consent/personal"
)

const (
	idLength = 18
	maxWord  = 64
)

var (
	idPattern     = regexp.MustCompile(`CX[\w\p{Pd}−]{16}`)
	numberPattern = regexp.MustCompile(`^\d{4}-?\d{6}-?\d{4}$`)
	// Copying from a page runs words into an ID, as in "consentIdCX…Status". These
	// patterns allow that. Any other letters or digits beside an ID make it part of a
	// longer code.
	beforeID = regexp.MustCompile(`(?:^|[^A-Za-z\d])(?:[a-z]{2,}|[A-Z][a-z]+|[A-Z]{2,})*$`)
	afterID  = regexp.MustCompile(`^[_-]*(?:[A-Z][a-z]{2,}|[^\w-]|$)`)
	// An ID with a word straight after it. With a digit there, it may be another ID mistyped.
	idThenWord = regexp.MustCompile(`^CX[\w-]{16}[_-]*[A-Za-z]`)
)

// IsID reports whether text has the shape of Attestr's published IDs.
func IsID(text string) bool {
	return len(text) == idLength && strings.HasPrefix(text, "CX") && isWord(text)
}

func isWord(text string) bool {
	for _, b := range []byte(text) {
		if !isAlphanumeric(b) && b != '-' && b != '_' {
			return false
		}
	}
	return text != "" && len(text) <= maxWord
}

func isAlphanumeric(b byte) bool {
	return '0' <= b && b <= '9' || 'a' <= b && b <= 'z' || 'A' <= b && b <= 'Z'
}

// IsNumber reports whether text has the shape of a consent number.
func IsNumber(text string) bool {
	return numberPattern.MatchString(strings.ReplaceAll(plainDashes(clean(text)), " ", ""))
}

// Askable reports whether a word may be sent to Attestr, or logged, as an ID. A
// consent number or anything personal may not.
func Askable(word string) bool {
	return IsID(word) || isWord(word) && !IsNumber(word) && len(personal.Reference.Scan(word)) == 0 && phoneTerms(word) == nil
}

// FindIDs returns the distinct consent IDs in text, in order.
func FindIDs(text string) []string {
	if IsID(text) {
		return []string{text}
	}
	text = clean(text)
	var ids []string
	seen := map[string]bool{}
	for _, at := range idPattern.FindAllStringIndex(text, -1) {
		id := plainDashes(text[at[0]:at[1]])
		if !seen[id] && beforeID.MatchString(text[max(at[0]-maxWord, 0):at[0]]) && afterID.MatchString(text[at[1]:]) {
			ids = append(ids, id)
			seen[id] = true
		}
	}
	// An ID that was wrapped over two lines.
	if parts := strings.Fields(text); len(ids) == 0 && len(parts) == 2 && IsID(parts[0]+parts[1]) {
		return []string{parts[0] + parts[1]}
	}
	return ids
}

// possibleIDs returns what would be an ID if a word did not follow it at once, as in
// "ID-CX…-please". The text alone cannot tell that from the start of a longer code.
func possibleIDs(text string) []string {
	var ids []string
	for at := 0; at+idLength < len(text) && len(ids) < maxGuesses; at++ {
		if strings.HasPrefix(text[at:], "CX") && idThenWord.MatchString(text[at:min(at+maxWord, len(text))]) {
			ids = append(ids, text[at:at+idLength])
		}
	}
	return ids
}

package consent

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/consentdesk/consentdesk/internal/consent/personal"
	"github.com/consentdesk/consentdesk/internal/consent/words"
)

// withheld stands for a word that may be personal.
const withheld = "(free text)"

var (
	// namesSomeone matches words such as "Viewed by Asha Rao", and not the code VIEWED_BY_AGENT.
	namesSomeone = regexp.MustCompile(` (?i:by|for|to|from|with|of) \p{Lu}\p{Ll}+`)

	// The keys below one of these words, in the singular or the plural, may be people's names.
	peopleWords = words.SetOf(
		"by people person persons signature signatures signatories witnesses holder borrower approver reviewer",
		"approval children child dependant dependent beneficiary beneficiaries parties")
	// A key with one of these words describes a value, and so is no name.
	fieldWords = []words.Set{
		endWords, startWords, momentWords, dateWords, durationWords, termWords, previousWords, noticeWords, countWords,
		aboutWords, identifierWords, hiddenWords, personWords, birthWords, thingWords,
		words.SetOf("region source value unit options role relation relationship"),
	}
)

// quotable returns a word in the form that a setting takes, unless it may be personal.
func (r *Record) quotable(word string) string {
	code := strings.Join(strings.Fields(word), "_")
	parts := words.Split(word)
	spaced := strings.Join(parts, " ")
	switch {
	case code == "":
		return "(missing)"
	case !words.IsCode(code) || len(personal.Digits(code)) > 4 || code != word && len(strings.Fields(word)) > 4,
		namesSomeone.MatchString(word), personal.HasCommonName(parts),
		r.quoted.Hide(word) != word || r.quoted.Hide(spaced) != spaced:
		return withheld
	}
	return code
}

// quotablePath cuts a path off before a key that may be personal. What is left can
// still be taught as "none".
func (r *Record) quotablePath(path string) string {
	keys := strings.Split(path, ".")
	parent := ""
	for i, key := range keys {
		if keys[i] = r.quotable(key); strings.HasPrefix(keys[i], "(") || mayBeAName(key, parent) {
			return strings.Join(keys[:i], ".")
		}
		parent = key
	}
	return strings.Join(keys, ".")
}

// mayBeAName reports whether a key may be a person's name or number. Programs spell their keys
// in lower case and without spaces, so any other key must have a word that describes a value.
func mayBeAName(key, parent string) bool {
	parts := words.Split(key)
	describesAValue := unitIn(parts) > 0 || slices.ContainsFunc(fieldWords, func(set words.Set) bool { return set.HasAny(parts) })
	listsPeople := slices.ContainsFunc(words.Split(parent), func(word string) bool {
		singular := strings.TrimSuffix(word, "s")
		return peopleWords[word] || peopleWords[singular] || personWords[singular] ||
			word != singular && (otherPeopleWords[singular] || identifierWords[singular])
	})
	spelledAsAName := strings.Contains(key, " ") || unicode.IsUpper(rune(key[0]))
	return strings.Trim(key, "0123456789") == "" || !describesAValue && (spelledAsAName || listsPeople)
}

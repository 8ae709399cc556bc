package consent

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"
)

var (
	personWords = setOf("name firstname lastname middlename fullname surname fname lname applicant signer signatory signed")
	nameWord    = regexp.MustCompile(`[\pL\pM]+`)
)

// secrets are the personal values of one record. A value that is personal in one
// field is also hidden wherever else it is quoted. The zero value hides nothing.
type secrets struct {
	masks    map[string]string // by value
	names    wordSet           // each word of a person's name
	replacer *strings.Replacer
}

// isOrdinary is true of text that would mask half of the record.
func isOrdinary(text string) bool {
	return len(text) < 4 || len(text) < 6 && !strings.ContainsFunc(text, unicode.IsLetter) ||
		kindOf(text).label != "" || identifierWords[fold(text)] || fillerWords[fold(text)]
}

func (s *secrets) remember(v Value) {
	text, key := strings.TrimSpace(v.text), splitWords(v.key)
	if isOrdinary(text) || len(text) > 200 {
		return
	}
	forms := []string{text, strings.ToLower(text), strings.ToUpper(text)}
	if day, err := time.Parse(time.DateOnly, text); err == nil {
		for _, layout := range []string{"02/01/2006", "02-01-2006", "02.01.2006", "2 Jan 2006", "2 January 2006"} {
			forms = append(forms, day.Format(layout))
		}
	}
	for _, form := range forms {
		s.masks[form] = v.masked
	}
	if personWords.hasAny(key) {
		for _, word := range nameWord.FindAllString(text, -1) {
			s.names[strings.ToLower(word)] = !isOrdinary(word)
		}
	}
}

// complete is called once all values are known.
func (s *secrets) complete() {
	var pairs []string
	longestFirst := func(a, b string) int { return cmp.Or(len(b)-len(a), cmp.Compare(a, b)) }
	for _, secret := range slices.SortedFunc(maps.Keys(s.masks), longestFirst) {
		pairs = append(pairs, secret, s.masks[secret])
	}
	s.replacer = strings.NewReplacer(pairs...)
}

func (s *secrets) hide(text string) string {
	if s.replacer != nil {
		text = s.replacer.Replace(text)
	}
	// A code such as KYC_REFRESHED is no prose, whatever words it shares with a name.
	if len(s.names) == 0 || isCode(text) && strings.ContainsAny(text, "_-.:") {
		return text
	}
	return nameWord.ReplaceAllStringFunc(text, func(word string) string {
		if first := word[0]; s.names[strings.ToLower(word)] && (first < 'a' || first > 'z') {
			return dots
		}
		return word
	})
}

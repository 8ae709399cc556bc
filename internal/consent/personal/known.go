package personal

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/consentdesk/consentdesk/internal/consent/words"
)

// Known holds values that are known to be personal, and hides them wherever they
// are quoted as whole words, in any letter case. The zero value hides nothing.
type Known struct {
	values   map[string][]knownValue // by their first word, the longest first
	names    words.Set
	unspaced []string // names in scripts that do not part their words
	weight   int
}

type knownValue struct{ text, mask string }

var titles = words.SetOf("mr mrs ms miss dr shri sri smt श्री श्रीमती")

// AddValue makes Hide put mask in place of text.
func (k *Known) AddValue(text, mask string) {
	text = strings.TrimLeftFunc(norm.NFC.String(strings.Clone(text)), isNotWord)
	if text == "" || len(k.values) >= maxKnown {
		return
	}
	if k.values == nil {
		k.values = map[string][]knownValue{}
	}
	first := strings.ToLower(firstWord(text, inWord))
	// More values than this with one first word are told by their patterns.
	const alike = 50
	values, value := k.values[first], knownValue{text, mask}
	if len(values) >= alike || slices.Contains(values, value) {
		return
	}
	values = append(values, value)
	slices.SortFunc(values, func(a, b knownValue) int { return len(b.text) - len(a.text) })
	k.values[first] = values
	k.weight += entryWeight + 3*len(text) + len(mask)
}

// maxKnown bounds the memory that one record can take. A value past it is still masked in
// its own field, and wherever else its shape gives it away.
const maxKnown = 100_000

// entryWeight is the most bytes that one value or word takes, apart from its text.
const entryWeight = 256

// Weight is an upper estimate of the bytes that k holds. It copies the texts that it
// is given, so that none keeps a larger text alive.
func (k *Known) Weight() int { return k.weight }

// AddName makes Hide mask each word of a person's name, from two letters up,
// unless it is ordinary.
func (k *Known) AddName(name string, ordinary func(word string) bool) {
	if k.names == nil {
		k.names = words.Set{}
	}
	for word := range strings.FieldsFuncSeq(norm.NFC.String(name), func(r rune) bool { return !inName(r) }) {
		word = strings.Clone(nameKey(word))
		k.weight += entryWeight + 2*len(word)
		switch {
		case utf8.RuneCountInString(word) < 2 || titles[word] || ordinary(word):
		case strings.ContainsFunc(word, isUnspaced):
			k.unspaced = append(k.unspaced, word)
		default:
			k.names[word] = true
		}
	}
}

// Hide masks what is known.
func (k *Known) Hide(text string) string {
	if len(k.values) == 0 && len(k.names) == 0 && len(k.unspaced) == 0 {
		return text
	}
	plain := norm.NFC.String(text)
	hidden := replaceWords(plain, inWord, k.valueAt)
	if len(k.names) > 0 {
		hidden = replaceWords(hidden, inName, k.nameAt)
	}
	for _, name := range k.unspaced {
		hidden = strings.ReplaceAll(hidden, name, Dots)
	}
	if hidden == plain {
		return text
	}
	return hidden
}

func (k *Known) valueAt(word, rest string) (mask string, length int) {
	for _, value := range k.values[strings.ToLower(word)] {
		n := len(value.text)
		if n <= len(rest) && strings.EqualFold(rest[:n], value.text) && firstWord(rest[n:], inWord) == "" {
			return value.mask, n
		}
	}
	return "", 0
}

func (k *Known) nameAt(word, _ string) (mask string, length int) {
	if k.names[nameKey(word)] {
		return Dots, len(word)
	}
	return "", 0
}

// replaceWords offers match each word, with the text from there on.
func replaceWords(text string, in func(rune) bool, match func(word, rest string) (string, int)) string {
	var out strings.Builder
	done := 0
	for at := 0; ; {
		skip := strings.IndexFunc(text[at:], in)
		if skip < 0 {
			break
		}
		at += skip
		word := firstWord(text[at:], in)
		mask, length := match(word, text[at:])
		if length == 0 {
			at += len(word)
			continue
		}
		out.WriteString(text[done:at])
		out.WriteString(mask)
		at += length
		done = at
	}
	if done == 0 {
		return text
	}
	return out.String() + text[done:]
}

func firstWord(text string, in func(rune) bool) string {
	return text[:len(text)-len(strings.TrimLeftFunc(text, in))]
}

// Joiners shape the letters of Indian scripts, and are typed or not at will.
func isJoiner(r rune) bool { return r == '\u200c' || r == '\u200d' }

func inName(r rune) bool    { return unicode.IsLetter(r) || unicode.IsMark(r) || isJoiner(r) }
func inWord(r rune) bool    { return inName(r) || unicode.IsDigit(r) }
func isNotWord(r rune) bool { return !inWord(r) }

func isUnspaced(r rune) bool {
	return unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Thai)
}

func nameKey(word string) string {
	return strings.Map(func(r rune) rune {
		if isJoiner(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, word)
}

package consent

import (
	"strings"
	"unicode"
)

// fold makes a word comparable without regard to case or separators.
func fold(word string) string {
	return strings.Map(func(r rune) rune {
		if r == '_' || r == '-' || r == '.' || unicode.IsSpace(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, word)
}

// splitWords breaks a name in any common style into lower-case words.
func splitWords(name string) []string {
	var spaced strings.Builder
	runes := []rune(name)
	for i, r := range runes {
		if i > 0 && unicode.IsUpper(r) {
			endsAcronym := unicode.IsUpper(runes[i-1]) && i+1 < len(runes) && unicode.IsLower(runes[i+1])
			if unicode.IsLower(runes[i-1]) || endsAcronym {
				spaced.WriteByte(' ')
			}
		}
		spaced.WriteRune(unicode.ToLower(r))
	}
	return strings.FieldsFunc(spaced.String(), func(r rune) bool {
		return strings.ContainsRune("_-.:/", r) || unicode.IsSpace(r)
	})
}

type wordSet map[string]bool

func setOf(words string) wordSet {
	set := wordSet{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}

func (s wordSet) hasAny(words []string) bool {
	for _, word := range words {
		if s[word] {
			return true
		}
	}
	return false
}

var acronyms = setOf("api ckyc dob gst gstin id ifsc ip ivr kyc os otp pan sms uan upi url")

var plainWords = map[string]string{
	"dob":            "Date of birth",
	"digilocker":     "DigiLocker",
	"driverslicense": "Driving licence",
	"multiuse":       "Reusable",
	"singleuse":      "Single use",
}

// Readable turns a code into words: KYC_REFRESHED becomes "KYC refreshed".
// Anything that is not a plain code is returned as it is.
func Readable(code string) string {
	if plain, ok := plainWords[fold(code)]; ok {
		return plain
	}
	words := splitWords(code)
	if len(words) == 0 || !isCode(code) {
		return code
	}
	for i, word := range words {
		if acronyms[word] {
			words[i] = strings.ToUpper(word)
		}
	}
	text := strings.Join(words, " ")
	return strings.ToUpper(text[:1]) + text[1:]
}

func isCode(text string) bool {
	return text != "" && len(text) <= 64 && !strings.ContainsFunc(text, func(r rune) bool {
		return r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_-.:", r)
	})
}

// shorten bounds text that is quoted inside a sentence or a list.
func shorten(text string) string {
	const most = 80
	if runes := []rune(text); len(runes) > most {
		return string(runes[:most]) + "…"
	}
	return text
}

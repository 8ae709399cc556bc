package words

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

var acronyms = SetOf("api ckyc dob gst gstin id ifsc ip ivr kyc os otp pan sms uan upi url")

var plainWords = map[string]string{
	"dob":            "Date of birth",
	"digilocker":     "DigiLocker",
	"driverslicense": "Driving licence",
	"multiuse":       "Reusable",
	"singleuse":      "Single use",
}

// IsAcronym reports whether Readable writes a word in capitals.
func IsAcronym(word string) bool { return acronyms[Fold(word)] }

// Readable turns a code into words: KYC_REFRESHED becomes "KYC refreshed".
// Anything that is not a plain code is returned as it is.
func Readable(code string) string {
	if plain, ok := plainWords[Fold(code)]; ok {
		return plain
	}
	parts := Split(code)
	if len(parts) == 0 || !IsCode(code) {
		return code
	}
	for i, word := range parts {
		if acronyms[word] {
			parts[i] = strings.ToUpper(word)
		}
	}
	text := strings.Join(parts, " ")
	return strings.ToUpper(text[:1]) + text[1:]
}

// LowerFirst fits a label into the middle of a sentence. Acronyms stay.
func LowerFirst(label string) string {
	runes := []rune(label)
	if len(runes) < 2 || !unicode.IsLower(runes[1]) {
		return label
	}
	runes[0] = unicode.ToLower(runes[0])
	return string(runes)
}

// Shorten makes text fit to quote in a sentence, in a list or on a terminal: at most
// 80 characters on one line, with no control characters.
func Shorten(text string) string {
	const most = 80
	count := 0
	for i := range text {
		if count++; count > most {
			text = text[:i] + "…"
			break
		}
	}
	return strings.Map(printable, text)
}

func printable(r rune) rune {
	switch {
	case ' ' <= r && r <= '~':
		return r
	case unicode.IsSpace(r):
		return ' '
	case unicode.In(r, unicode.Cc, unicode.Bidi_Control):
		return utf8.RuneError
	}
	return r
}

package consent

import (
	"strings"
)

const dots = "••••••"

// MaskText hides emails, phone numbers, Aadhaar, PAN and IP addresses in free
// text, leaving enough to confirm a caller.
func MaskText(text string) string {
	var out strings.Builder
	done := 0
	for _, f := range scan(text) {
		if f.kind != foundNumber {
			out.WriteString(text[done:f.start])
			out.WriteString(f.mask(text))
			done = f.end
		}
	}
	if done == 0 {
		return text
	}
	return out.String() + text[done:]
}

// Unmask is for text that someone edited in its masked form. It puts back the
// values of the original that are still there as masks.
func Unmask(edited, original string) string {
	for _, f := range scan(original) {
		if f.kind != foundNumber {
			edited = strings.Replace(edited, f.mask(original), original[f.start:f.end], 1)
		}
	}
	return edited
}

func (f find) mask(text string) string {
	value := text[f.start:f.end]
	switch f.kind {
	case foundEmail:
		value = strings.ReplaceAll(value, "%40", "@")
		return string([]rune(value)[0]) + dots + value[strings.LastIndexByte(value, '@'):]
	case foundAddress, foundSecret:
		return dots
	default:
		digits := digitsOf(value)
		return dots + digits[len(digits)-4:]
	}
}

// maskWhole hides a value that is personal because of where it stands. An
// identifier keeps its last four digits, if much more than that stays hidden.
func maskWhole(text string, identifier bool) string {
	if !identifier {
		return dots
	}
	text = strings.TrimSpace(text)
	if finds := scan(text); len(finds) == 1 && finds[0].start == 0 && finds[0].end == len(text) {
		return finds[0].mask(text)
	}
	if len(text) >= 8 && digitsOf(text[len(text)-4:]) == text[len(text)-4:] {
		return dots + text[len(text)-4:]
	}
	return dots
}

package directory

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/consent/personal"
)

// shortestMaskedID, in bytes, keeps a customer ID such as 7 from masking every 7 in a reason.
const shortestMaskedID = 4

// MaskText masks text about some consents, with what their stored copies show to be
// personal, and with their customer IDs. It opens each copy, so it is too slow for a transaction.
func (d *Directory) MaskText(r db.Reader, text string, ids ...string) string {
	if text == "" {
		return ""
	}
	entries, _ := d.Entries(r, ids) // without them, the text is still masked by its shapes
	for _, e := range entries {
		if id := e.customerID(); len(id) >= shortestMaskedID {
			text = maskWhole(text, id)
		}
		if stored := d.openCopy(r, e.ID); stored.Record != nil {
			text = stored.Record.MaskText(text)
		}
	}
	return personal.Mask(text)
}

// maskWhole masks a value in any letter case, wherever it is not part of a longer word.
// The \b of a regular expression would not do, since it knows only ASCII letters.
func maskWhole(text, value string) string {
	var masked strings.Builder
	done := 0
	for _, match := range regexp.MustCompile(`(?i)`+regexp.QuoteMeta(value)).FindAllStringIndex(text, -1) {
		if start, end := match[0], match[1]; !withinWord(text, start) && !withinWord(text, end) {
			masked.WriteString(text[done:start] + MaskValue(value))
			done = end
		}
	}
	return masked.String() + text[done:]
}

// withinWord reports whether a letter, a mark or a digit stands on both sides of a position.
func withinWord(text string, position int) bool {
	before, _ := utf8.DecodeLastRuneInString(text[:position])
	after, _ := utf8.DecodeRuneInString(text[position:])
	return unicode.In(before, unicode.L, unicode.M, unicode.N) && unicode.In(after, unicode.L, unicode.M, unicode.N)
}

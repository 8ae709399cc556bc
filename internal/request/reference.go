package request

import (
	"crypto/rand"
	"fmt"
	"regexp"
	"strings"

	"github.com/consentdesk/consentdesk/db"
)

// alphabet leaves out vowels, so that no reference spells a word, and the characters
// that are taken for others.
const alphabet = "23456789CDFGHJKMPQRTVWXY"

var loosePattern = regexp.MustCompile(`(?i)^RQ[\p{Pd} ]*\w{2,4}[\p{Pd} ]*\w{2,4}\W*$`)

var referencePattern = regexp.MustCompile(`(?i)\bRQ[\p{Pd} ]*([` + alphabet + `]{3})[\p{Pd} ]*([` + alphabet + `]{3})\b`)

// newReference returns a reference such as RQ-7K3-M9X, which no request has.
func newReference(r db.Reader) (string, error) {
	for {
		code := make([]byte, 6)
		_, _ = rand.Read(code) // it never fails
		for i, b := range code {
			code[i] = alphabet[int(b)%len(alphabet)]
		}
		reference := fmt.Sprintf("RQ-%s-%s", code[:3], code[3:])
		if taken, err := r.RequestConsents(reference); len(taken) == 0 {
			return reference, err
		}
	}
}

// FindReference returns the first reference in text, however it was typed, or "".
func FindReference(text string) string {
	parts := referencePattern.FindStringSubmatch(text)
	if parts == nil {
		return ""
	}
	return strings.ToUpper("RQ-" + parts[1] + "-" + parts[2])
}

// LooksLikeReference reports whether text is meant as a reference, though it may be mistyped.
func LooksLikeReference(text string) bool { return loosePattern.MatchString(text) }

package consent_test

import (
	"fmt"
	"strings"
	"testing"
	"unicode"
)

func repeated(item string, n int) string { return strings.TrimSuffix(strings.Repeat(item+",", n), ",") }

func TestAnAnswerPastALimitIsRefusedByItsName(t *testing.T) {
	t.Parallel()
	for limit, build := range map[string]func(over int) string{
		"100,000 events":   func(over int) string { return `{"lifecycle":[` + repeated("{}", 100_000+over) + `]}` },
		"1,000,000 values": func(over int) string { return `{"a":"[,\"{","b":[ ],"c":[` + repeated("null", 999_996+over) + `]}` },
		"64 levels": func(over int) string {
			return `{"a":` + strings.Repeat("[", 63+over) + strings.Repeat("]", 63+over) + `}`
		},
	} {
		if _, err := rules.Read([]byte(build(0))); err != nil {
			t.Errorf("at the limit of %s: %v", limit, err)
		}
		if _, err := rules.Read([]byte(build(1))); err == nil || !strings.Contains(err.Error(), limit) {
			t.Errorf("past the limit of %s: %v", limit, err)
		}
	}
}

func TestNoControlCharacterLeavesARecord(t *testing.T) {
	t.Parallel()
	const code = `\u001b[2J\u009b\u0007\r\n\u202e`
	for _, status := range []string{"ACTIVE", "A" + code} {
		r := read(t, `{"number":"1`+code+`","status":"`+status+`","data":{"consentPurpose":"p`+code+`","k`+code+`":"P9D"},
			"lifecycle":[{"event":"revoked `+code+` now"}]}`)
		text := fmt.Sprint(r.Number, r.Status, r.Purpose(), r.Verdict(today), r.VerdictOn(today.Now, today), r.Recognitions(), r.Unexplained())
		if strings.ContainsFunc(text, func(c rune) bool { return unicode.In(c, unicode.Cc, unicode.Bidi_Control) }) {
			t.Errorf("%q", text)
		}
	}
}

package words_test

import (
	"strings"
	"testing"

	"github.com/consentdesk/consentdesk/internal/words"
)

func TestNamesSplitInEveryStyle(t *testing.T) {
	for name, want := range map[string]string{
		"consentValidTill": "consent valid till",
		"KYC_REFRESHED":    "kyc refreshed",
		"PANNumber":        "pan number",
		"Data erased, ok":  "data erased ok",
		"__":               "",
		"नाम_Éa":           "नाम éa",
	} {
		if got := strings.Join(words.Split(name), " "); got != want {
			t.Errorf("%q: got %q, want %q", name, got, want)
		}
	}
}

func TestALabelIsLoweredByWholeCharacters(t *testing.T) {
	for label, want := range map[string]string{
		"Premium reminders": "premium reminders",
		"KYC verification":  "KYC verification",
		"Épargne":           "épargne",
		"••••••ium":         "••••••ium",
	} {
		if got := words.LowerFirst(label); got != want {
			t.Errorf("%q: got %q, want %q", label, got, want)
		}
	}
}

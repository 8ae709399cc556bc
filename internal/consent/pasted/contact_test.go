package pasted_test

import (
	"slices"
	"testing"

	"github.com/consentdesk/consentdesk/internal/consent/pasted"
)

func TestAPhoneIsReadAsExportsSpellIt(t *testing.T) {
	t.Parallel()
	for number, spellings := range map[string][]string{
		"9000040077": {
			"9000040077", " 90000 40077 ", "09000040077", "919000040077", "+919000040077", "+91-90000-40077", "(+91) 90000 40077",
			"+91 (0) 90000 40077", "0091 9000040077", "91 90000 40077", "900.004.0077", "(900) 004-0077", "90000\u201340077",
			"'9000040077", "'+919000040077", `="09000040077"`, "9000040077.0", "919000040077.00", "9000040077,00",
			"9.000040077E+09", "9.19000040077e11", "9,000040077E+09", "9,000,040,077", "9,00,00,40,077", "9,000,040,077.00",
			"tel:+919000040077", "whatsapp:+919000040077", "p:+919000040077", "\u202a+91\u00a090000\u00a040077\u202c",
			"091 9000040077", "९००००४००७७", "９００００４００７７",
		},
		"office 8067891234": {"080 6789 1234 ext 2", "8067891234x204", "tel:+918067891234;ext=2"},
		"9000040000":        {"90000.40000", "9000.0400.00"},
		"8023456789":        {"080-2345 6789", "+91 80 2345 6789", "080 2345 6789 (Extn. 12)"},
		"2220000031":        {"2220000031", "022 2000 0031"},
		"18001234567":       {"1800 123 4567", "+91 1800-123-4567"},
		"+971500000133":     {"971500000133", "+971 50 000 0133"},
		"+14155552671":      {"1 (415) 555-2671"},
		"1123456789":        {"011 2345 6789"},
		"+442079460000":     {"+44 20 7946 0000", "0044 20 7946 0000", "+44 (0)20 7946 0000", "442079460000"},
	} {
		for _, text := range spellings {
			if got, ok := pasted.ReadPhone(text); !ok || got != number {
				t.Errorf("%q: got %q, %t, want %s", text, got, ok, number)
			}
			if !slices.Contains(pasted.ReadQuery(text).Terms, pasted.Term{Kind: pasted.ByPhone, Text: number}) {
				t.Errorf("a search for %q does not look for %s", text, number)
			}
		}
	}
}

func TestWhatIsNotOnePhoneIsRefused(t *testing.T) {
	t.Parallel()
	for _, text := range []string{
		"", "N/A", "900004007", "90000400771", "0000000000", "9000040077 / 9000040078", "9000040077, 9000040078",
		"+91 90003000", "+9800300037", "987654321", "+", "00", "9.00012E+09", "9.0000400775E+09", "9000040077.5", "900004007.7", "2026-03-04", "+91 90000 4007", "9999 4105 7058",
	} {
		if got, ok := pasted.ReadPhone(text); ok {
			t.Errorf("%q was read as %s", text, got)
		}
	}
}

func TestARoundedNumberIsToldFromAWholeOne(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]bool{
		"9.00012E+09": true, "9,19E+11": true, "9E+09": true, "9.000040077E+09": false, "5E12": false, "9000040077": false,
	} {
		if pasted.IsRounded(text) != want {
			t.Errorf("%q: want %t", text, want)
		}
	}
}

func TestAnEmailIsReadAloneOrNotAtAll(t *testing.T) {
	t.Parallel()
	for _, text := range []string{"a.b@example.com", " A.B@Example.com ", "mailto:a.b@example.com", "Invented Name <a.b@example.com>"} {
		if got, ok := pasted.ReadEmail(text); !ok || got != "a.b@example.com" {
			t.Errorf("%q: got %q, %t", text, got, ok)
		}
	}
	for _, text := range []string{"", "none", "a@example", "a b@example.com", "a@example.com; b@example.com", "a@@example.com"} {
		if got, ok := pasted.ReadEmail(text); ok {
			t.Errorf("%q was read as %s", text, got)
		}
	}
}

func TestAPhoneInALinkIsFound(t *testing.T) {
	t.Parallel()
	got := pasted.ContactTerms("https://example.com/?to=%2B91%2090000%2040077")
	if !slices.Equal(got, []pasted.Term{{Kind: pasted.ByPhone, Text: "9000040077"}}) {
		t.Errorf("got %v", got)
	}
}

func TestCustomerIDsKeepTheBreaksBetweenTheirDigits(t *testing.T) {
	t.Parallel()
	if pasted.CustomerTerm("CUST-12-3") != pasted.CustomerTerm("cust 12/3") {
		t.Error("two spellings of one ID differ")
	}
	if pasted.CustomerTerm("12-3") == pasted.CustomerTerm("1-23") {
		t.Error("two IDs are taken for one")
	}
}

func TestASearchLooksForWhatEarlierReleasesStored(t *testing.T) {
	t.Parallel()
	for text, stored := range map[string]string{
		"+44 (0)7911 100034": "+4407911100034", "+9800300037": "+9800300037", "0098 00300037": "+9800300037",
		"6000000001": "6000000001", "6.000000001E+09": "6000000001", "call 010 0000 0001": "1000000001",
	} {
		if !slices.Contains(pasted.ReadQuery(text).Terms, pasted.Term{Kind: pasted.ByPhone, Text: stored}) {
			t.Errorf("a search for %q does not look for %s", text, stored)
		}
	}
}

func TestACutOffPhoneIsNotSomeoneElses(t *testing.T) {
	t.Parallel()
	if slices.Contains(pasted.ReadQuery("+91 90003000").Terms, pasted.Term{Kind: pasted.ByPhone, Text: "9190003000"}) {
		t.Error("the country code was taken for the start of a mobile")
	}
}

func BenchmarkReadPhone(b *testing.B) {
	for b.Loop() {
		pasted.ReadPhone("+91 90000 40077")
	}
}

func TestOnlyAMobileCanBeOnePersons(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]bool{
		"90003 00051": true, "80123 45678": true, "8067891234": true, "+971 50 000 0133": true, "+1 415 555 2671": true,
		"080 4000 0054": false, "080 4000 0054 ext 101": false, "022 2000 0031": false, "+44 20 7946 0000": false,
		"1800 123 4567": false, "+1 800 555 1234": false, "080 6789 1234 ext 101": false, "+1 415 555 2671 x7": false,
	} {
		if number, ok := pasted.ReadPhone(text); !ok || pasted.IsMobile(number) != want {
			t.Errorf("%q was read as %q (%t), and IsMobile should be %t", text, number, ok, want)
		}
	}
	for _, stored := range []string{"", "9999999999", "+9800300037"} {
		if pasted.IsMobile(stored) {
			t.Errorf("%q, which an earlier release may have stored, is taken for a mobile", stored)
		}
	}
}

func TestAPhoneOfOneRepeatedDigitIsFiller(t *testing.T) {
	t.Parallel()
	isPhone := func(term pasted.Term) bool { return term.Kind == pasted.ByPhone }
	for _, text := range []string{
		"9999999999", "+91 99999 99999", "918888888888", "07777777777", "+91 (0) 66666 66666", "0000000000", "+91 00000 00000",
		"1111111111", "9999999999.0", "99999",
	} {
		_, read := pasted.ReadPhone(text)
		terms := slices.Concat(pasted.ContactTerms("call "+text), pasted.ReadValue(text), pasted.ReadQuery(text).Terms)
		if !pasted.IsFillerPhone(text) || read || slices.ContainsFunc(terms, isPhone) {
			t.Errorf("%q: filler %t, read %t, terms %v", text, pasted.IsFillerPhone(text), read, terms)
		}
	}
	for _, text := range []string{"9999999998", "9199999999", "8999999999", "none", ""} {
		if pasted.IsFillerPhone(text) {
			t.Errorf("%q is taken for filler", text)
		}
	}
}

func BenchmarkIsMobile(b *testing.B) {
	for b.Loop() {
		pasted.IsMobile("8012345678")
	}
}

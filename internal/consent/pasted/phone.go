package pasted

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/nyaruka/phonenumbers"

	"github.com/consentdesk/consentdesk/internal/consent/personal"
)

const (
	indiaCode   = 91
	indiaDigits = 10
)

var (
	// phoneCell matches a number and its extension. Exports put ' or ="…" around a phone,
	// so that a spreadsheet does not treat it as an amount.
	phoneCell = regexp.MustCompile(`^(?i)['=" ]*(?:tel:|whatsapp:|p:)? ?([+(\p{Nd}][\p{Nd} ().,/+-]*?)` +
		`([ ,;(]*(?:x|ext|extn|extension|#)[ .:=-]*\p{Nd}{1,6}\)?)?['" ]*$`)
	// figure matches a phone that a spreadsheet has formatted as an amount:
	// 9,000,040,077.00.
	figure     = regexp.MustCompile(`^(\+?\d+|\d{1,3}(?:,\d{2,3})+)(?:[.,](\d{1,2}))?$`)
	scientific = regexp.MustCompile(`^(\d)(?:[.,](\d+))?[eE]\+?(\d{1,2})$`)
	// In prose a phone may be a whole stretch of figures, or one long number in it.
	longNumber = regexp.MustCompile(`(?:\+ ?)?\p{Nd}{10,}`)
	phoneLike  = regexp.MustCompile(`(?:\+ ?)?\p{Nd}(?:[ ().-]{0,3}\p{Nd}){7,}`)
)

// ReadPhone reads text that is one valid phone number and nothing else, as exports
// spell them. It returns the stored spelling: the national digits for India, and a
// plus sign with all the digits for anywhere else. An extension is dropped, but a number
// that had one is never taken for a mobile.
func ReadPhone(text string) (number string, ok bool) {
	digits, hasExtension := barePhone(text)
	number, ok = validPhone(digits)
	if ok && hasExtension && IsMobile(number) {
		return officePrefix + number, true
	}
	return number, ok
}

// validPhone reads the digits that barePhone returns.
func validPhone(text string) (number string, ok bool) {
	if text == "" || isFiller(text) {
		return "", false
	}
	// Most numbers are Indian and plainly written, and parsing is the slow part.
	if national, ok := personal.PhoneNumber(text); ok && national[0] != '+' {
		digits, _ := strconv.ParseUint(national, 10, 64)
		if phonenumbers.IsValidNumber(&phonenumbers.PhoneNumber{CountryCode: new(int32(indiaCode)), NationalNumber: &digits}) {
			return national, true
		}
	}
	if number, ok := parsePhone(text); ok {
		return number, true
	}
	return withPlusRestored(text)
}

// withPlusRestored reads digits as a number from abroad, since phone systems drop the
// plus. A short number is a cut-off Indian one, even if it begins with some country's code.
func withPlusRestored(digits string) (number string, ok bool) {
	if len(digits) < indiaDigits || digits[0] == '+' || isFiller(digits) {
		return "", false
	}
	return parsePhone("+" + digits)
}

// GuessedCountryCode returns the code, such as "+7", if ReadPhone takes text for a number
// from abroad although it has no plus. An Indian number with a digit too many can look so.
func GuessedCountryCode(text string) (code string, guessed bool) {
	digits, _ := barePhone(text)
	number, ok := validPhone(digits)
	if !ok || digits[0] == '+' || number[0] != '+' {
		return "", false
	}
	parsed, err := phonenumbers.Parse(number, "IN")
	return "+" + strconv.Itoa(int(parsed.GetCountryCode())), err == nil
}

func parsePhone(text string) (number string, ok bool) {
	parsed, err := phonenumbers.Parse(text, "IN")
	if err != nil || !phonenumbers.IsValidNumber(parsed) {
		return "", false
	}
	if parsed.GetCountryCode() == indiaCode {
		return phonenumbers.GetNationalSignificantNumber(parsed), true
	}
	return phonenumbers.Format(parsed, phonenumbers.E164), true
}

// barePhone returns a cell's digits, after a plus if it has a country code. It
// returns "" if the cell holds more than a number.
func barePhone(text string) (digits string, hasExtension bool) {
	text = plainDashes(clean(text))
	if digits, _ := expand(text); digits != "" {
		return digits, false
	}
	cell := phoneCell.FindStringSubmatch(text)
	if cell == nil {
		return "", false
	}
	text, hasExtension = cell[1], cell[2] != ""
	if parts := figure.FindStringSubmatch(text); parts != nil && strings.Trim(parts[2], "0") == "" {
		text = parts[1]
	} else if parts != nil || strings.Contains(text, ",") {
		return "", false
	}
	digits, dialled := strings.CutPrefix(personal.Digits(text), "00")
	if dialled || strings.HasPrefix(strings.TrimLeft(text, "( "), "+") {
		return "+" + digits, hasExtension
	}
	return digits, hasExtension
}

// phoneTerms returns each spelling that a phone may be stored under.
func phoneTerms(text string) []Term {
	var terms []Term
	digits, _ := barePhone(text)
	// 6591234567 is a landline in India, and also a mobile in Singapore without its plus.
	for _, read := range []func(string) (string, bool){validPhone, withPlusRestored} {
		if number, ok := read(digits); ok {
			terms = append(terms, Term{ByPhone, number}, Term{ByPhone, officePrefix + number})
		}
	}
	// Earlier releases went by a number's shape alone, as we still do in Attestr's records.
	if number, ok := personal.PhoneNumber(digits); ok && !isFiller(number) {
		terms = append(terms, Term{ByPhone, number})
	}
	return terms
}

// IsRounded reports whether text is a long number that a spreadsheet has cut short,
// such as 9.00012E+09.
func IsRounded(text string) bool {
	_, rounded := expand(clean(text))
	return rounded
}

// expand returns the digits of a number in scientific notation, or "".
func expand(text string) (digits string, rounded bool) {
	parts := scientific.FindStringSubmatch(text)
	if parts == nil {
		return "", false
	}
	exponent, _ := strconv.Atoi(parts[3])
	if len(parts[2]) < exponent {
		// Without a point or a plus it may as well be a code, such as 5E12.
		return "", parts[2] != "" || strings.Contains(text, "+")
	}
	if strings.Trim(parts[2][exponent:], "0") != "" {
		return "", false // not a whole number
	}
	return parts[1] + parts[2][:exponent], false
}

package pasted

import (
	"strings"

	"github.com/nyaruka/phonenumbers"

	"github.com/consentdesk/consentdesk/internal/consent/personal"
)

// officePrefix marks a number that was given with an extension, although its digits
// could be a mobile's. That is so for many landlines in India, and for all in the USA.
const officePrefix = "office "

// IsMobile reports whether a phone, as ReadPhone returns it, can be one person's mobile.
// An office line, a toll-free number and filler cannot.
func IsMobile(phone string) bool {
	if strings.HasPrefix(phone, officePrefix) || isOneDigitRepeated(phone) {
		return false
	}
	if len(phone) == indiaDigits && phone[0] == '9' { // no landline's area code begins with 9
		return true
	}
	parsed, err := phonenumbers.Parse(phone, "IN")
	if err != nil {
		return false
	}
	kind := phonenumbers.GetNumberType(parsed)
	return kind == phonenumbers.MOBILE || kind == phonenumbers.FIXED_LINE_OR_MOBILE
}

// IsFillerPhone reports whether text is a phone of one repeated digit, such as
// +91 99999 99999. People type one where a form insists on a number.
func IsFillerPhone(text string) bool {
	digits, _ := barePhone(text)
	return isFiller(digits)
}

// isFiller takes digits with or without a plus and India's prefixes.
func isFiller(digits string) bool {
	national := strings.TrimPrefix(strings.TrimLeft(digits, "+0"), "91")
	return isOneDigitRepeated(personal.Digits(digits)) || len(national) >= indiaDigits && isOneDigitRepeated(strings.TrimPrefix(national, "0"))
}

func isOneDigitRepeated(digits string) bool {
	return len(digits) > 1 && strings.Trim(digits, digits[:1]) == ""
}

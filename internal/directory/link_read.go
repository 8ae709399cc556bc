package directory

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/consent/personal"
	"github.com/consentdesk/consentdesk/internal/consent/words"
)

const (
	// MaxValue limits a phone, an email, a customer ID or a reference, in characters.
	MaxValue  = 320
	maxNotice = 2000

	maxContacts   = 10 // phones of one consent, and emails likewise
	listSeparator = ", "
)

// Field is a part of a link.
type Field string

// The fields.
const (
	PhoneField     Field = "phone"
	EmailField     Field = "email"
	CustomerField  Field = "customer"
	ReferenceField Field = "reference"
	NoticeField    Field = "notice"
)

// Fields lists them all.
var Fields = []Field{PhoneField, EmailField, CustomerField, ReferenceField, NoticeField}

// Repeats reports whether a field can hold several values.
func (f Field) Repeats() bool { return f == PhoneField || f == EmailField }

// FieldError says why a value cannot be taken. It never repeats the value.
type FieldError struct {
	Field Field
	Cause string
}

func (e *FieldError) Error() string { return "The " + string(e.Field) + " " + e.Cause + "." }

// WasRounded is the cause for a number that has lost digits.
const WasRounded = "was rounded by a spreadsheet, so digits are lost; export that column as text"

var (
	// Exports write these words for "no value". If one were taken as a customer ID, it
	// would make strangers one customer.
	fillers = words.SetOf("na none nil null nan unknown undefined tbd blank empty missing 0 " +
		"notavailable notapplicable notprovided notgiven notknown notset nodata")
	formulaError = regexp.MustCompile(`^#[A-Z/0]+[!?]$`)
	// Google Contacts puts " ::: " between the values of one cell.
	betweenValues = regexp.MustCompile(`:::|[,;/|\n]| (?:&|or) `)
	notApplicable = regexp.MustCompile(`(?i)\bn/a\b`)
)

// IsEmpty reports whether text stands for no value, as N/A and a dash do.
func IsEmpty(text string) bool {
	const longest = 24 // bytes
	if len(text) > longest {
		return false
	}
	letters := pasted.ReferenceTerm(text).Text
	return letters == "" || fillers[letters] || text == `\N`
}

// ReadLink checks a link as the business gave it, and returns it in one spelling.
func ReadLink(given Link) (Link, *FieldError) {
	var link Link
	for _, field := range Fields {
		if cause := link.Add(field, *given.field(field)); cause != "" {
			return Link{}, &FieldError{Field: field, Cause: cause}
		}
	}
	return link, nil
}

func (l *Link) field(f Field) *string {
	switch f {
	case PhoneField:
		return &l.Phone
	case EmailField:
		return &l.Email
	case CustomerField:
		return &l.Customer
	case ReferenceField:
		return &l.Reference
	default:
		return &l.Notice
	}
}

// Add puts what it can read of text into a field. If it leaves a value out, it says why.
func (l *Link) Add(field Field, text string) (cause string) {
	text = strings.TrimSpace(text)
	length := utf8.RuneCountInString(text)
	switch {
	case IsEmpty(text):
		return ""
	case field == NoticeField && length > maxNotice:
		return "is longer than the limit of 2,000 characters"
	case field != NoticeField && length > MaxValue:
		return "is longer than the limit of 320 characters"
	case field != NoticeField && pasted.IsRounded(text):
		return WasRounded
	case formulaError.MatchString(text):
		return "is a formula's error"
	case field == PhoneField:
		return addContacts(&l.Phone, text, pasted.ReadPhone, "is not a phone number, or is cut off or invalid")
	case field == EmailField:
		return addContacts(&l.Email, text, pasted.ReadEmail, "is not an email address")
	case !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl):
		return "holds a line break or another character that is not text"
	}

	// Data tools write a whole number with ".0" once its column has a gap.
	if whole, cut := strings.CutSuffix(text, ".0"); cut && field != NoticeField && personal.Digits(whole) == whole {
		text = whole
	}
	*l.field(field) = strings.Clone(text) // or the link would hold its whole row in memory
	return ""
}

// GuessedCountryCodes returns the code of each phone in a cell that has no plus, and
// that Add takes for a number from abroad.
func GuessedCountryCodes(cell string) []string {
	codes, _ := readValues(cell, pasted.GuessedCountryCode)
	return codes
}

// addContacts adds the phones or emails of one cell to a list.
func addContacts(list *string, text string, read func(string) (string, bool), invalid string) (cause string) {
	values, whole := readValues(text, read)
	if !whole {
		cause = invalid
	}

	var all []string
	if *list != "" {
		all = strings.Split(*list, listSeparator)
	}
	for _, value := range values {
		switch {
		case slices.Contains(all, value):
		case len(all) == maxContacts:
			cause = "is past the limit of 10 for one consent"
		default:
			all = append(all, strings.Clone(value))
		}
	}
	*list = strings.Join(all, listSeparator)
	return cause
}

// readValues tries the text as one value first, since a phone may hold a separator.
func readValues(text string, read func(string) (string, bool)) (values []string, whole bool) {
	if value, ok := read(text); ok {
		return []string{value}, true
	}

	whole = true
	for _, part := range betweenValues.Split(notApplicable.ReplaceAllString(text, ""), -1) {
		if value, ok := read(part); ok {
			values = append(values, value)
		} else if !IsEmpty(part) && !pasted.IsFillerPhone(part) {
			whole = false
		}
	}
	return values, whole
}

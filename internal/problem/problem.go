// Package problem turns errors into words for the person who meets them: what
// happened, what to do now, and who can fix it.
package problem

import (
	"errors"
	"fmt"
	"net/http"
	"unicode/utf8"

	"github.com/consentdesk/consentdesk/internal/consent/pasted"
)

// Refusal is an error that the operator's input caused. Its text is safe to show.
type Refusal struct {
	Status int
	Text   string

	title, next string // replace the status's usual heading and advice, if set
}

func (r *Refusal) Error() string { return r.Text }

// Invalid refuses input that cannot be used.
func Invalid(text string) error { return &Refusal{Status: http.StatusBadRequest, Text: text} }

// NotFound refuses a request for something that is not there.
func NotFound(text string) error { return &Refusal{Status: http.StatusNotFound, Text: text} }

// Expired refuses an address that used to work. Its page says what has
// expired and what to do, in place of "Page not found".
func Expired(title, cause, next string) error {
	return &Refusal{Status: http.StatusNotFound, Text: cause, title: title, next: next}
}

// TooMany refuses what has been tried too often.
func TooMany(title, cause, next string) error {
	return &Refusal{Status: http.StatusTooManyRequests, Text: cause, title: title, next: next}
}

// Conflict refuses what cannot be done as things stand.
func Conflict(text string) error { return &Refusal{Status: http.StatusConflict, Text: text} }

// Outdated is Conflict for a page that must not simply be reloaded. next says what to do instead.
func Outdated(title, cause, next string) error {
	return &Refusal{Status: http.StatusConflict, Text: cause, title: title, next: next}
}

// TooLarge refuses input past a limit, which text names.
func TooLarge(text string) error {
	return &Refusal{Status: http.StatusRequestEntityTooLarge, Text: text}
}

// AsRefusal returns the refusal in err, or nil.
func AsRefusal(err error) *Refusal {
	refusal, _ := errors.AsType[*Refusal](err)
	return refusal
}

// CheckID refuses what may not be sent to Attestr, or logged, as an ID.
func CheckID(id string) error {
	if !pasted.Askable(id) {
		return NotFound("That is not a consent ID, so Attestr was not asked. Use the search box for a consent number, phone or email.")
	}
	return nil
}

// CheckLength refuses text of more than most characters.
func CheckLength(what, text string, most int) error {
	if n := utf8.RuneCountInString(text); n > most {
		return Invalid(fmt.Sprintf("The %s has %s characters. The limit is %s.", what, Figure(n), Figure(most)))
	}
	return nil
}

// Figure writes a count with thousands separators.
func Figure(n int) string {
	if n < 1000 {
		return fmt.Sprint(n)
	}
	return fmt.Sprintf("%s,%03d", Figure(n/1000), n%1000)
}

package consent

import (
	"slices"

	"github.com/consentdesk/consentdesk/internal/consent/jsontree"
	"github.com/consentdesk/consentdesk/internal/consent/words"
)

// RecordedUse is a use of the consent, or an attempt at one. Its text is masked.
type RecordedUse struct {
	Moment                    // zero if it has no time
	Service, Operation string // as Attestr sent them, or empty
	Failed             bool
	Finding            FindingKind
}

// Uses lists the record's uses, oldest first.
func (r *Record) Uses() []RecordedUse {
	var uses []RecordedUse
	for _, e := range r.Events {
		if !e.isUse {
			continue
		}
		values := withChildren(e.Details)
		text := func(keys ...string) string {
			return words.Shorten((&eventFields{slices.Clone(values)}).take(keys, jsontree.Value.IsScalar).String())
		}
		uses = append(uses, RecordedUse{
			Moment:    e.Moment,
			Service:   text("service", "servicename", "api"),
			Operation: text("operation"),
			Failed:    e.outcome == failed,
			Finding:   e.Finding,
		})
	}
	return uses
}

// UnknownEvents counts the events that are neither recognised nor taken for a use.
func (r *Record) UnknownEvents() (n int) {
	for _, e := range r.Events {
		if !e.known && !e.isUse {
			n++
		}
	}
	return n
}

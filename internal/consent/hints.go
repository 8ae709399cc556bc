package consent

import (
	"slices"
	"strings"
)

// Attestr does not publish what data holds. This file looks, beyond the fields
// that are known, for signs that would make "valid" wrong.

var (
	withdrawalKeys = strings.Fields("revoked isrevoked revokedat revokedon consentrevokedat withdrawn iswithdrawn withdrawnat withdrawnon")
	endWords       = setOf("till until expiry expires expire expiration end ends")
	singleUseWords = setOf("single singleuse once onetime oneoff one")
	knownTypes     = setOf("singleuse multiuse reusable")
)

func (r *Record) consentType() Value { return r.Data.Get("consentType") }

func (r *Record) isSingleUse() bool {
	return fold(r.consentType().text) == "singleuse" || singleUseWords.hasAny(splitWords(r.consentType().text))
}

// withdrawalFields reads a field such as revokedAt as the event that it implies.
func (r *Record) withdrawalFields() []Event {
	var implied []Event
	for _, v := range slices.Concat(r.Root.all(withdrawalKeys...), r.Data.all(withdrawalKeys...)) {
		if at := r.rules.Time(v); !at.IsZero() || v.text == "true" {
			implied = append(implied, Event{Label: labelWithdrawn, Name: v.key, Effect: EffectEnds, At: at})
		}
	}
	return implied
}

// possibleEnd is the earliest date that may be the end, in a record without one.
func (r *Record) possibleEnd() (end Bound) {
	if !r.Till.At.IsZero() {
		return end
	}
	for _, field := range r.Root.Without("lifecycle", "metadata") {
		field.walk(func(v *Value) {
			if !endWords.hasAny(splitWords(v.key)) {
				return
			}
			if b := readBound([]Value{*v}, r.rules.zone, true); !b.At.IsZero() && (end.At.IsZero() || b.At.Before(end.At)) {
				end = b
			}
		})
	}
	return end
}

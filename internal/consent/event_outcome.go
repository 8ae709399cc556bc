package consent

import (
	"slices"
	"strconv"
	"strings"

	"github.com/consentdesk/consentdesk/internal/consent/jsontree"
	"github.com/consentdesk/consentdesk/internal/consent/words"
)

var (
	// Keys under which an event may say how it went, or what the consent became.
	outcomeKeys  = strings.Fields("status state consentstatus consentstate newstatus tostatus newstate to outcome result")
	successKeys  = strings.Fields("success successful succeeded issuccess ok")
	errorKeys    = strings.Fields("error errors errorcode errormessage failed failurereason")
	httpKeys     = strings.Fields("httpstatus httpstatuscode statuscode responsecode")
	tellsOutcome = words.SetOf(slices.Concat(outcomeKeys, successKeys, errorKeys, httpKeys)...)

	successWords = words.SetOf(
		"success successful succeeded ok completed complete done processed verified passed approved true used 200 201")
	useWords = words.SetOf("verified verification fetch fetched shared exported")

	erasedWords  = words.SetOf("erased purged anonymised anonymized")
	erasureWords = words.SetOf("erase erasure purge anonymise anonymize anonymisation anonymization")
	// Prose with one of these does not say that it has happened.
	notYetWords = words.SetOf("not no never will be scheduled if")
)

// outcome is how an event says that it went.
type outcome uint8

const (
	worked  outcome = iota // or it does not say
	unclear                // a word that is not known, such as PENDING
	failed
)

// applyOutcome corrects an event's effect by its other fields. For example,
// {"type": "STATUS_CHANGED", "to": "REVOKED"} ends a consent, and a failed use has no effect.
func (r *Rules) applyOutcome(e *Event, entry, name jsontree.Value) {
	values := currentValues(entry.Children())
	e.outcome = r.outcomeOf(values)
	if !e.known && failureWords.HasAny(words.Split(e.Name)) {
		e.outcome = failed
	}
	if e.Effect.ends() || e.Effect == EffectRegisters {
		return
	}
	fields := r.currentFields(entry)
	if e.known { // a known name must not be read again as an outcome
		fields = slices.DeleteFunc(fields, func(f field) bool { return f.Value == name })
	}
	erases := e.outcome != failed && slices.ContainsFunc(fields, func(f field) bool { return saysErased(f.Value) })
	if e.Effect == EffectUses || e.Effect == EffectOther && namesAService(entry) {
		fields = slices.DeleteFunc(fields, isOfTheService)
	}
	becomes, endedBy := r.endingNamedIn(fields)
	if !erases && (e.known || becomes.effect == "") {
		e.judgeUse(entry)
	}
	switch {
	case erases:
		e.Effect = EffectErases
	case becomes.effect != "" && e.kind != "": // the status is the consent's, and not the event's
		e.Effect, e.endedBy = EffectMayEnd, &field{endedBy.Value, endedBy.path}
	case becomes.effect != "":
		e.Effect, e.kind = becomes.effect, becomes.label
	case e.outcome == failed:
		e.Effect = EffectOther
	case e.isUse:
		e.Effect = EffectUses
	case e.Effect == EffectStarts:
		if i := slices.IndexFunc(fields, r.leavesAStartOpen); i >= 0 {
			e.Effect, e.openOutcome = EffectOther, fields[i].String()
		}
	}
}

// leavesAStartOpen reports whether a field gives an outcome that is not known to be a success.
func (r *Rules) leavesAStartOpen(f field) bool {
	if key := f.FoldedKey(); !slices.Contains(outcomeKeys, key) || key == "to" || !f.IsScalar() {
		return false
	}
	return !successWords[strings.ToLower(f.Unmasked())] && r.kindOf(f.Unmasked()).effect != EffectStarts
}

// cameToNothing reports whether the event failed, or is a start that did not complete.
func (e *Event) cameToNothing() bool { return e.outcome == failed || e.openOutcome != "" }

func namesAService(entry jsontree.Value) bool { return len(entry.All("service", "operation")) > 0 }

// isOfTheService reports whether a field of a use stands in an object about something
// other than the consent, as the status of a GST number does in result.status.
func isOfTheService(f field) bool {
	keys := strings.Split(f.path, ".")
	if len(keys) < 3 || slices.Contains(words.Split(f.path), "consent") {
		return false
	}
	return slices.ContainsFunc(words.Split(keys[1]), func(word string) bool { return !termWords[word] })
}

// judgeUse decides whether an event is a use, and whether it surely worked.
func (e *Event) judgeUse(entry jsontree.Value) {
	sure := true
	switch {
	case e.Effect == EffectUses:
		// Attestr also calls it processing when it deletes the data after a withdrawal.
		e.isUse = e.kind != labelProcessed || namesAService(entry)
	case !e.known && e.Effect == EffectOther:
		e.isUse = namesAService(entry)
		sure = len(entry.All("operation")) > 0 || useWords.HasAny(words.Split(e.Name))
	}
	e.succeeded = e.isUse && sure && e.outcome == worked
}

// withChildren returns an event's fields, and those one level down.
func withChildren(fields []jsontree.Value) []jsontree.Value {
	all := slices.Clip(fields)
	for _, field := range fields {
		all = append(all, field.Children()...)
	}
	return all
}

// currentValues is withChildren, without what describes the consent before the event.
func currentValues(fields []jsontree.Value) []jsontree.Value {
	all := slices.Clip(fields)
	for _, field := range fields {
		if holdsCurrentValues(field) {
			all = append(all, field.Children()...)
		}
	}
	return all
}

func holdsCurrentValues(v jsontree.Value) bool {
	return len(v.Children()) > 0 && v.FoldedKey() != "from" && !previousWords.HasAny(words.Split(v.Key()))
}

// currentFields is currentValues with their paths, and without what was taught as "none".
func (r *Rules) currentFields(entry jsontree.Value) (all []field) {
	var nested []field
	keep := func(list *[]field, f field) bool {
		if r.meaningAt(f.path) == fieldNone {
			return false
		}
		*list = append(*list, f)
		return true
	}
	walk(eventsPath, entry.Children(), func(f field) bool {
		if keep(&all, f) && holdsCurrentValues(f.Value) {
			walk(f.path, f.Children(), func(child field) bool { keep(&nested, child); return false })
		}
		return false
	})
	return append(all, nested...)
}

func (r *Rules) outcomeOf(values []jsontree.Value) outcome {
	result := worked
	for _, v := range values {
		key := v.FoldedKey()
		if !tellsOutcome[key] {
			continue
		}
		text := strings.ToLower(v.Unmasked())
		status, _ := strconv.Atoi(text)
		switch {
		case slices.Contains(successKeys, key) && text == "false",
			slices.Contains(errorKeys, key) && !v.IsEmpty() && !slices.Contains([]string{"false", "0", "none", "null"}, text),
			slices.Contains(httpKeys, key) && status >= 400:
			return failed
		case !slices.Contains(outcomeKeys, key) || key == "to" || !v.IsScalar():
		case failureWords.HasAny(words.Split(text)) || 400 <= status && status < 600:
			return failed
		case !successWords[text] && !r.knows(text):
			result = unclear
		}
	}
	return result
}

// endingNamedIn returns the kind of a status that ends a consent, and its field, or the zero kind.
func (r *Rules) endingNamedIn(fields []field) (eventKind, field) {
	for _, v := range fields {
		if !slices.Contains(outcomeKeys, v.FoldedKey()) {
			continue
		}
		kind := r.kindOf(v.Unmasked())
		if kind.effect == "" {
			kind.effect = suspectedEffect(v.Unmasked())
		}
		if kind.effect.ends() && !failureWords[words.Fold(v.Unmasked())] {
			return kind, v
		}
	}
	return eventKind{}, field{}
}

// saysErased reports whether a field says that the customer's data is gone.
func saysErased(v jsontree.Value) bool {
	if v.IsBool() {
		return v.Unmasked() == "true" && erasedWords.HasAny(words.Split(v.Key()))
	}
	if !v.IsString() {
		return false
	}
	parts := words.Split(v.Unmasked())
	if words.IsCode(v.Unmasked()) && slices.Contains([]string{"action", "operation"}, v.FoldedKey()) {
		return speaksOfErasure(parts) || slices.Equal(parts, []string{"delete"})
	}
	return erasedWords.HasAny(parts) && !notYetWords.HasAny(parts) && !failureWords.HasAny(parts)
}

func speaksOfErasure(name []string) bool {
	deleted := slices.Contains(name, "data") && (slices.Contains(name, "deleted") || slices.Contains(name, "deletion"))
	return erasedWords.HasAny(name) || erasureWords.HasAny(name) || deleted
}

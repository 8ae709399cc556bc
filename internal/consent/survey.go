package consent

import (
	"maps"
	"slices"
)

// The fields that the portal knows, at the top of a record and in its data.
var (
	RecordKeys = []string{
		"_id", "number", "requestId", "status", "data", "metadata", "lifecycle",
		"created", "updated", "client", "createdBy", "updatedBy", "createdByOrg",
	}
	DataKeys = []string{
		"consentType", "consentMode", "consentPurpose", "consentPurposeDesc", "consentTimestamp",
		"consentValidFrom", "consentValidTill", "consentReferenceId", "consentEvidenceRef",
		"consentPrincipalUserId", "consentOperations", "consentDataCategories", "services",
	}
)

// Topic is the part of a record that a Finding is about.
type Topic string

// The topics of a survey.
const (
	TopicStatus     Topic = "Status"
	TopicField      Topic = "Field"
	TopicDate       Topic = "Date"
	TopicEventName  Topic = "Event name"
	TopicEventShape Topic = "Event shape"
)

// Finding says whether the portal recognised one word or shape.
type Finding struct {
	Topic      Topic
	Word       string
	Recognised bool
}

// Survey reports, once each, the words and shapes in the record. It quotes keys
// and codes only, never a personal value.
func (r *Record) Survey() []Finding {
	findings := []Finding{{TopicStatus, codeOnly(r.Root.Get("status")), r.meaning != meansUnknown}}
	seen := map[Finding]bool{}
	add := func(topic Topic, word string, recognised bool) {
		if f := (Finding{topic, shorten(word), recognised}); !seen[f] {
			findings, seen[f] = append(findings, f), true
		}
	}
	for _, v := range r.Root.children {
		add(TopicField, v.key, slices.Contains(RecordKeys, v.key))
	}
	for _, v := range r.Data.children {
		add(TopicField, "data."+v.key, slices.Contains(DataKeys, v.key))
	}
	if kind := r.consentType(); !kind.IsEmpty() {
		add(TopicField, "the consent type "+codeOnly(kind), knownTypes[fold(kind.text)])
	}
	for _, b := range []Bound{r.From, r.Till} {
		if b.unreadable || !b.At.IsZero() {
			add(TopicDate, b.Value.key, !b.unreadable)
		}
	}
	for _, e := range r.Events {
		if e.Name == "" {
			add(TopicEventShape, "no name"+keysOf(e.Details), false)
		} else {
			add(TopicEventName, codeOnly(Value{text: e.Name}), e.known)
		}
		if e.At.IsZero() {
			add(TopicEventShape, "no time"+keysOf(e.Details), false)
		}
	}
	return findings
}

func codeOnly(v Value) string {
	switch text := v.String(); {
	case v.IsEmpty():
		return "(missing)"
	case isCode(fold(text)) && len(splitWords(text)) <= 4:
		return text
	}
	return "(free text)"
}

func keysOf(fields []Value) string {
	keys := wordSet{}
	for _, v := range fields {
		if v.key != "" {
			keys[v.key] = true
		}
	}
	text, separator := "", ", with the keys "
	for _, key := range slices.Sorted(maps.Keys(keys)) {
		text, separator = shorten(text+separator+key), ", "
	}
	return text
}

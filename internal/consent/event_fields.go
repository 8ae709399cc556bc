package consent

import (
	"slices"
	"strings"

	"github.com/consentdesk/consentdesk/internal/consent/jsontree"
	"github.com/consentdesk/consentdesk/internal/consent/words"
)

// eventFields holds the fields of one event that have not yet been taken as its name, time, actor or note.
type eventFields struct{ rest []jsontree.Value }

func newEventFields(entry jsontree.Value) *eventFields {
	switch {
	case len(entry.Children()) > 0:
		return &eventFields{slices.Clone(entry.Children())}
	case entry.IsEmpty():
		return &eventFields{}
	}
	return &eventFields{[]jsontree.Value{entry.Named("")}}
}

// indexOfLikeliest returns the index of the field with the likeliest key that fits, or -1.
func indexOfLikeliest(among []jsontree.Value, keys []string, fits func(jsontree.Value) bool) int {
	found, foundRank := -1, len(keys)
	for i, v := range among {
		if rank := slices.Index(keys, v.FoldedKey()); rank >= 0 && rank < foundRank && fits(v) {
			found, foundRank = i, rank
		}
	}
	return found
}

func (f *eventFields) take(keys []string, fits func(jsontree.Value) bool) jsontree.Value {
	i := indexOfLikeliest(f.rest, keys, fits)
	if i < 0 {
		return jsontree.Value{}
	}
	taken := f.rest[i]
	f.rest = slices.Delete(f.rest, i, i+1)
	return taken
}

// nested looks one level down, and leaves what it finds in place.
func (f *eventFields) nested(keys []string, fits func(jsontree.Value) bool) jsontree.Value {
	for _, v := range f.rest {
		if i := indexOfLikeliest(v.Children(), keys, fits); i >= 0 {
			return v.Children()[i]
		}
	}
	return jsontree.Value{}
}

func (f *eventFields) name(r *Rules) jsontree.Value {
	isKnownName := func(v jsontree.Value) bool { return r.knows(v.Unmasked()) }
	isName := func(v jsontree.Value) bool {
		return v.IsString() && !v.IsEmpty() && (v.FoldedKey() != "name" || r.namesAThing(v.Unmasked()))
	}
	// A status may describe the consent and not the event, so it only counts
	// when nothing else names the event.
	if name := f.take(nameKeys[:slices.Index(nameKeys, "status")], isKnownName); !name.IsEmpty() {
		return name
	}
	if name := f.take(nameKeys, isName); !name.IsEmpty() {
		return name
	}
	if name := f.nested(nameKeys, isKnownName); !name.IsEmpty() {
		return name
	}
	isCode := func(v jsontree.Value) bool { return isName(v) && words.IsCode(v.Unmasked()) }
	if name := f.take([]string{""}, isCode); !name.IsEmpty() {
		return name
	}
	for _, v := range f.rest {
		if isKnownName(v) && !slices.Contains(noteKeys, v.FoldedKey()) {
			return v
		}
	}
	if len(f.rest) == 1 && r.knows(f.rest[0].Key()) { // {"REVOKED": 1772613180000}
		return jsontree.Text(f.rest[0].Key())
	}
	return jsontree.Value{}
}

var (
	statusKeyWords = words.SetOf("status state")
	// Likely keys of the status that an event changed to, the most likely first. The
	// second list counts only on an event whose name speaks of the status.
	newStatusKeys   = strings.Fields("newstatus tostatus newstate")
	plainStatusKeys = slices.Concat(newStatusKeys, strings.Fields("to new newvalue after consentstatus consentstate status state"))
)

// newStatus returns the status that an event such as STATUS_CHANGED gave the consent, if any.
func (f *eventFields) newStatus(name string) jsontree.Value {
	keys := newStatusKeys
	for _, word := range words.Split(name) {
		if statusKeyWords[word] {
			keys = plainStatusKeys
		} else if !amendmentWords[word] && !fillerWords[word] && word != "transition" {
			return jsontree.Value{}
		}
	}
	values := currentValues(f.rest)
	if i := indexOfLikeliest(values, keys, jsontree.Value.IsString); i >= 0 {
		return values[i]
	}
	return jsontree.Value{}
}

// likelyName returns the field that may hold an event's name under a key that is not known.
// Once an admin has taught its value, name finds it under any key.
func (f *eventFields) likelyName() (found jsontree.Value) {
	for _, v := range f.rest {
		text := v.Unmasked()
		key := v.FoldedKey()
		isOtherPart := tellsOutcome[key] || key == "service" || key == "operation" || slices.Contains(actorKeys, key)
		if isOtherPart || v.IsMasked() || !v.IsString() || !words.IsCode(text) || text[0] <= '9' {
			continue
		}
		if len(words.Split(text)) > 1 || strings.HasSuffix(strings.ToLower(text), "ed") {
			return v
		} else if found.IsNull() {
			found = v
		}
	}
	return found
}

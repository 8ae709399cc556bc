package consent

import (
	"fmt"
	"slices"
	"strings"

	"github.com/consentdesk/consentdesk/internal/consent/words"
)

// The settings in which an admin teaches meanings.
const (
	StatusSetting = "CONSENTDESK_STATUS_MEANINGS"
	EventSetting  = "CONSENTDESK_EVENT_MEANINGS"
	FieldSetting  = "CONSENTDESK_FIELD_MEANINGS"
)

// Meanings lists what each setting can say of a word.
var Meanings = map[string][]string{
	StatusSetting: {"active", "ended", "expired", "pending"},
	EventSetting:  {"start", "use", "withdrawal", "end", "none"},
	FieldSetting:  {"from", "till", "days", "months", "purpose", "notice", "customer", "none"},
}

var taughtKinds = map[string]eventKind{
	"start":      {labelActivated, EffectStarts},
	"use":        {labelUsed, EffectUses},
	"withdrawal": {LabelWithdrawn, EffectEnds},
	"end":        {labelEnded, EffectEnds},
	"none":       {"", EffectOther},
}

func (r *Rules) teachStatuses(text string) (err error) {
	r.taught.Statuses = text
	r.statuses, err = readMeanings(text, StatusSetting, words.Fold, func(word, name string) (statusMeaning, bool) {
		m, known := statusMeaning(name), lookUp(statusWords, word)
		if m == meansPending && known.ends() {
			return m, words.Fold(word) == "inactive" // that word may as well mean that it has not begun
		}
		if m == meansExpired && lookUp(eventKinds, word).label == LabelWithdrawn {
			return m, false
		}
		return m, m != meansActive || known == meansUnknown || known == m
	})
	return err
}

// TeachEvents adds event names, as in "DATA_FETCHED=use,CLOSED=withdrawal".
func (r *Rules) TeachEvents(text string) (err error) {
	r.taught.Events = text
	r.events, err = readMeanings(text, EventSetting, words.Fold, func(word, name string) (eventKind, bool) {
		kind := taughtKinds[name]
		return kind, kind.effect.ends() || !lookUp(eventKinds, word).effect.ends()
	})
	return err
}

// TeachFields adds fields by their paths, as in "data.period.upto=till".
func (r *Rules) TeachFields(text string) (err error) {
	r.taught.Fields = text
	r.fields, err = readMeanings(text, FieldSetting, foldPath, func(path, name string) (fieldMeaning, bool) {
		return fieldMeaning(name), agreesWithBuiltIn(path, fieldMeaning(name))
	})
	return err
}

// agreesWithBuiltIn keeps a taught field from undoing a date, a withdrawal or a documented field.
func agreesWithBuiltIn(path string, m fieldMeaning) bool {
	path = foldPath(path)
	key := strings.TrimPrefix(path, "data.")
	switch {
	case slices.Contains(tillKeys, key):
		return m == fieldTill
	case slices.Contains(fromKeys, key), key == givenKey:
		return m == fieldFrom
	}
	isDocumented := slices.ContainsFunc(RecordKeys, func(known string) bool { return strings.EqualFold(strings.TrimPrefix(known, "_"), path) })
	return path != "" && !isDocumented && !slices.Contains(withdrawalKeys, key)
}

// readMeanings reads a setting's pairs. meaningOf also reports whether a pair
// agrees with what is built in.
func readMeanings[M comparable](
	text, setting string, fold func(string) string, meaningOf func(word, name string) (M, bool),
) (map[string]M, error) {
	taught := map[string]M{}
	for pair := range strings.SplitSeq(text, ",") {
		if pair = strings.TrimSpace(pair); pair == "" {
			continue
		}
		word, name, _ := strings.Cut(pair, "=")
		if name = words.Fold(name); name == "notbegun" {
			name = string(meansPending)
		}
		key := fold(word)
		if slices.Contains(strings.Split(key, "."), "") || !slices.Contains(Meanings[setting], name) {
			return nil, fmt.Errorf("%q is not NAME=MEANING, with one of the meanings %s", pair, strings.Join(Meanings[setting], ", "))
		}
		m, agrees := meaningOf(word, name)
		if earlier, repeated := taught[key]; !agrees || repeated && earlier != m {
			return nil, fmt.Errorf("%q contradicts what that name already means", pair)
		}
		taught[key] = m
	}
	return taught, nil
}

// byWord turns lists of words, which spaces separate, into a table for lookUp.
func byWord[M comparable](lists map[M]string) map[string]M {
	table := map[string]M{}
	for m, list := range lists {
		for word := range strings.FieldsSeq(list) {
			table[word] = m
		}
	}
	return table
}

// fillerWords leave a name's meaning as it is: CONSENT_AUTO_EXPIRED.
var fillerWords = words.SetOf("consent event auto automatically manually user customer system validity")

// lookUp finds a name in any letter case, and also within filler words or before
// "by", as in CONSENT_CLOSED_BY_USER. It returns the zero meaning for any other.
func lookUp[M comparable](table map[string]M, name string) (m M) {
	if len(table) == 0 {
		return m
	}
	if m, ok := table[words.Fold(name)]; ok {
		return m
	}
	parts := words.Split(name)
	if by := slices.Index(parts, "by"); by > 0 {
		parts = parts[:by]
	}
	for i, word := range parts[:min(len(parts), 4)] { // a taught name may itself hold a filler
		if m, ok := table[strings.Join(parts[i:], "")]; ok {
			return m
		}
		if !fillerWords[word] {
			break
		}
	}
	return table[strings.Join(withoutFillers(parts), "")]
}

func withoutFillers(name []string) []string {
	return slices.DeleteFunc(slices.Clone(name), func(word string) bool { return fillerWords[word] })
}

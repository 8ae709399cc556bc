package consent

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/consentdesk/consentdesk/internal/consent/jsontree"
	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/consent/personal"
	"github.com/consentdesk/consentdesk/internal/consent/words"
)

var (
	// The fields that are known to hold an identifier.
	referenceKeys = map[level][]string{
		inRecord: {"_id", "number", "requestId", "client", "createdBy", "updatedBy", "createdByOrg"},
		inData:   {"consentReferenceId", "consentEvidenceRef"},
	}
	// A code under one of these keys names a thing, whatever words it shares with a person.
	codeKeys = words.SetOf(
		"event eventname eventtype action type status service operation category values",
		"consenttype consentmode consentpurpose consentoperations")
)

// level says where a field stands. A key is trusted only where it is known to belong.
type level uint8

const (
	elsewhere level = iota
	inRecord
	inData
)

// masker masks one record. What is personal in one field is also hidden wherever
// else it is quoted.
type masker struct {
	rules  *Rules
	taught map[jsontree.Value]fieldMeaning
	known  *personal.Known // a pointer, so that a record does not keep the whole masker
	// A long record repeats a few keys and texts, so each is worked on once.
	keyWords map[string][]string
	texts    map[string]string // as personal.Recorded masks them
}

// place is what a value inherits from the fields above it.
type place struct {
	secrecy secrecy
	list    string // the key of the list that the value's parent is an item of
	person  bool   // it is part of a person's name
}

// mask masks a record, and returns what hides its personal values in other text. at
// is the level of root's fields. A taught notice, purpose or customer ID is masked by
// its meaning, whatever the keys above it say.
func (r *Rules) mask(root jsontree.Value, at level, taught map[fieldMeaning][]jsontree.Value) *personal.Known {
	m := &masker{rules: r, known: &personal.Known{}, keyWords: map[string][]string{}, texts: map[string]string{}}
	m.taught = map[jsontree.Value]fieldMeaning{}
	for meaning, values := range taught {
		for _, v := range values {
			m.taught[v] = meaning
		}
	}
	fields := root.Children()
	for _, field := range fields {
		m.byKey(field, field, place{})
	}
	for i := range fields {
		m.byValue(&fields[i], "", at)
	}
	return m.known
}

// MaskDetails masks an error's details, which may be JSON or plain text.
func MaskDetails(text string) string {
	details, err := jsontree.Parse([]byte(text))
	if err != nil || len(details.Children()) == 0 {
		return personal.Recorded.Mask(text)
	}
	new(Rules).mask(details, inRecord, nil)
	return details.JSON()
}

// MaskText masks what an operator typed about this consent. It also hides what only
// the record shows to be personal, such as the customer's name.
func (r *Record) MaskText(text string) string { return r.quoted.Hide(personal.Mask(text)) }

// byKey masks the values under a personal key. judged is v with the key that decides this.
// That is its own key, except in {"key": "dob", "value": …}, where it is the label.
func (m *masker) byKey(v, judged jsontree.Value, at place) {
	if at.list == "consentDataCategories" && v.IsList() {
		return // the names of kinds of data, not the data
	}
	switch meaning := m.taught[v]; {
	case !v.IsScalar():
	case meaning == fieldNotice || meaning == fieldPurpose:
		return
	case meaning == fieldCustomer:
		m.hide(v, place{secrecy: identifier}, true)
		return
	}
	parts := m.wordsOf(judged.Key())
	own := secrecyOf(judged, parts)
	if at.secrecy == open && m.namesItsItem(judged, at.list) {
		own = open
	}
	inner := place{secrecy: max(own, at.secrecy), list: at.list, person: at.person}
	if own == hidden {
		inner.person = personWords.HasAny(parts) || judged.FoldedKey() == "signedby"
	}
	if judged.FoldedKey() == "metadata" {
		inner.secrecy = hidden
	}
	if inner.secrecy != open && v.IsScalar() && (!v.IsBool() || at.secrecy == hidden) {
		m.hide(v, inner, own != open || at.secrecy == identifier || inner.person)
	}
	if v.IsList() {
		inner.list = v.Key()
	} else if v.Key() != "" {
		inner.list = ""
	}
	for _, child := range v.Children() {
		m.byKey(child, judgedAs(child, v), inner)
	}
}

func (m *masker) namesItsItem(v jsontree.Value, list string) bool {
	switch {
	case v.FoldedKey() != "name":
		return false
	case list == "lifecycle":
		return m.rules.namesAThing(v.Unmasked())
	}
	return (list == "services" || list == "consentDataCategories") && words.IsCode(v.Unmasked())
}

func (m *masker) hide(v jsontree.Value, at place, remember bool) {
	text, mask := strings.TrimSpace(v.Unmasked()), personal.Dots
	if at.secrecy == identifier {
		mask = personal.MaskIdentifier(text)
	}
	v.SetMask(mask)
	if !remember || len(text) > 200 || v.IsBool() {
		return
	}
	if at.person {
		m.known.AddName(text, m.isOrdinary)
	}
	short := len(text) < 4 || len(text) < 6 && !strings.ContainsFunc(text, unicode.IsLetter)
	if short || m.isOrdinary(text) {
		return
	}
	m.known.AddValue(text, mask)
	if day, err := time.Parse(time.DateOnly, text); err == nil {
		for _, layout := range []string{"02/01/2006", "02-01-2006", "02.01.2006", "2 Jan 2006", "2 January 2006"} {
			m.known.AddValue(day.Format(layout), mask)
		}
	}
}

// isOrdinary reports whether a word is so common in records that hiding it would make them unreadable.
func (m *masker) isOrdinary(word string) bool {
	folded := words.Fold(word)
	return m.rules.knows(word) || identifierWords[folded] || fillerWords[folded]
}

// byValue masks by what the text holds. under is the nearest key above v.
func (m *masker) byValue(v *jsontree.Value, under string, at level) {
	under = cmp.Or(v.FoldedKey(), under)
	if key := m.maskText(v.Key()); key != v.Key() {
		*v = v.Named(key)
	}
	below := elsewhere
	if at == inRecord && v.Key() == "data" {
		below = inData
	}
	children := v.Children()
	for i := range children {
		m.byValue(&children[i], under, below)
	}
	if v.IsList() {
		maskSplitNumber(children)
	}
	if !v.IsScalar() || v.IsMasked() || v.IsBool() || isTime(*v, at) || at == inRecord && namesTheConsent(*v) {
		return
	}
	mask := m.maskText
	if slices.Contains(referenceKeys[at], v.Key()) {
		mask = personal.Reference.Mask
	}
	text := v.Unmasked()
	shown := mask(maskInnerJSON(text))
	if !codeKeys[under] || !words.IsCode(text) {
		shown = m.known.Hide(shown)
	}
	if shown != text {
		v.SetMask(shown)
	}
}

func namesTheConsent(v jsontree.Value) bool {
	switch v.Key() {
	case "_id":
		return pasted.IsID(v.Unmasked())
	case "number":
		_, isPhone := personal.PhoneNumber(v.Unmasked())
		return !isPhone && pasted.IsNumber(v.Unmasked())
	}
	return false
}

func (m *masker) maskText(text string) string {
	if !personal.MayHold(text) {
		return text
	}
	masked, ok := m.texts[text]
	if !ok {
		masked = personal.Recorded.Mask(text)
		m.texts[text] = masked
	}
	return masked
}

func (m *masker) wordsOf(key string) []string {
	if parts, ok := knownKeyWords[key]; ok {
		return parts
	}
	parts, ok := m.keyWords[key]
	if !ok {
		parts = keyWords(key)
		m.keyWords[key] = parts
	}
	return parts
}

// isTime reports whether a whole value is a time, and so no personal number.
func isTime(v jsontree.Value, at level) bool {
	m, bare := readAnyMoment(v, time.UTC)
	switch {
	case m.IsZero():
		return false
	case !bare:
		return true
	case at != elsewhere && slices.Contains(tillKeys, v.FoldedKey()):
		return true // the far end of a window can look like a phone
	case readMoment(v, time.UTC).IsZero():
		return false
	}
	// In microseconds, a time has the digits of a virtual ID or a card.
	whole, fraction, _ := strings.Cut(strings.TrimSpace(v.Unmasked()), ".")
	plain := (len(whole) == 10 || len(whole) == 13) && fraction == ""
	return plain || slices.Contains(timeKeys, v.FoldedKey()) || momentWords.HasAny(words.Split(v.Key()))
}

// maskInnerJSON masks JSON that was sent inside a string, since its keys too can mark a value as personal.
func maskInnerJSON(text string) string {
	if start := strings.TrimSpace(text); !strings.HasPrefix(start, "{") && !strings.HasPrefix(start, "[") {
		return text
	}
	inner, err := jsontree.Parse([]byte(text))
	if errors.Is(err, jsontree.ErrSyntax) {
		return text
	} else if err != nil {
		return personal.Dots // it is too large to look into
	}
	new(Rules).mask(inner, elsewhere, nil)
	if !inner.IsMasked() {
		return text
	}
	return inner.String()
}

// maskSplitNumber masks a long number that is given as a list of its groups.
func maskSplitNumber(items []jsontree.Value) {
	digits := 0
	for _, item := range items {
		length := utf8.RuneCountInString(item.Unmasked())
		if length == 0 || length > 8 || len(personal.Digits(item.Unmasked())) != length {
			return
		}
		digits += length
	}
	if digits < 9 {
		return
	}
	for _, item := range items {
		item.SetMask(personal.Dots)
	}
}

package consent

import (
	"encoding/json"
	"slices"
	"strings"
	"time"
)

// secrecy is how much of a field its key allows to be shown.
type secrecy uint8

const (
	open       secrecy = iota // only personal values inside it are masked
	identifier                // its last digits may show
	hidden
)

var (
	identifierWords = setOf("principal customer cust user userid subject email mail phone mobile msisdn contact whatsapp " +
		"aadhaar aadhar uid pan passport voter uan licence license account acct acc vpa upi dl epic rc vehicle")
	birthWords  = setOf("dob birth birthday birthdate dateofbirth born yob")
	hiddenWords = setOf("name names firstname lastname middlename fullname surname username father mother spouse guardian nominee " +
		"fname lname applicant signer signatory residence " +
		"address addresses addr street city locality pincode postcode postal zip gender age photo " +
		"ip ipaddress useragent device location latitude longitude lat lng secret token password authorization")
	hiddenKeys = []string{"otp", "signedby"}
	// In {"key": "dob", "value": …}, one of these holds what would be the key.
	labelKeys = []string{"key", "field", "name", "label", "type"}
	// A name after one of these words is not a person's.
	thingWords = setOf("event service category purpose operation action status type api app product template field org")
	// A key that ends in one of these describes the personal value without holding it.
	aboutWords = setOf("type mode method channel status verified count")
	timeWords  = setOf("at on time timestamp")
)

func secrecyOf(v Value) secrecy {
	words := splitWords(v.key)
	if len(words) == 0 {
		return open
	}
	for i, word := range words {
		words[i] = strings.TrimRight(word, "0123456789") // address1
	}
	last := words[len(words)-1]
	switch {
	case birthWords.hasAny(words), slices.Contains(hiddenKeys, fold(v.key)):
		return hidden
	case len(words) > 1 && last == "name" && thingWords[words[len(words)-2]],
		aboutWords[last] && len(v.children) == 0,
		timeWords[last] && isMoment(v):
		return open
	case hiddenWords.hasAny(words) && !identifierWords[words[0]], hiddenWords[last] && words[0] != "email", last == "agent" && words[0] == "user":
		return hidden
	case identifierWords.hasAny(words):
		return identifier
	}
	return open
}

func isMoment(v Value) bool {
	at, _ := readMoment(v, time.UTC)
	return at.Year() > 1990 && at.Year() < 2150 // a phone number would be later
}

// namesAThing tells an event's or service's name from a person's, for the key
// "name", which can hold either.
func namesAThing(text string) bool {
	words := splitWords(text)
	return kindOf(text).label != "" || slices.Contains(words, "consent") ||
		isCode(text) && (len(words) > 1 && !strings.Contains(text, "-") || acronyms[fold(text)])
}

// maskRecord returns what hides the record's personal values in other text.
func maskRecord(root *Value) *secrets {
	s := &secrets{masks: map[string]string{}, names: wordSet{}}
	for i := range root.children {
		s.byKey(&root.children[i], open, "")
	}
	s.complete()
	for i := range root.children {
		if v := &root.children[i]; v.key != "_id" && (v.key != "number" || len(v.children) > 0) {
			v.walk(s.byValue)
		}
	}
	return s
}

// MaskDetails masks an error's details, which may be JSON or plain text.
func MaskDetails(text string) string {
	details, err := parseValue([]byte(text))
	if err != nil || len(details.children) == 0 {
		return MaskText(text)
	}
	maskRecord(&details)
	return details.JSON()
}

// MaskText is the package's MaskText for text about this consent. It also hides
// what only the record shows to be personal, such as the customer's name.
func (r *Record) MaskText(text string) string { return r.quoted.hide(MaskText(text)) }

// byKey masks what stands under a personal key. list is the key of the list or
// object that v's parent is an item of.
func (s *secrets) byKey(v *Value, inherited secrecy, list string) {
	own := secrecyOf(*v)
	if fold(v.key) == "name" && inherited == open &&
		(list == "lifecycle" && namesAThing(v.text) || (list == "services" || list == "consentDataCategories") && isCode(v.text)) {
		own = open
	}
	if list == "consentDataCategories" && v.kind == kindList {
		return // the names of kinds of data, not the data
	}
	level := max(own, inherited)
	if fold(v.key) == "metadata" {
		level = hidden
	}
	if level != open && !v.IsEmpty() && len(v.children) == 0 && (v.kind != kindBool || inherited == hidden) {
		v.masked = maskWhole(v.text, level == identifier)
		if own != open || inherited == identifier {
			s.remember(*v)
		}
	}
	if v.kind == kindList {
		list = v.key
	} else if v.key != "" {
		list = ""
	}
	for i := range v.children {
		child, key := &v.children[i], v.children[i].key
		child.key = keyOf(*child, *v)
		s.byKey(child, level, list)
		child.key = key
	}
}

// keyOf is the key that a field is judged by. The value of a pair goes by the
// most personal of the pair's labels.
func keyOf(field, parent Value) string {
	key, most := field.key, open
	if key != "value" {
		return key
	}
	for _, label := range parent.all(labelKeys...) {
		if level := secrecyOf(Value{key: label.text}); level > most {
			key, most = label.text, level
		}
	}
	return key
}

func (s *secrets) byValue(v *Value) {
	v.key = MaskText(v.key)
	if v.masked != "" || v.kind != kindString && v.kind != kindNumber || isMoment(*v) {
		return
	}
	// The far end of a validity window can look like a phone or Aadhaar number.
	if at, _ := readMoment(*v, time.UTC); !at.IsZero() && slices.Contains(tillKeys, fold(v.key)) {
		return
	}
	shown := v.text
	if strings.HasPrefix(shown, "{") && json.Valid([]byte(shown)) { // JSON inside a string has keys too
		inner, _ := parseValue([]byte(shown))
		if maskRecord(&inner); inner.IsMasked() {
			shown = inner.String()
		}
	}
	if shown = s.hide(MaskText(shown)); shown != v.text {
		v.masked = shown
	}
}

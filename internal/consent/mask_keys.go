package consent

import (
	"slices"
	"strings"
	"time"

	"github.com/consentdesk/consentdesk/internal/consent/jsontree"
	"github.com/consentdesk/consentdesk/internal/consent/words"
)

// secrecy is how much of a field its key allows to be shown.
type secrecy uint8

const (
	open       secrecy = iota // only personal values inside it are masked
	identifier                // its last digits may show
	hidden
)

var (
	identifierWords = words.SetOf(
		"principal customer cust user userid subject email mail phone mobile msisdn contact whatsapp",
		"aadhaar aadhar uid vid abha pan passport voter uan licence license account acct acc vpa upi dl epic rc vehicle")
	birthWords  = words.SetOf("dob birth birthday birthdate dateofbirth born yob")
	personWords = words.SetOf(
		"name names firstname lastname middlename fullname surname fname lname",
		"father mother spouse guardian nominee applicant signer signatory")
	hiddenWords = words.SetOf(
		"username residence address addresses addr street city locality pincode postcode postal zip gender age photo",
		"ip ipaddress useragent device location latitude longitude lat lng secret token password authorization")
	hiddenKeys = []string{"otp", "signedby"}
	// In {"key": "dob", "value": …}, one of these holds what would be the key.
	labelKeys = []string{"key", "field", "name", "label", "type"}
	// A name after one of these words is not a person's.
	thingWords = words.SetOf("event service category purpose operation action status type api app product template field org")
	// A key that ends in one of these describes the personal value without holding it.
	aboutWords = words.SetOf("type mode method channel status verified count")
	timeWords  = words.SetOf("at on time timestamp")
)

func keyWords(key string) []string {
	parts := words.Split(key)
	for i, word := range parts {
		parts[i] = strings.TrimRight(word, "0123456789") // address1
	}
	return parts
}

// knownKeyWords spares every record the splitting of the keys that they all have.
var knownKeyWords = func() map[string][]string {
	known := map[string][]string{}
	for _, key := range slices.Concat(RecordKeys, DataKeys) {
		known[key] = keyWords(key)
	}
	return known
}()

// secrecyOf judges a field by its key, whose keyWords are parts.
func secrecyOf(v jsontree.Value, parts []string) secrecy {
	if len(parts) == 0 {
		return open
	}
	first, last := parts[0], parts[len(parts)-1]
	switch {
	case birthWords.HasAny(parts), slices.Contains(hiddenKeys, v.FoldedKey()):
		return hidden
	case len(parts) > 1 && last == "name" && thingWords[parts[len(parts)-2]],
		aboutWords[last] && len(v.Children()) == 0,
		timeWords[last] && !readMoment(v, time.UTC).IsZero():
		return open
	case slices.ContainsFunc(parts, isHiddenWord) && !identifierWords[first],
		isHiddenWord(last) && first != "email",
		first == "user" && last == "agent":
		return hidden
	case identifierWords.HasAny(parts):
		return identifier
	}
	return open
}

func isHiddenWord(word string) bool { return hiddenWords[word] || personWords[word] }

// namesAThing tells an event's or service's name from a person's, for the key
// "name", which can hold either.
func (r *Rules) namesAThing(text string) bool {
	parts := words.Split(text)
	compound := len(parts) > 1 && !strings.Contains(text, "-")
	return r.knows(text) ||
		slices.Contains(parts, "consent") ||
		words.IsCode(text) && (compound || words.IsAcronym(text))
}

// judgedAs returns a field with the key that decides its masking. For the value of a label
// and value pair, that is the most personal of the pair's labels.
func judgedAs(field, parent jsontree.Value) jsontree.Value {
	if field.Key() != "value" {
		return field
	}
	judged, most := field, open
	for _, label := range parent.All(labelKeys...) {
		key := label.Unmasked()
		if own := secrecyOf(jsontree.Value{}.Named(key), keyWords(key)); own > most {
			judged, most = field.Named(key), own
		}
	}
	return judged
}

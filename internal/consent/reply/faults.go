package reply

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// requiredKeys are the messages that a wordings file has always needed. Never add to
// them: a file that was written for an earlier release must still load.
var requiredKeys = strings.Fields(`
	Language Greeting About AboutNumber AboutPurpose AboutPurposeNumber
	Purpose.kyc_verification Purpose.background_verification
	Valid ValidUntil Unknown Withdrawing NotYet StartsOn Ended EndedOn
	Withdrawn WithdrawnOn Expired ExpiredOn UsedUp Cancelled Declined
	DayValid DayNotValid DayPartly DayUnknown
	RequestWaiting.withdraw MayWithdraw Others Incomplete Contact ContactOfficer
	DateAndTime Months`)

// namesCode reports whether a key gives the words for one of the business's own codes.
func namesCode(key string) bool {
	message, code, _ := strings.Cut(key, ".")
	return code != "" && (message == "Purpose" || message == "Mode")
}

// onlyNamesCodes reports whether a file gives purposes or modes, and nothing else.
func (m messages) onlyNamesCodes() bool {
	for key := range m {
		if !namesCode(key) {
			return false
		}
	}
	return len(m) > 0
}

// missing lists, as faults, the required messages that a file lacks.
func (m messages) missing() []string {
	var faults []string
	for _, key := range requiredKeys {
		if _, ok := m[key]; !ok {
			faults = append(faults, fmt.Sprintf("lacks the message %q", key))
		}
	}
	return faults
}

// faults lists what is wrong with the messages that a file has, by comparing them with
// the built-in English ones.
func (m messages) faults(english messages) []string {
	var faults []string
	seen := map[string]string{}
	for _, key := range slices.Sorted(maps.Keys(m)) {
		if fault := faultIn(key, m[key], english); fault != "" {
			faults = append(faults, fault)
		}
		if other := seen[foldKey(key)]; other != "" {
			faults = append(faults, fmt.Sprintf("has both %q and %q, which name the same thing", other, key))
		}
		seen[foldKey(key)] = key
	}
	if months := m.months(); m["Months"] != "" && (len(months) != 12 || slices.Contains(months, "")) {
		faults = append(faults, `needs twelve names in "Months", with commas between them`)
	}
	return faults
}

func faultIn(key, text string, english messages) string {
	want, known := placeholdersFor(key, english)
	switch {
	case renamedKeys[key] != "":
		return fmt.Sprintf("has both %q and its earlier key, %q", renamedKeys[key], key)
	case !known:
		return fmt.Sprintf("has the unknown message %q", key)
	case strings.TrimSpace(text) == "":
		return fmt.Sprintf("lacks the message %q", key)
	}
	have := placeholders(text)
	for _, name := range want {
		if !slices.Contains(have, name) {
			return fmt.Sprintf("lacks the placeholder {{.%s}} in %q", name, key)
		}
	}
	for _, name := range have {
		if !slices.Contains(want, name) {
			return fmt.Sprintf("has the unknown placeholder {{.%s}} in %q", name, key)
		}
	}
	if rest := placeholder.ReplaceAllString(text, ""); strings.ContainsAny(rest, "{}") {
		return fmt.Sprintf("has a stray brace in %q", key)
	}
	return ""
}

// placeholdersFor returns the placeholders that a message must have. It returns false
// for a key that no reply would use, such as one with a mistyped kind of request.
func placeholdersFor(key string, english messages) ([]string, bool) {
	if namesCode(key) {
		return nil, true
	}
	message, kind, isVariant := strings.Cut(key, ".")
	if isVariant && (!strings.HasPrefix(message, "Request") || english["RequestWaiting."+kind] == "") {
		return nil, false
	}
	return placeholders(english[message]), english[message] != ""
}

func placeholders(text string) []string {
	var names []string
	for _, match := range placeholder.FindAllStringSubmatch(text, -1) {
		names = append(names, match[1])
	}
	return names
}

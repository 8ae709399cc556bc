package consent

import (
	"slices"
	"strings"
)

// Effect is what an event did to the consent.
type Effect string

// The effects of events.
const (
	EffectOther     Effect = "other"
	EffectRegisters Effect = "registers"
	EffectStarts    Effect = "starts"
	EffectUses      Effect = "uses"
	EffectEnds      Effect = "ends"
	EffectExpires   Effect = "expires"
	// EffectMayEnd marks a name that speaks of withdrawal without being one
	// that is known, such as REVOCATION_REQUESTED.
	EffectMayEnd Effect = "may-end"
)

func (e Effect) ends() bool { return e == EffectEnds || e == EffectExpires || e == EffectMayEnd }

type eventKind struct {
	label  string
	effect Effect
}

const (
	labelWithdrawn = "Withdrawn"
	labelRejected  = "Rejected"
	labelUsedUp    = "Used up"
)

// Attestr's event names are not published, so each row lists likely spellings.
var eventKinds = func() map[string]eventKind {
	kinds := map[string]eventKind{}
	for kind, names := range map[eventKind]string{
		{"Registered", EffectRegisters}: "registered register registration created create",
		{"Activated", EffectStarts}:     "activated activate activation active granted",
		{"Renewed", EffectStarts}:       "renewed renew renewal extended",
		{"Reactivated", EffectStarts}:   "reactivated reactivate reactivation reinstated resumed",
		{"Used", EffectUses}:            "used use usage utilised utilized accessed",
		{"Processed", EffectUses}:       "processed processing",
		{"Expired", EffectExpires}:      "expired expire expiry expiration lapsed",
		{labelWithdrawn, EffectEnds}:    "revoked revoke revocation withdrawn withdraw withdrawal",
		{labelUsedUp, EffectEnds}:       "consumed exhausted",
		{labelRejected, EffectEnds}:     "rejected declined denied",
		{"Cancelled", EffectEnds}:       "cancelled canceled",
		{"Ended", EffectEnds}:           "ended terminated deactivated inactive",
		{"Suspended", EffectEnds}:       "suspended paused",
	} {
		for name := range strings.FieldsSeq(names) {
			kinds[name] = kind
		}
	}
	return kinds
}()

var (
	// Words that leave a name's meaning as it is: CONSENT_AUTO_EXPIRED.
	fillerWords     = setOf("consent event auto automatically manually user customer system validity")
	withdrawalWords = setOf("revoke revoked revocation revoking withdraw withdrew withdrawn withdrawal optout invalidated superseded voided")
	failureWords    = setOf("failed failure error rejected denied declined cancelled canceled")
)

func speaksOfEnding(words []string) bool {
	plain := strings.Join(slices.DeleteFunc(slices.Clone(words), func(word string) bool { return fillerWords[word] }), " ")
	optedOut := strings.Contains(plain, "opt out") || strings.Contains(plain, "opted out")
	return !failureWords.hasAny(words) && (withdrawalWords.hasAny(words) || optedOut || plain == "deleted")
}

// kindOf recognises an event's name, or returns the zero kind.
func kindOf(name string) eventKind {
	if kind, ok := eventKinds[fold(name)]; ok {
		return kind
	}
	words := splitWords(name)
	if by := slices.Index(words, "by"); by > 0 {
		words = words[:by]
	}
	words = slices.DeleteFunc(words, func(word string) bool { return fillerWords[word] })
	return eventKinds[strings.Join(words, "")]
}

// kindOf also knows the taught status words, and is wary of names that it does
// not know: it lets them cast doubt on a consent, but never start one.
func (r *Rules) kindOf(name string) (kind eventKind, known bool) {
	if kind := kindOf(name); kind.label != "" {
		return kind, true
	}
	words := splitWords(name)
	kind = eventKind{label: Readable(name), effect: EffectOther}
	taught := r.taught[fold(name)]
	switch {
	case taught == meansActive:
		kind.effect = EffectStarts
	case taught == meansEnded:
		kind.effect = EffectEnds
	case len(words) > 6 || failureWords.hasAny(words):
	case speaksOfEnding(words):
		kind.effect = EffectMayEnd
	case slices.Contains(words, "used"):
		kind.effect = EffectUses
	}
	return kind, taught != meansUnknown
}

package consent

import (
	"cmp"
	"slices"
	"strings"

	"github.com/consentdesk/consentdesk/internal/consent/words"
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
	EffectErases    Effect = "erases" // the data that was gathered under it
	// EffectMayEnd marks an unrecognised name that mentions a withdrawal, such as
	// REVOCATION_REQUESTED.
	EffectMayEnd Effect = "may-end"
)

func (e Effect) ends() bool { return e == EffectEnds || e == EffectExpires || e == EffectMayEnd }

type eventKind struct {
	label  string
	effect Effect
}

// The labels of the ways in which a consent can end.
const (
	LabelWithdrawn = "Withdrawn"
	LabelExpired   = "Expired"
	LabelUsedUp    = "Used up"
	LabelRejected  = "Rejected"
	LabelCancelled = "Cancelled"
	labelEnded     = "Ended"
)

const (
	labelActivated   = "Activated"
	labelReactivated = "Reactivated"
	labelUsed        = "Used"
	labelRenewed     = "Renewed"
	labelProcessed   = "Processed"
	labelSuspended   = "Suspended"
)

// Attestr's event names are not published, so each row lists likely spellings.
var eventKinds = byWord(map[eventKind]string{
	{"Registered", EffectRegisters}:  "registered register registration created create",
	{labelActivated, EffectStarts}:   "activated activate activation active granted",
	{labelRenewed, EffectStarts}:     "renewed renew renewal extended",
	{labelReactivated, EffectStarts}: "reactivated reactivate reactivation reinstated resumed",
	{labelUsed, EffectUses}:          "used use usage utilised utilized accessed",
	{labelProcessed, EffectUses}:     "processed processing",
	{LabelExpired, EffectExpires}:    "expired expire expiry expiration lapsed",
	{LabelWithdrawn, EffectEnds}:     "revoked revoke revocation withdrawn withdraw withdrawal",
	{LabelUsedUp, EffectEnds}:        "consumed exhausted",
	{LabelRejected, EffectEnds}:      "rejected declined denied",
	{LabelCancelled, EffectEnds}:     "cancelled canceled",
	{labelEnded, EffectEnds}:         "ended terminated deactivated inactive",
	{labelSuspended, EffectEnds}:     "suspended paused",
})

var (
	withdrawalWords = words.SetOf(
		"revoke revoked revocation revoking withdraw withdrew withdrawn withdrawal optout invalidated superseded voided")
	failureWords = words.SetOf(
		"fail failed failure error errored unsuccessful rejected denied declined refused blocked",
		"cancelled canceled aborted timeout timed timedout")
)

func speaksOfEnding(name []string) bool {
	plain := strings.Join(withoutFillers(name), " ")
	optedOut := strings.Contains(plain, "opt out") || strings.Contains(plain, "opted out")
	return !failureWords.HasAny(name) && (withdrawalWords.HasAny(name) || optedOut || plain == "deleted")
}

// kindOf recognises a built-in or a taught name, or returns the zero kind. A taught
// meaning never undoes a built-in ending.
func (r *Rules) kindOf(name string) eventKind {
	builtIn, taught := lookUp(eventKinds, name), lookUp(r.events, name)
	if builtIn.effect == EffectStarts && hasAnotherSubject(name) {
		builtIn = eventKind{}
	}
	switch {
	case builtIn.effect.ends() && taught.label != LabelWithdrawn:
		return builtIn
	case taught.effect != "" && (taught.effect != EffectStarts || builtIn.effect != EffectStarts):
		return taught
	}
	return cmp.Or(builtIn, statusKinds[lookUp(r.statuses, name)])
}

var otherSubjects = words.SetOf("user customer system")

// hasAnotherSubject is true of USER_ACTIVATED, which may be about the user's account, and
// not of ACTIVATED_BY_USER or USER_CONSENT_ACTIVATED.
func hasAnotherSubject(name string) bool {
	parts := words.Split(name)
	if by := slices.Index(parts, "by"); by > 0 {
		parts = parts[:by]
	}
	return otherSubjects.HasAny(parts) && !slices.Contains(parts, "consent")
}

// statusKinds lets a taught status word count as an event's name too. A word for "pending" does
// not, since as an event it may have put the consent on hold.
var statusKinds = map[statusMeaning]eventKind{
	meansActive:  taughtKinds["start"],
	meansEnded:   taughtKinds["end"],
	meansExpired: {LabelExpired, EffectExpires},
}

func (r *Rules) knows(name string) bool { return r.kindOf(name).effect != "" }

// suspectedEffect is for a name that is not known. Such a name may cast doubt on a
// consent, but never starts one.
func suspectedEffect(name string) Effect {
	switch parts := words.Split(name); {
	case len(parts) > 6 || failureWords.HasAny(parts):
	case speaksOfErasure(parts):
		return EffectErases
	case speaksOfEnding(parts):
		return EffectMayEnd
	case slices.Contains(parts, "used"), slices.Contains(parts, "accessed"):
		return EffectUses
	}
	return EffectOther
}

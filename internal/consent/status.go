package consent

import (
	"strings"

	"github.com/consentdesk/consentdesk/internal/consent/words"
)

// statusMeaning is what a status word says about a consent.
type statusMeaning string

const (
	meansUnknown statusMeaning = ""
	meansActive  statusMeaning = "active"
	meansEnded   statusMeaning = "ended"
	meansExpired statusMeaning = "expired" // it ran to its end
	meansPending statusMeaning = "pending"
)

func (m statusMeaning) ends() bool { return m == meansEnded || m == meansExpired }

// Only EXPIRED has been seen from Attestr. A wrong "active" is the costly
// mistake, so only one word means active.
var statusWords = byWord(map[statusMeaning]string{
	meansActive:  "active",
	meansEnded:   "revoked withdrawn consumed exhausted rejected declined denied cancelled canceled terminated inactive",
	meansExpired: "expired lapsed",
	meansPending: "pending",
})

// meaningOf returns what a status means. The only prefix allowed before a word for active is
// CONSENT, since USER_ACTIVE may say nothing about the consent.
func (r *Rules) meaningOf(status string) statusMeaning {
	folded := words.Fold(status)
	for _, table := range []map[string]statusMeaning{r.statuses, statusWords} {
		m := lookUp(table, status)
		plain := table[folded] == m || table[strings.TrimPrefix(folded, "consent")] == m
		if m != meansUnknown && (m != meansActive || plain) {
			return m
		}
	}
	return meansUnknown
}

func (r *Record) readStatus() {
	status := r.Root.Get("status")
	r.Status = words.Shorten(status.String())
	r.meaning = r.rules.meaningOf(status.Unmasked())
	for _, other := range r.Root.Children() {
		if other.Key() == "status" && other.Unmasked() != status.Unmasked() {
			r.Status = words.Shorten(other.String() + " and " + status.String())
			r.meaning = meansUnknown
		}
	}
}

// StatusEnded reports whether Attestr's status says that the consent has ended.
func (r *Record) StatusEnded() bool { return r.meaning.ends() }

// StatusPending reports whether Attestr's status says that the consent has not begun.
func (r *Record) StatusPending() bool { return r.meaning == meansPending }

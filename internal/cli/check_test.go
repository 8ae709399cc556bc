package cli_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
)

const (
	durationOnly = "CX3sMp_00000000023"
	otherWords   = "CX3sMp_00000000024"
)

// filledIn takes a setting from the output of check, and puts meanings in place of its question marks.
func filledIn(out portaltest.Text, setting string, meanings ...string) string {
	line := out.Match(`(?m)^` + setting + `=.*$`)
	for _, meaning := range meanings {
		line = strings.Replace(line, "?", meaning, 1)
	}
	return line
}

func TestWhatCheckPrintsTeachesThePortal(t *testing.T) {
	t.Parallel()
	p := portaltest.New(t)
	out := p.Run("check", durationOnly).Has("Verdict: unknown", "from, till, days, purpose, notice, customer, none", "data.consentPrincipalUserId=customer")
	p.Set(filledIn(out, "CONSENTDESK_FIELD_MEANINGS"))
	p.Refuse("check", durationOnly).Has("CONSENTDESK_FIELD_MEANINGS is wrong", "data.consentDurationDays=?")
	p.Set(filledIn(out, "CONSENTDESK_FIELD_MEANINGS", "days"))

	out = p.Run("check", otherWords).Has("=CONSENT_CLOSED=?,DATA_FETCHED=?\n", "=data.consentDurationDays=days,metadata.noticeUrl=?\n")
	out.Lacks("lender.example", "198.51", "cust-5524", "APP-209124")
	p.Set(filledIn(out, "CONSENTDESK_EVENT_MEANINGS", "withdrawal", "use"), filledIn(out, "CONSENTDESK_FIELD_MEANINGS", "notice"))
	p.Run("check", otherWords).Has("Not recognised:\n  nothing").Lacks("_MEANINGS")
	p.Run("check", durationOnly).Has("Verdict: not-valid", "Not recognised:\n  nothing")
}

func TestTeachingAwayAnEndingStopsTheStart(t *testing.T) {
	t.Parallel()
	portaltest.New(t, "CONSENTDESK_EVENT_MEANINGS=REVOKED=none").Refuse("serve").Has("CONSENTDESK_EVENT_MEANINGS", "REVOKED=none")
}

func TestStatusKeepsAWordUntilItIsTaught(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c := p.SignIn("admin")
	unrecognised := func() portaltest.Text { return c.Get("/status").Is(http.StatusOK).In("#unrecognised") }
	unrecognised().Has("knows every word")
	c.Get("/consents/" + otherWords).Is(http.StatusOK)
	p.Run("check", durationOnly)
	unrecognised().Has("CONSENT_CLOSED", "CONSENTDESK_EVENT_MEANINGS", "data.consentDurationDays", "CONSENTDESK_FIELD_MEANINGS")

	p.Restart("CONSENTDESK_EVENT_MEANINGS=CLOSED=withdrawal", "CONSENTDESK_FIELD_MEANINGS=data.consentDurationDays=days")
	c = p.SignIn("admin")
	unrecognised().Has("DATA_FETCHED", "metadata.noticeUrl").Lacks("CONSENT_CLOSED", "consentDurationDays")
}

package cli_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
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
	out := p.Run("check", durationOnly).Has("Verdict: unknown", "from, till, days, months, purpose, notice, customer, none", "data.consentPrincipalUserId=customer")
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

func TestCheckPrintsThePeriodsAndWhatToTeach(t *testing.T) {
	t.Parallel()
	p := portaltest.New(t)
	p.Run("check", "CX3sMp_00000000027").Has(
		"Until 1 Feb 2026 09:30 IST\n    Not valid.", "1 Feb 2026 09:30 IST to 1 Mar 2026 10:30 IST\n    Valid.",
		"1 Mar 2026 10:30 IST to 1 Jun 2026 10:30 IST\n    Unknown.", "“FROZEN”", "From 1 Jan 2099", "=FROZEN=?,UNFROZEN=?")
	p.Run("check", durationOnly).Has("as days, it ends the consent on 2 May 2026", "as months, it ends the consent on 1 Aug 2033")

	p.Put(strings.ReplaceAll(samples.Record(1, "ACTIVE", samples.Far, "OPENED"), `"event"`, `"what"`))
	p.Run("check", samples.ID(1)).Has("finds them under any key", "CONSENTDESK_EVENT_MEANINGS=OPENED=?")
	p.Set("CONSENTDESK_EVENT_MEANINGS=OPENED=start,USED=none")
	p.Run("check", samples.ID(1)).Has("Not recognised:\n  nothing", "override a built-in meaning", "USED=none", "as a use")
}

func TestACommandGoesByThePortalsMeaningsUnlessItHasItsOwn(t *testing.T) {
	t.Parallel()
	const warning = "other meanings than the portal"
	p := portaltest.Start(t, "CONSENTDESK_FIELD_MEANINGS=data.consentDurationDays=days")
	for setting, want := range map[string]struct {
		verdict string
		warns   bool
	}{
		"":                                {",not-valid,", false},
		"DATA.consentDurationDays = days": {",not-valid,", false},
		"data.consentDurationDays=none":   {",valid,", true},
	} {
		p.Set("CONSENTDESK_FIELD_MEANINGS=" + setting)
		result := p.Try(durationOnly, "bulk", "-")
		result.Out.Has(want.verdict)
		portaltest.Equal(t, "the warning with "+setting, strings.Contains(result.Err.String(), warning), want.warns)
	}
}

func TestCommandsRefuseAnAnswerPastALimitAndPassNoEscapeCodes(t *testing.T) {
	t.Parallel()
	p := portaltest.New(t)
	p.Put(`{"_id":"` + samples.ID(1) + `","status":"ACTIVE","lifecycle":[` + strings.Repeat("{},", 100_000) + `{}]}`)
	p.Refuse("check", samples.ID(1)).Has("limit of 100,000 events")
	p.Put(`{"_id":"` + samples.ID(2) + `","number":"1\u001b[2J","status":"A\u001b[2J"}`)
	p.Try(samples.ID(2), "bulk", "-").Out.Has("[2J").Lacks("\x1b")
	p.Run("check", samples.ID(2)).Lacks("\x1b")
}

func TestStatusListsTheOverriddenMeanings(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t, "CONSENTDESK_EVENT_MEANINGS=USED=none,CLOSED=end", "CONSENTDESK_FIELD_MEANINGS=lifecycle.validTill=none")
	p.SignIn("admin").Get("/status").Is(http.StatusOK).In("#overrides").
		Has("USED=none", "as a use", "lifecycle.validTill=none", "as an end").Lacks("CLOSED")
}

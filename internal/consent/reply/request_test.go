package reply_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/consent/reply"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

func TestAReplyGivesEachKindOfRequestWithItsOutcome(t *testing.T) {
	t.Parallel()
	ended := time.Date(2026, 12, 9, 20, 0, 0, 0, time.UTC) // 10 December in India
	english := load(t, "").All()[0]
	for want, r := range map[string]reply.Request{
		"We have received your request to correct your personal data.":                          {Kind: "correct"},
		"We have received your request.":                                                        {Kind: "nominate"},
		"You asked us to delete your personal data. We refused that request on 10 Dec 2026.":    {Kind: "erase", Outcome: "refused", EndedAt: ended},
		"You asked us to withdraw it. That request was cancelled on 10 Dec 2026.":               {Kind: "withdraw", Outcome: "cancelled", EndedAt: ended},
		"You made a complaint to us. We resolved that complaint on 10 Dec 2026.":                {Kind: "complaint", Outcome: "done", EndedAt: ended},
		"You asked us for a copy of your personal data. We closed that request on 10 Dec 2026.": {Kind: "access", EndedAt: ended},
		"You made a request to us. We completed that request on 10 Dec 2026.":                   {Kind: "nominate", Outcome: "done", EndedAt: ended},
	} {
		r.Reference = "RQ-7K3-M9X"
		portaltest.Equal(t, r.Kind, english.Request(r, ist), want+" Your reference is RQ-7K3-M9X.")
	}
}

func TestNoTwoKindsOrOutcomesReadAlikeInAnyLanguage(t *testing.T) {
	t.Parallel()
	for _, in := range load(t, "").All() {
		seen := map[string]bool{}
		for _, kind := range []string{"withdraw", "complaint", "erase", "correct", "access", "other"} {
			seen[in.Request(reply.Request{Kind: kind}, ist)] = true
			for _, outcome := range []string{"done", "refused", "cancelled", ""} {
				seen[in.Request(reply.Request{Kind: kind, Outcome: outcome, EndedAt: today.Now}, ist)] = true
			}
		}
		portaltest.Equal(t, "different wordings in "+in.Tag, len(seen), 6*5)
	}
}

func TestAStoppedConsentIsNeverCalledValid(t *testing.T) {
	t.Parallel()
	languages := load(t, "")
	early := consent.Circumstances{Now: time.Date(2026, 1, 1, 0, 0, 0, 0, ist)}
	for name, raw := range samples.Folder(t, "records") {
		for _, c := range []consent.Circumstances{today, early} {
			s := reply.State(read(t, raw), c, c.Now.Add(-12*time.Hour))
			s.Stopped = true
			got := portaltest.TextOf(t, write(languages, "en", s)).Lacks("is valid", "it was valid.", "at any time", "starts on", " yet", "You asked")
			if strings.Contains(got.String(), "no longer valid") == strings.Contains(got.String(), "will not use your data") {
				t.Errorf("%s must be either ended or stopped: %q", name, got)
			}
		}
	}
}

func TestAStoppedConsentWasValidOnlyBeforeTheCustomerAsked(t *testing.T) {
	t.Parallel()
	languages, active := load(t, ""), read(t, samples.File(t, "records/active.json"))
	for day, said := range map[int]bool{9: true, 10: false, 11: false} {
		s := reply.State(active, today, time.Date(2026, 12, day, 0, 0, 0, 0, ist))
		s.Stopped = true
		s.Requests = []reply.Request{{Kind: "withdraw", ReceivedAt: time.Date(2026, 12, 10, 15, 0, 0, 0, ist)}}
		portaltest.Equal(t, fmt.Sprint("valid on day ", day), strings.Contains(write(languages, "en", s), "it was valid"), said)
	}
}

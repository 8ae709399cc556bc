package reply_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/consentdesk/consentdesk/internal/consent/reply"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
)

func TestALetterHasAnEntryForEachConsentAndSaysSharedSentencesOnce(t *testing.T) {
	t.Parallel()
	consents := make([]reply.Statement, 5)
	for i, status := range []string{"ACTIVE", "REVOKED", "ACTIVE", "ACTIVE", "ACTIVE"} {
		data := fmt.Sprintf(`"consentPurpose":"credit_check","consentTimestamp":"2026-01-1%d","consentValidTill":"2098-03-31"`, i)
		consents[i] = invented(t, i+1, status, data)
		consents[i].Requests = []reply.Request{{Reference: "RQ-222-222", Kind: "access"}}
	}
	for i := 3; i < 5; i++ {
		consents[i].Stopped = true
		consents[i].Requests = append(consents[i].Requests, reply.Request{Reference: "RQ-111-111", Kind: "withdraw"})
	}
	languages := load(t, "")
	portaltest.Equal(t, "the letter", languages.Write(languages.All()[0], ist, reply.AllKnown, consents...), `Hello,

This is about your consents.

1. Consent for credit check (number 5000-000001-0001). You agreed on 10 Jan 2026. It is valid until 31 Mar 2098.

2. Consent for credit check (number 5000-000002-0001). You agreed on 11 Jan 2026. It was withdrawn.

3. Consent for credit check (number 5000-000003-0001). You agreed on 12 Jan 2026. It is valid until 31 Mar 2098.

4. Consent for credit check (number 5000-000004-0001). You agreed on 13 Jan 2026.

5. Consent for credit check (number 5000-000005-0001). You agreed on 14 Jan 2026.

For each of consents 1 and 3: You can withdraw it at any time.

For each of consents 4 and 5: We have put a stop on it, and will not use your data under it. `+
		`We have received your request to withdraw it, and have passed it on. Your reference is RQ-111-111.

We have received your request for a copy of your personal data. Your reference is RQ-222-222.

These are the consents that we have checked. You may have given us others.

For any question about your personal data, please contact dpo@example.com`)
}

func TestAnOutageIsExplainedOnceInEveryLanguage(t *testing.T) {
	t.Parallel()
	languages := load(t, "")
	for _, in := range languages.All() {
		got := write(languages, in.Tag, reply.Unconfirmed("5000-000001-0001"), reply.Unconfirmed("5000-000002-0001"), reply.Unconfirmed(""))
		messages := wording(t, in.Tag)
		portaltest.TextOf(t, got).Has("5000-000001-0001", "5000-000002-0001", "\n3. "+messages["Entry"], messages["ForAll"])
		portaltest.Equal(t, "explanations in "+in.Tag, strings.Count(got, messages["Unknown"]), 1)
	}
}

func TestAFactThatAllConsentsShareIsSaidOnce(t *testing.T) {
	t.Parallel()
	const data = `"consentTimestamp":"2026-01-10","consentMode":"ivr"`
	got := write(load(t, ""), "en", invented(t, 1, "ACTIVE", data), invented(t, 2, "EXPIRED", data))
	portaltest.TextOf(t, got).Has(
		"0001. It is valid, and no end date is recorded. You can withdraw it at any time.\n\n2. Consent number 5000-000002-0001. It expired.\n",
		"\nFor each of these consents: You agreed on 10 Jan 2026 on an automated phone call.\n")
}

package reply_test

import (
	"fmt"
	"strings"
	"testing"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/consent/reply"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

var (
	ist   = time.FixedZone("IST", 5*3600+1800)
	today = consent.Circumstances{Now: time.Date(2026, 12, 21, 12, 0, 0, 0, ist)}
)

func read(t *testing.T, raw []byte) *consent.Record {
	t.Helper()
	rules, err := consent.NewRules(ist, "")
	if err != nil {
		t.Fatal(err)
	}
	record, err := rules.Read(raw)
	if err != nil {
		t.Fatal(err)
	}
	return record
}

func statement(t *testing.T, sample string) reply.Statement {
	t.Helper()
	return reply.State(read(t, samples.File(t, "records/"+sample+".json")), today, time.Time{})
}

func load(t *testing.T, dir string) *reply.Languages {
	t.Helper()
	languages, err := reply.Load(dir, "dpo@example.com")
	if err != nil {
		t.Fatal(err)
	}
	return languages
}

func TestAWholeReply(t *testing.T) {
	t.Parallel()
	languages := load(t, "")
	want := "Hello,\n\nThis is about your consent for KYC verification (number 4417-209184-5502). It is no longer valid. " +
		"It was withdrawn on 4 Mar 2026 at 14:03 IST.\n\nFor any question about your personal data, please contact dpo@example.com"
	if got := languages.Write(languages.All()[0], reply.OneConsent, statement(t, "withdrawn")); got != want {
		t.Errorf("got %q", got)
	}
}

func TestAReplySaysWhatTheRecordDoes(t *testing.T) {
	t.Parallel()
	active := read(t, samples.File(t, "records/active.json"))
	withdrawn := read(t, samples.File(t, "records/withdrawn.json"))
	early := consent.Circumstances{Now: time.Date(2026, 1, 1, 0, 0, 0, 0, ist)}
	asked := statement(t, "active")
	asked.Requests, asked.Stopped = []reply.Request{{Reference: "RQ-7K3-M9X", Kind: "withdraw"}}, true

	languages := load(t, "")
	for want, s := range map[string]reply.Statement{
		"It expired on 1 Mar 2026 at 11:30 IST.\n":                            statement(t, "ran-out-then-withdrawn"),
		"It is valid until 31 Mar 2098. You can":                              statement(t, "failed-use"),
		"consent for premium reminders (":                                     statement(t, "numbers-and-names"),
		"It is no longer valid. It expired.\n":                                statement(t, "published"),
		"We cannot confirm its state":                                         statement(t, "data-erased"),
		"It starts on 1 Feb 2026 at 09:30 IST.":                               reply.State(active, early, time.Time{}),
		"On 4 Mar 2026 it was valid for part of":                              reply.State(withdrawn, today, time.Date(2026, 3, 4, 0, 0, 0, 0, ist)),
		"are waiting for confirmation.\n":                                     reply.State(active, consent.Circumstances{Now: today.Now, WithdrawalAt: today.Now}, time.Time{}),
		"5501). We cannot confirm":                                            reply.State(active, consent.Circumstances{Now: today.Now, StoredAt: today.Now}, time.Time{}),
		"a consent that you gave us. We cannot":                               reply.Unconfirmed(""),
		"withdraw it, and have passed it on. Your reference is RQ-7K3-M9X.\n": asked,
	} {
		if got := languages.Write(languages.All()[0], reply.OneConsent, s); !strings.Contains(got, want) {
			t.Errorf("%q lacks %q", got, want)
		}
	}
}

func TestAReplyOnSeveralSaysThatThereMayBeMore(t *testing.T) {
	t.Parallel()
	languages := load(t, "")
	got := languages.Write(languages.All()[0], reply.AllKnown, statement(t, "active"), statement(t, "withdrawn"))
	if strings.Count(got, "\n\nThis is about") != 2 || !strings.Contains(got, "You may have given us others.") {
		t.Errorf("got %q", got)
	}
}

func TestEverySampleHasAReplyInEveryLanguage(t *testing.T) {
	t.Parallel()
	scripts := map[string]*unicode.RangeTable{
		"en": unicode.Latin, "hi": unicode.Devanagari, "bn": unicode.Bengali, "mr": unicode.Devanagari, "te": unicode.Telugu,
		"ta": unicode.Tamil, "gu": unicode.Gujarati, "kn": unicode.Kannada, "ml": unicode.Malayalam,
	}
	untranslated := strings.NewReplacer("KYC", "", "IST", "", "dpo@example.com", "", "premium reminders", "")
	languages := load(t, "")
	if len(languages.All()) != len(scripts) {
		t.Fatalf("there are %d languages", len(languages.All()))
	}
	for _, in := range languages.All() {
		if in.Unreviewed == (in.Tag == reply.English) {
			t.Errorf("%s: Unreviewed is %t", in.Tag, in.Unreviewed)
		}
		foreign := func(r rune) bool { return unicode.IsLetter(r) && !unicode.Is(scripts[in.Tag], r) }
		for name, raw := range samples.Folder(t, "records") {
			record := read(t, raw)
			got := languages.Write(in, reply.OneOfSeveral, reply.State(record, today, time.Date(2026, 3, 4, 0, 0, 0, 0, ist)))
			leaks := strings.Contains(got, "CX") || strings.ContainsAny(got, "•_{}<")
			if leaks || !utf8.ValidString(got) || strings.ContainsFunc(untranslated.Replace(got), foreign) {
				t.Errorf("%s in %s: %q", name, in.Tag, got)
			}
			march := strings.Split(wording(t, in.Tag)["Months"], ", ")[2]
			if !strings.Contains(got, record.Number) || !strings.Contains(got, fmt.Sprintf("4 %s 2026", march)) {
				t.Errorf("%s in %s lacks its number or the day: %q", name, in.Tag, got)
			}
		}
	}
}

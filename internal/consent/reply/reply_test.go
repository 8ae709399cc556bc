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

// invented returns the statement of a record with a status, and with the given fields as its data.
func invented(t *testing.T, n int, status, data string) reply.Statement {
	t.Helper()
	raw := fmt.Appendf(nil, `{"number":"5000-%06d-0001","status":%q,"created":1769918400000,"data":{%s}}`, n, status, data)
	return reply.State(read(t, raw), today, time.Time{})
}

// write returns the reply in one of the languages.
func write(languages *reply.Languages, tag string, statements ...reply.Statement) string {
	in, _ := languages.Find(tag)
	return languages.Write(in, ist, reply.OneConsent, statements...)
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
	want := "Hello,\n\nThis is about your consent for KYC verification (number 4417-209184-5502). " +
		"You agreed on 1 Feb 2026 by mobile OTP. It is no longer valid. It was withdrawn on 4 Mar 2026 at 14:03 IST.\n\nFor any question about your personal data, please contact dpo@example.com"
	if got := languages.Write(languages.All()[0], ist, reply.OneConsent, statement(t, "withdrawn")); got != want {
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
		"mobile OTP. We cannot confirm":                                       reply.State(active, consent.Circumstances{Now: today.Now, StoredAt: today.Now}, time.Time{}),
		"a consent that you gave us. We cannot":                               reply.Unconfirmed(""),
		"withdraw it, and have passed it on. Your reference is RQ-7K3-M9X.\n": asked,
	} {
		if got := languages.Write(languages.All()[0], ist, reply.OneConsent, s); !strings.Contains(got, want) {
			t.Errorf("%q lacks %q", got, want)
		}
	}
}

func TestAReplySaysWhenAndHowTheCustomerAgreed(t *testing.T) {
	t.Parallel()
	const given = `"consentTimestamp":"2026-01-09T20:00:00Z"` // 10 January in India
	english := load(t, "").All()[0]
	for _, tc := range []struct{ status, data, want string }{
		{"ACTIVE", given + `,"consentMode":"mobile_otp"`, "You agreed on 10 Jan 2026 by mobile OTP."},
		{"REVOKED", given + `,"consentMode":"PHYSICAL_FORM"`, "You agreed on 10 Jan 2026 on a paper form."},
		{"EXPIRED", `"consentTimestamp":"2026-01-10"`, "You agreed on 10 Jan 2026."},
		{"ACTIVE", given + `,"consentMode":"video_kyc"`, "You agreed on 10 Jan 2026 (method: video KYC)."},
		{"ACTIVE", given + `,"consentMode":"OTP to 9000004321"`, "You agreed on 10 Jan 2026."},
		{"ACTIVE", given + `,"consentMode":7`, "You agreed on 10 Jan 2026."},
		{"ACTIVE", `"consentTimestamp":"last week","consentMode":"checkbox"`, "You agreed by ticking a box."},
		{"ACTIVE", ``, "We recorded it on 1 Feb 2026."},
		{"ACTIVE", `"consentTimestamp":"2030-01-01T00:00:00Z"`, ""},
		{"PENDING", given, ""},
		{"DECLINED", given, ""},
		{"AWAITING_OTP", given, ""},
	} {
		if got := english.Agreement(invented(t, 1, tc.status, tc.data)); got != tc.want {
			t.Errorf("%s with %s: got %q, want %q", tc.status, tc.data, got, tc.want)
		}
	}
}

func TestSharingIsDeniedOnlyIfEveryOperationIsRecognised(t *testing.T) {
	t.Parallel()
	for operations, want := range map[string]reply.Sharing{
		`["VERIFY","SHARE"]`:    reply.SharingIncluded,
		`["DISCLOSE","share"]`:  reply.SharingIncluded,
		`"VERIFY, SHARE"`:       reply.SharingIncluded,
		`["VERIFY","STORE"]`:    reply.SharingNotIncluded,
		`["VERIFY","DISCLOSE"]`: reply.SharingUnclear,
		`["NO_SHARE"]`:          reply.SharingUnclear,
		`[{"name":"SHARE"}]`:    reply.SharingUnclear,
		`{"SHARE":false}`:       reply.SharingUnclear,
		`[]`:                    reply.SharingUnclear,
		`null`:                  reply.SharingUnclear,
	} {
		if got := reply.SharingIn(read(t, []byte(`{"data":{"consentOperations":`+operations+`}}`))); got != want {
			t.Errorf("%s: got %d, want %d", operations, got, want)
		}
	}
}

func TestEverySampleHasAReplyInEveryLanguage(t *testing.T) {
	t.Parallel()
	scripts := map[string]*unicode.RangeTable{
		"en": unicode.Latin, "hi": unicode.Devanagari, "bn": unicode.Bengali, "mr": unicode.Devanagari, "te": unicode.Telugu,
		"ta": unicode.Tamil, "gu": unicode.Gujarati, "kn": unicode.Kannada, "ml": unicode.Malayalam,
	}
	untranslated := strings.NewReplacer("KYC", "", "OTP", "", "IST", "", "dpo@example.com", "", "premium reminders", "")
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
			got := languages.Write(in, ist, reply.OneOfSeveral, reply.State(record, today, time.Date(2026, 3, 4, 0, 0, 0, 0, ist)))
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

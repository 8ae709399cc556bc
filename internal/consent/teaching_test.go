package consent_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

func teach(events, fields string) (*consent.Rules, error) {
	return consent.Teaching{Events: events, Fields: fields}.Rules(ist)
}

func readTaught(t failer, events, fields, raw string) *consent.Record {
	return readWith(t, consent.Teaching{Events: events, Fields: fields}, raw)
}

func readWith(t failer, teaching consent.Teaching, raw string) *consent.Record {
	r, err := teaching.Rules(ist)
	if err != nil {
		t.Fatalf("%v", err)
	}
	record, err := r.Read([]byte(raw))
	if err != nil {
		t.Fatalf("%v in %s", err, raw)
	}
	return record
}

const started = `"consentValidFrom":"2026-02-01T04:00:00Z",`

func TestWhatCouldBeAnEndMakesItUnknownUntilTaught(t *testing.T) {
	t.Parallel()
	for data, path := range map[string]string{
		`"consentDurationDays":90`:                        "consentDurationDays",
		`"consentValidTill":null,"validity_months":"6"`:   "validity_months",
		`"ttl":7776000`:                                   "ttl",
		`"expiresIn":3600`:                                "expiresIn",
		`"validFor":30`:                                   "validFor",
		`"span":"P90D"`:                                   "span",
		`"keep":"6 months"`:                               "keep",
		`"plan":"ONE_YEAR"`:                               "plan",
		`"tenure":"annual"`:                               "tenure",
		`"expiryDay":"01/05/2026"`:                        "expiryDay",
		`"consentExpiry":"next year"`:                     "consentExpiry",
		`"isExpired":true`:                                "isExpired",
		`"limit":{"amount":3,"unit":"MONTHS"}`:            "limit.unit",
		`"period":{"since":"2026-02-01","upto":20260501}`: "period.upto",
		`"cutoff":"2026-05-01T00:00:00Z"`:                 "cutoff",
		`"cutoff":1777593600`:                             "cutoff",
		`"cutoff":{"$date":1777593600000}`:                "cutoff",
		`"cutoff":"1 May 2026"`:                           "cutoff",
		`"cutoff":"05/01/2026"`:                           "cutoff",
		`"window":["2026-02-01","2026-05-01"]`:            "window",
		`"endsAt":"2026-02-01T05:00:00Z"`:                 "endsAt",
		`"services":[{"options":{"validityDays":30}}]`:    "services.options.validityDays",
	} {
		path = "data." + path
		raw := recordOf("ACTIVE", started+data)
		record := read(t, raw)
		if got := record.Verdict(today); got.Answer != consent.Unknown || !strings.Contains(got.Reason.String(), "“"+path+"”") {
			t.Errorf("%s: %v", data, got)
		}
		if got := fmt.Sprint(record.Unrecognised()); !strings.Contains(got, path+" false "+consent.FieldSetting) {
			t.Errorf("%s: the field is not among %s", data, got)
		}
		if got := readTaught(t, "", path+"=none", raw).Verdict(today); got.Answer != consent.Valid {
			t.Errorf("%s, taught as none: %v", data, got)
		}
		if got := read(t, recordOf("ACTIVE", window+","+data)).Verdict(today); got.Answer != consent.Valid {
			t.Errorf("%s, beside a known end: %v", data, got)
		}
	}
}

func TestWhatCannotBeAnEndCausesNoDoubt(t *testing.T) {
	t.Parallel()
	for _, data := range []string{
		`"maxUses":5`, `"attemptCount":2,"version":3`, `"maxUsesPerDay":5`, `"validity":{"maxUses":3}`, `"amountUpto":50000`,
		`"signedAt":"2026-02-01T04:05:00Z"`, `"signedOn":"2026-02-01"`, `"signedOn":"01/02/2026"`, `"otpExpiresAt":"2026-02-01T04:10:00Z"`,
		`"dob":"1990-05-01","ageYears":36`, `"noticeDate":"2025-11-01"`, `"reviewOn":"2030-01-01"`, `"orderId":1780000000`,
		`"consentReferenceId":"1780000000"`, `"consentPurposeDesc":"For 90 days"`, `"expiry":"never"`, `"durationDays":null`,
		`"endUserId":"42","frontEnd":"web"`, `"autoExpire":true`, `"termsVersion":"v3"`, `"mobile":9000004321`, `"branch":"Friday Market"`,
		`"collectedThrough":"branch"`, `"appVersion":"2.10.2026"`, `"year":2026`, `"priority":"P1"`,
	} {
		if got := read(t, recordOf("ACTIVE", started+data)).Verdict(today); got.Answer != consent.Valid {
			t.Errorf("%s: %v", data, got)
		}
	}
	elsewhere := `{"status":"ACTIVE","created":1769918400000,"firstSeenAt":1769918900000,"tookMs":12,"metadata":{"sessionMinutes":30}}`
	if got := read(t, elsewhere).Verdict(today); got.Answer != consent.Valid {
		t.Errorf("outside data: %v", got)
	}
}

func TestTaughtFieldsGiveTheWindow(t *testing.T) {
	t.Parallel()
	const ended = "not-valid It ended on 2 May 2026 at 09:30 IST, although Attestr still reports it as active."
	for _, tc := range []struct{ fields, raw, want string }{
		{"data.consentDurationDays=days", string(samples.File(t, "records/duration-only.json")), ended},
		{"DATA.Span=Days", recordOf("ACTIVE", started+`"span":"P90D"`), ended},
		{"data.period.upto=till", recordOf("ACTIVE", `"period":{"upto":"2026-05-02T04:00:00Z"}`), ended},
		{"data.p.a=from,data.p.n=days", recordOf("ACTIVE", `"p":{"a":1769918400000,"n":"90"}`), ended},
		{"lifecycle.n=days", recordOf("ACTIVE", "", `{"event":"REGISTERED","at":1769918400000,"n":90}`), ended},
		{"data.span=months", recordOf("ACTIVE", `"consentValidFrom":"2026-01-31T04:00:00Z","span":"P1M"`), strings.Replace(ended, "2 May", "28 Feb", 1)},
		{"metadata.cutoff=till", string(samples.File(t, "records/end-in-metadata.json")), strings.Replace(ended, "2 May 2026 at 09", "1 Mar 2026 at 10", 1)},
		{"data.span=days", recordOf("ACTIVE", started+`"span":"6 months"`), "unknown The end date cannot be read: “6 months”."},
	} {
		if v := readTaught(t, "", tc.fields, tc.raw).Verdict(today); fmt.Sprint(v.Answer, " ", v.Reason) != tc.want {
			t.Errorf("%s: %v", tc.fields, v)
		}
	}
}

func TestOtherWordsAreSafeUntaughtAndRightOnceTaught(t *testing.T) {
	t.Parallel()
	untaught := sample(t, "other-words")
	if got := untaught.Unexplained().String(); !strings.Contains(got, "cannot tell") || untaught.Notice() != "" {
		t.Errorf("untaught, it says %q and has the notice %q", got, untaught.Notice())
	}
	r := readTaught(t, "closed=withdrawal, Data-Fetched=USE", "metadata.noticeUrl=notice", string(samples.File(t, "records/other-words.json")))
	got := fmt.Sprint(r.Verdict(today).Reason, r.Snapshot(today).FindingKinds, r.Notice(), r.Uses()[0].Service, r.Unexplained(), r.Unrecognised())
	for _, want := range []string{"Withdrawn on 4 Mar 2026 at 14:03", "used-after-withdrawal", "https://lender.example/notices/v3PAN_BASIC []"} {
		if !strings.Contains(got, want) {
			t.Errorf("%q is not in %q", want, got)
		}
	}
	if text := shown(r); strings.Contains(text, "198.51") || !strings.Contains(text, "a use on 8 Mar 2026") {
		t.Error(text)
	}
}

func TestAnUnrecognisedEventAfterAnEndingIsNamedButIsNoFinding(t *testing.T) {
	t.Parallel()
	r := read(t, recordOf("REVOKED", window, event("PINGED", "02-10"), event("REVOKED", "03-04"), event("DATA_FETCHED", "03-08")))
	got := r.Unexplained().String()
	if len(r.Findings) > 0 || !strings.Contains(got, "cannot tell what happened in “DATA_FETCHED” on 8 Mar") || strings.Contains(got, "PINGED") {
		t.Errorf("%v, %q", r.Findings, got)
	}
}

func TestAnEndingIsNamedByWhatItDid(t *testing.T) {
	t.Parallel()
	for ending, want := range map[string]string{
		`{"type":"STATUS_CHANGED","to":"REVOKED","at":1772613180000}`: consent.LabelWithdrawn,
		event("SEALED", "03-04"): "Ended",
	} {
		if got := readTaught(t, "SEALED=end", "", recordOf("REVOKED", window, ending)).Snapshot(today).Ended; got != want {
			t.Errorf("%s: %q", ending, got)
		}
	}
}

func TestAWrongMeaningIsRefused(t *testing.T) {
	t.Parallel()
	for _, events := range []string{"X", "X=?", "=use", "X=use,x=end", "REVOKED=none", "consent_expired=start", "WithdrawnByUser=use"} {
		if _, err := teach(events, ""); err == nil {
			t.Errorf("%q was accepted", events)
		}
	}
	for _, fields := range []string{"data.x=end", "data..x=till", "data.consentValidTill=none", "data=none", "metadata=notice", "revokedAt=none"} {
		if _, err := teach("", fields); err == nil {
			t.Errorf("%q was accepted", fields)
		}
	}
}

func TestTheFingerprintFollowsTheMeaningsAndNotTheirSpelling(t *testing.T) {
	t.Parallel()
	of := func(events, fields string) string {
		r, err := teach(events, fields)
		if err != nil {
			t.Fatal(err)
		}
		return r.Fingerprint()
	}
	if of("A=use,B=end", "") != of("b=END, a=use", "") || of("A=use", "") == of("A=end", "") || of("", "") == of("", "data.a=till") {
		t.Error("the fingerprint does not follow the meanings")
	}
}

func TestNoRecognitionHoldsAPersonalValue(t *testing.T) {
	t.Parallel()
	data := `"name":"Asha Rao","by":{"Kiran Shah":1,"asha":2,"9000004321":3,"a@example.org":4,"198.51.100.24":5},"nominees":{"x\u001b":1}`
	r := read(t, recordOf("Held for Asha", data, event("CALLED_ASHA", "03-01"), event("SMS_9000004321", "03-01"), `{"Kiran Shah":1}`))
	got := strings.ToLower(fmt.Sprint(r.Recognitions()))
	for _, personal := range []string{"asha", "kiran", "4321", "example", "198", "\x1b"} {
		if strings.Contains(got, personal) {
			t.Errorf("%q is in %s", personal, got)
		}
	}
}

package consent_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

var (
	ist   = time.FixedZone("IST", 5*3600+1800)
	today = consent.Circumstances{Now: time.Date(2026, 12, 21, 12, 0, 0, 0, ist)}
	rules = func() *consent.Rules {
		r, err := consent.NewRules(ist, "LIVE=active, purged = ended")
		if err != nil {
			panic(err)
		}
		return r
	}()
)

const window = `"consentValidFrom":"2026-02-01T04:00:00Z","consentValidTill":"2099-01-01T00:00:00Z"`

type failer interface{ Fatalf(string, ...any) }

func read(t failer, raw string) *consent.Record {
	record, err := rules.Read([]byte(raw))
	if err != nil {
		t.Fatalf("%v in %s", err, raw)
	}
	return record
}

func sample(t *testing.T, name string) *consent.Record {
	t.Helper()
	return read(t, string(samples.File(t, "records/"+name+".json")))
}

func recordOf(status, data string, events ...string) string {
	return fmt.Sprintf(`{"_id":"CX1","status":%q,"data":{%s},"lifecycle":[%s]}`, status, data, strings.Join(events, ","))
}

// event happens at noon, India time, on a day of 2026 such as "03-04".
func event(name, day string) string {
	return fmt.Sprintf(`{"event":%q,"timestamp":"2026-%sT12:00:00+05:30"}`, name, day)
}

func TestEverySampleHasItsVerdict(t *testing.T) {
	t.Parallel()
	want := map[string]string{
		"published":          "not-valid Expired, at a time that the record does not give.",
		"active":             "valid It runs until 1 Jan 2099 at 05:30 IST.",
		"withdrawn":          "not-valid Withdrawn on 4 Mar 2026 at 14:03 IST.",
		"withdrawn-at-night": "not-valid Withdrawn on 5 Mar 2026 at 00:30 IST.",
		"active-past-end":    "not-valid It ended on 1 May 2026 at 09:30 IST, although Attestr still reports it as active.",
		"active-but-revoked": "unknown The record conflicts with itself: Attestr reports it as active, but its timeline says “Withdrawn” (REVOKED) on 10 Apr 2026 at 11:30 IST.",
		"new-status":         "unknown Attestr reports the status “UNDER_REVIEW”, which this portal does not recognise.",
		"shuffled":           "not-valid Expired on 1 Mar 2026 at 09:30 IST.",
		"odd-types":          "unknown The end date cannot be read: “next year”.",

		"ends-in-9999":           "valid It runs until 31 Dec 9999.",
		"terms-on-events":        "valid It runs until 1 Jan 2099 at 05:30 IST.",
		"duration-only":          "unknown It has no known end date, but the field “data.consentDurationDays” may set one.",
		"other-words":            "not-valid Withdrawn, at a time that the record does not give.",
		"backdated":              "valid It runs until 1 Jan 2099 at 05:30 IST.",
		"renewed-after-gap":      "valid It runs until 1 Jan 2099 at 05:30 IST.",
		"numbers-and-names":      "valid It runs until 1 Jan 2099 at 05:30 IST. Its timeline has “NOTICE_SENT”, which this portal does not recognise.",
		"ran-out-then-withdrawn": "not-valid Expired on 1 Mar 2026 at 11:30 IST.",
		"failed-use":             "valid It runs until 31 Mar 2098.",
		"used-after-withdrawal":  "not-valid Withdrawn on 4 Mar 2026 at 14:03 IST.",
		"data-erased": "unknown The record speaks of an erasure of its data, so it may no longer hold: " +
			"its timeline says “DATA_ERASED” on 1 Jun 2026 at 11:30 IST.",

		"closed-then-expired": "not-valid Expired on 1 Sep 2026 at 10:30 IST.",
		"before-and-after":    "valid It runs until 1 Jan 2099 at 05:30 IST.",
		"frozen-for-a-while":  "valid It runs until 1 Jan 2099 at 05:30 IST. Its timeline has “UNFROZEN”, which this portal does not recognise.",
		"end-in-metadata":     "unknown It has no known end date, but the field “metadata.cutoff” may set one.",
		"elapsed":             "unknown Attestr reports the status “ELAPSED”, which this portal does not recognise.",
	}
	for name, raw := range samples.Folder(t, "records") {
		v := read(t, string(raw)).Verdict(today)
		if got := fmt.Sprint(v.Answer, " ", v.Reason); got != want[strings.TrimSuffix(name, ".json")] {
			t.Errorf("%s: %s", name, got)
		}
	}
}

func TestVerdictNow(t *testing.T) {
	t.Parallel()
	till := func(value string) string { return recordOf("ACTIVE", `"consentValidTill":`+value) }
	active := func(events ...string) string { return recordOf("ACTIVE", window, events...) }
	for want, records := range map[consent.Answer][]string{
		consent.Valid: {
			recordOf(" active ", ""), recordOf("Live", window), till("null"), till(`"2026-12-21T12:00:01+05:30"`),
			till("4070908800"), till(`"9999-12-31T23:59:59Z"`), till("253402300799000"),
			active(event("EXPIRED", "03-01"), event("RENEWED", "04-01")),
			active(event("REVOKED", "03-01"), event("ACTIVATED_BY_USER", "04-01")),
			active(event("REVOKED", "03-01"), event("USER_CONSENT_ACTIVATED", "04-01")),
			active(event("OTP_EXPIRED", "03-01"), event("EXPIRY_REMINDER", "03-02"), event("REVOCATION_FAILED", "03-03")),
			active(`{"event":"USED","status":"REJECTED"}`), active(event("DOCUMENT_DELETED", "03-01")),
			recordOf("ACTIVE", started+`"revoked":false,"revokedAt":null,"endDate":"2099-01-01"`), recordOf("ACTIVE", window+`,"otpExpiresAt":1772613180000`),
			recordOf("ACTIVE", `"consentType":"single_use"`, event("ACTIVATED", "03-01")),
		},
		consent.NotValid: {
			recordOf("with-drawn", window), recordOf("INACTIVE", window), recordOf("PURGED", window), recordOf("Pending", window),
			till(`"2026-12-21T12:00:00+05:30"`), till(`"2026-12-20"`), recordOf("ACTIVE", `"validUntil":1772613180000`),
			recordOf("ACTIVE", `"consentValidFrom":"2027-01-01T00:00:00Z","consentValidTill":"?"`),
		},
		consent.Unknown: {
			`{"_id":"CX1"}`, `{"status":["ACTIVE"]}`, `{"status":"REVOKED","status":"ACTIVE"}`, `{"status":"ACTIVE","data":"text"}`,
			recordOf("NOT_ACTIVE", window), till(`""`), till("0"), till("true"), till("{}"), till(`"01/02/2099"`),
			till(`"2026-12-21"`), till(`"2026-12-21T10:00:00"`),
			active(`"REVOKED"`), active(`{"REVOKED":1772613180000}`), active(`{"what":"revoked"}`),
			active(event("consentRevokedByUser", "03-01")), active(event("REVOCATION_REQUESTED", "03-01")), active(event("PURGED", "03-01")),
			active(event("REVOKED", "03-01"), event("ACTIVATED", "03-01")),
			active(event("REVOKED", "03-01"), event("REGISTERED", "04-01"), event("USED", "05-01")),
			active(event("EXPIRED", "03-01"), event("RENEWED", "12-30")),
			active(event("REVOKED", "03-01"), event("USER_ACTIVATED", "04-01")),
			active(event("REVOKED", "03-01"), event("customerReactivated", "04-01")),
			active(event("EXPIRED", "03-01"), `{"event":"RENEWED","result":"failed","at":1780293600000}`),
			active(`{"type":"STATUS_CHANGED","details":{"from":"ACTIVE","to":"REVOKED"}}`),
			active(`{"event":{"type":"REVOKED"}}`),
			`{"status":"ACTIVE","lifecycle":{"events":[{"event":"REVOKED"}]}}`,
			recordOf("ACTIVE", `"consentType":"SINGLE-USE"`, event("USED", "03-01")), recordOf("ACTIVE", `"consentType":"one_time"`, event("USED", "03-01")),
			active(event("OPTED_OUT", "03-01")), active(event("USER_WITHDREW", "03-01")), active(event("CONSENT_DELETED", "03-01")),
			active(`{"description":"Consent revoked by data principal","at":"2026-03-04T06:00:00Z"}`),
			recordOf("ACTIVE", `"revoked":true`), `{"status":"ACTIVE","revokedAt":1772613180000}`,
			recordOf("ACTIVE", `"consentExpiresOn":"2026-05-01T06:00:00Z"`), recordOf("ACTIVE", `"validity":{"till":1772613180000}`),
		},
	} {
		for _, raw := range records {
			if got := read(t, raw).Verdict(today); got.Answer != want {
				t.Errorf("%s\n got %s (%s), want %s", raw, got.Answer, got.Reason, want)
			}
		}
	}
}

func TestAnEndingCountsFromTheRightTime(t *testing.T) {
	t.Parallel()
	day, _ := rules.ParseDay("2026-03-04")
	for ending, want := range map[string]string{
		`"purgeAfter":"2026-09-01T06:00:00Z","eventDateTime":"2026-03-04T06:00:00Z"`: "partly: Withdrawn on 4 Mar 2026 at 11:30 IST.",
		`"x":"2026-09-01T06:00:00Z","y":"2026-03-04T06:00:00Z"`:                      "partly: Withdrawn on 4 Mar 2026 at 11:30 IST.",
		`"at":"2026-03-08T06:00:00Z","effectiveAt":"2026-03-04T06:00:00Z"`:           "partly: Withdrawn on 4 Mar 2026 at 11:30 IST.",
		`"at":"Wed, 04 Mar 2026 06:00:00 GMT"`:                                       "partly: Withdrawn on 4 Mar 2026 at 11:30 IST.",
		`"at":"2026-03-04"`:                                                          "unknown: Withdrawn on 4 Mar 2026.",
		`"txn":1790000000`:                                                           "unknown: Withdrawn, at a time that the record does not give.",
	} {
		record := read(t, recordOf("REVOKED", window, `{"event":"REVOKED",`+ending+`}`))
		if got := fmt.Sprint(record.VerdictOn(day, today).Answer, ": ", record.Verdict(today).Reason); got != want {
			t.Errorf("%s: got %q, want %q", ending, got, want)
		}
	}
}

func TestTheDayOfAPossibleEndIsNotValidThroughout(t *testing.T) {
	t.Parallel()
	record := read(t, recordOf("ACTIVE", `"consentValidFrom":"2026-02-01T04:00:00Z","endDate":"2026-05-01T06:00:00Z"`))
	for text, want := range map[string]consent.Answer{"2026-04-30": consent.Valid, "2026-05-01": consent.Unknown, "2026-05-02": consent.Unknown} {
		if day, _ := rules.ParseDay(text); record.VerdictOn(day, today).Answer != want {
			t.Errorf("%s: %v, want %s", text, record.VerdictOn(day, today), want)
		}
	}
}

func TestARenewalThatMovedTheStartLeavesTheFirstTermUnknown(t *testing.T) {
	t.Parallel()
	record := read(t, recordOf("ACTIVE", `"consentValidFrom":"2026-06-01T06:30:00Z"`, event("ACTIVATED", "02-01"), event("EXPIRED", "05-01"), event("RENEWED", "06-01")))
	for text, want := range map[string]consent.Answer{"2026-01-15": consent.NotValid, "2026-03-01": consent.Unknown, "2026-05-15": consent.NotValid, "2026-07-01": consent.Valid} {
		if day, _ := rules.ParseDay(text); record.VerdictOn(day, today).Answer != want {
			t.Errorf("%s: %v, want %s", text, record.VerdictOn(day, today), want)
		}
	}
}

func TestCircumstancesOverruleAnActiveRecord(t *testing.T) {
	t.Parallel()
	record, day := sample(t, "active"), today.Now.AddDate(0, 0, 1)
	for _, c := range []consent.Circumstances{{Now: today.Now, StoredAt: today.Now}, {Now: today.Now, WithdrawalAt: today.Now}} {
		if record.Verdict(c).Answer != consent.Unknown || record.VerdictOn(day, c).Answer != consent.Unknown {
			t.Errorf("%+v did not give unknown", c)
		}
	}
}

func TestAnEndWithin30DaysIsMentioned(t *testing.T) {
	t.Parallel()
	for till, want := range map[string]bool{"2027-01-20T12:00:00+05:30": true, "2027-01-20T12:00:01+05:30": false} {
		reason := read(t, recordOf("ACTIVE", `"consentValidTill":"`+till+`"`)).Verdict(today).Reason.String()
		if strings.Contains(reason, "soon") != want {
			t.Errorf("%s: %s", till, reason)
		}
	}
}

func TestVerdictOnADay(t *testing.T) {
	t.Parallel()
	for _, tc := range []struct {
		record *consent.Record
		days   string
	}{
		{sample(t, "withdrawn"), "01-31=not-valid 02-01=partly 02-15=valid 03-04=partly 03-05=not-valid 12-31=not-valid"},
		{sample(t, "withdrawn-at-night"), "03-04=valid 03-05=partly 03-06=not-valid"},
		{sample(t, "active"), "12-21=valid 12-31=valid"},
		{sample(t, "active-past-end"), "04-30=valid 05-01=partly 05-02=not-valid"},
		{sample(t, "active-but-revoked"), "04-09=valid 04-10=unknown 12-31=unknown"},
		{sample(t, "shuffled"), "02-28=valid 03-01=partly 03-02=not-valid"},
		{sample(t, "new-status"), "01-01=unknown 03-01=unknown"},
		{sample(t, "odd-types"), "03-01=unknown"},
		{sample(t, "backdated"), "02-15=not-valid 03-10=partly 03-11=valid"},
		{sample(t, "renewed-after-gap"), "02-15=valid 03-01=partly 04-15=not-valid 06-01=partly 06-15=valid"},
		{sample(t, "ran-out-then-withdrawn"), "02-15=valid 03-01=partly 04-15=not-valid 06-01=not-valid"},
		{sample(t, "failed-use"), "02-02=valid 02-03=valid"},
		{sample(t, "data-erased"), "05-31=valid 06-01=unknown 06-02=unknown"},
		{read(t, recordOf("ACTIVE", window, event("ACTIVATED", "06-01"))), "01-31=not-valid 03-01=unknown 06-02=valid"},
		{read(t, recordOf("ACTIVE", window, event("REACTIVATED", "04-01"), event("ACTIVATED", "02-01"),
			`{"event":"RENEWED","at":"2026-06-01T06:00:00Z","previousValidTill":"2026-03-01T06:00:00Z"}`)), "03-15=not-valid 04-15=unknown 06-15=valid"},
		{sample(t, "published"), "05-22=not-valid 05-23=unknown"},
		{read(t, recordOf("ACTIVE", window, event("EXPIRED", "03-01"), event("RENEWED", "04-01"))), "02-20=valid 03-15=not-valid 04-01=partly 04-02=valid"},
		{read(t, recordOf("REVOKED", window)), "03-01=unknown 12-22=not-valid"},
		{read(t, recordOf("EXPIRED", window)), "03-01=unknown"},
		{read(t, recordOf("REVOKED", window, event("REVOKED", "03-01"), event("RENEWED", "04-01"))), "02-20=valid 03-15=not-valid 05-01=unknown"},
		{read(t, recordOf("REVOKED", window, event("REVOKED", "03-01"), event("ACTIVATED", "03-01"))), "03-01=partly 03-02=not-valid"},
		{read(t, recordOf("REVOKED", window, event("REVOKE_REQUESTED", "03-01"), event("REVOKED", "03-03"))), "02-20=valid 03-02=unknown 03-04=not-valid"},
		{read(t, recordOf("REJECTED", window, event("REJECTED", "03-01"))), "02-20=unknown 03-02=not-valid"},
		{read(t, recordOf("PENDING", window)), "03-01=not-valid 12-21=not-valid 12-25=unknown"},
		{read(t, recordOf("CONSUMED", window+`,"consentType":"single_use"`, event("USED", "03-01"))), "02-20=valid 03-01=partly 03-02=not-valid"},
		{read(t, recordOf("EXPIRED", `"consentValidFrom":"2026-02-01T00:00:00+05:30","consentValidTill":"2026-03-01T00:00:00+05:30"`)), "02-01=valid 02-28=valid 03-01=not-valid"},
	} {
		checkDays(t, tc.record, tc.days)
	}
}

// checkDays takes days of 2026 with their answers, as in "03-04=partly 03-05=not-valid".
func checkDays(t *testing.T, record *consent.Record, days string) {
	t.Helper()
	for pair := range strings.FieldsSeq(days) {
		date, want, _ := strings.Cut(pair, "=")
		day, err := rules.ParseDay("2026-" + date)
		if err != nil {
			t.Fatal(err)
		}
		if got := record.VerdictOn(day, today); string(got.Answer) != want {
			t.Errorf("%s on %s: got %s (%s), want %s", record.Root, date, got.Answer, got.Reason, want)
		}
	}
}

func TestADayIsNeverGuessed(t *testing.T) {
	t.Parallel()
	for _, text := range []string{"04/03/2026", "2026-02-30", "2026-3-4", "yesterday", "0026-03-04", "2026-03-04T10:00"} {
		if day, err := rules.ParseDay(text); err == nil {
			t.Errorf("%q was read as %v", text, day)
		}
	}
}

func TestContradictoryMeaningsAreRefused(t *testing.T) {
	t.Parallel()
	for _, text := range []string{"LIVE", "LIVE=maybe", "=active", "REVOKED=active", "REVOKED=pending", "A=active,a=ended"} {
		if _, err := consent.NewRules(ist, text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

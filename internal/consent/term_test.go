package consent_test

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/internal/consent"
)

// stating is an event with further fields, in which @03-01 stands for noon on that day.
func stating(name, day, fields string) string {
	fields = regexp.MustCompile(`@(\d\d-\d\d)`).ReplaceAllString(fields, `"2026-${1}T12:00:00+05:30"`)
	return strings.TrimSuffix(event(name, day), "}") + "," + fields + "}"
}

func TestDatesOnEventsCount(t *testing.T) {
	t.Parallel()
	const (
		lapsed   = "02-15=valid 02-28=valid 03-01=partly 03-03=not-valid 05-31=not-valid 06-01=partly 06-02=valid"
		unbroken = "02-15=valid 03-01=valid 04-15=valid 06-01=valid 12-21=valid"
	)
	active := func(events ...string) string { return recordOf("ACTIVE", window, events...) }
	first, renewed := stating("REGISTERED", "02-01", `"validFrom":@02-01,"validTill":@03-01`), event("RENEWED", "06-01")
	for _, tc := range []struct{ days, raw string }{
		{lapsed, active(first, event("ACTIVATED", "02-01"), renewed)},
		{lapsed, active(stating("ACTIVATED", "02-01", `"details":{"validity":{"from":@02-01,"to":@03-01}}`), renewed)},
		{lapsed, recordOf("ACTIVE", `"consentValidFrom":"2026-06-01T06:30:00Z"`, first, renewed)},
		{lapsed, active(stating("EXPIRED", "03-05", `"consentValidTill":@03-01`), renewed)},
		{lapsed, active(stating("EXPIRED", "03-05", `"expiredAt":@03-01`), renewed)},
		{lapsed, active(first, event("EXPIRED", "03-05"), renewed)},
		{lapsed, active(event("EXPIRED", "03-01"), stating("RENEWED", "03-02", `"consentValidFrom":@06-01`))},
		{lapsed, active(stating("RENEWED", "02-20", `"newValidFrom":@06-01`), event("EXPIRED", "03-01"))},
		{lapsed, active(first, stating("RENEWED", "02-20", `"startDate":@06-01`))},
		{lapsed, active(stating("RENEWED", "06-01", `"validTill":{"from":@03-01,"to":"2099-01-01T00:00:00Z"}`))},
		{"02-15=valid 04-15=unknown 06-02=valid", active(stating("RENEWED", "03-01", `"validFrom":@06-01`))},
		{"02-15=valid 04-15=unknown 06-02=valid", active(first, stating("MODIFIED", "06-01", `"validTill":"2099-01-01T00:00:00Z"`))},
		{"02-15=valid 04-15=unknown 12-21=unknown", active(first)},
		{"02-15=valid 04-15=not-valid 12-21=not-valid", recordOf("ACTIVE", "", first)},
		{"02-15=valid 06-15=unknown", active(stating("RENEWED", "02-20", `"validFrom":@06-01`), event("REVOKED", "04-01"))},
		{"02-15=valid 03-03=not-valid 04-15=unknown 06-15=valid", active(event("EXPIRED", "03-01"), stating("RENEWED", "03-10", `"validFrom":"14/06/2026"`))},
		{"02-15=valid 04-15=unknown 06-15=valid", active(stating("RENEWED", "03-10", `"effectiveAt":"14 June 2026"`))},
		{"02-15=valid 03-20=unknown 04-15=not-valid 06-02=valid", active(stating("EXPIRED", "04-01", `"validTill":"14/03/2026"`), renewed)},
		{"02-15=valid 03-20=unknown 04-15=not-valid 06-02=valid", active(stating("REVOKED", "04-01", `"revokedAt":"14/03/26"`), renewed)},
		{"12-21=unknown", recordOf("ACTIVE", window+`,"revokedAt":"14/03/2026"`)},
		{unbroken, active(stating("RENEWED", "03-06", `"validFrom":"06/03/2026"`))},
		{"02-15=unknown 04-15=unknown 06-02=valid", active(event("ACTIVATED", "02-01"), event("RESUMED", "06-01"))},
		{"02-15=unknown 04-15=unknown 06-02=valid", active(event("ACTIVATED", "02-01"), stating("RENEWED", "06-01", `"validFrom":@06-01`))},
		{lapsed, active(event("ACTIVATED", "02-01"), event("SUSPENDED", "03-01"), event("RESUMED", "06-01"))},
		{unbroken, active(stating("RENEWED", "06-01", `"validFrom":@02-01`))},
		{unbroken, active(renewed)},
		{unbroken, active(first, event("RENEWED", "02-20"))},
		{unbroken, active(first, stating("MODIFIED", "02-20", `"validTill":"2099-01-01T00:00:00Z"`))},
		{unbroken, active(stating("RENEWED", "02-20", `"validFrom":@03-01`), event("EXPIRED", "03-01"))},
		{unbroken, active(first, stating("RENEWED", "02-20", `"validFrom":"2026-03-01T12:00:01+05:30"`))},
		{unbroken, active(stating("ACTIVATED", "02-01", `"otpExpiresAt":@02-01`), renewed)},
		{unbroken, active(stating("USED", "02-10", `"expiresAt":@02-11`))},
		{"02-10=valid 02-15=unknown 06-02=valid", active(stating("USED", "02-10", `"expiresAt":@02-11`), renewed)},
	} {
		checkDays(t, read(t, tc.raw), tc.days)
	}
	checkDays(t, sample(t, "terms-on-events"), lapsed)
	prolonged := active(event("ACTIVATED", "02-01"), stating("PROLONGED", "03-01", `"validFrom":@06-01`))
	checkDays(t, readTaught(t, "PROLONGED=start", "", prolonged), "02-15=valid 04-15=unknown 06-02=valid")
}

func TestASnapshotStopsBeingValidAtALapseAhead(t *testing.T) {
	t.Parallel()
	renewal := stating("RENEWED", "12-01", `"previousValidTill":@12-25,"validFrom":@12-30`)
	s := read(t, recordOf("ACTIVE", window, renewal)).Snapshot(today)
	if now, then := s.AnswerAt(today.Now), s.AnswerAt(today.Now.AddDate(0, 0, 5)); now != consent.Valid || then != consent.Unknown {
		t.Errorf("it is %s, and then %s", now, then)
	}
}

func TestAnyEndThatCanBeReadCanBeStored(t *testing.T) {
	t.Parallel()
	for _, till := range []string{
		`"9999-12-31"`, `"9999-12-31T23:59:59"`, `"9999-12-31T23:59:59.999Z"`, `"9999-12-31T23:59:59-12:00"`,
		"253402300799", "253402300800", "253402300799999", "253402300800000",
	} {
		s := read(t, recordOf("ACTIVE", `"consentValidTill":`+till)).Snapshot(today)
		text, err := json.Marshal(s)
		var stored consent.Snapshot
		if err == nil {
			err = json.Unmarshal(text, &stored)
		}
		if err == nil {
			_, err = time.Parse(time.RFC3339, consent.Exactly(stored.In(ist).Till).ISO())
		}
		if got := fmt.Sprint(stored.AnswerAt(today.Now), " ", stored.Till.Year()); err != nil || got != "valid 9999" {
			t.Errorf("%s: %s, %v", till, got, err)
		}
	}
}

func TestAPastDateInAnyCommonFormCastsDoubt(t *testing.T) {
	t.Parallel()
	rules, err := consent.NewRules(time.UTC, "")
	if err != nil {
		t.Fatal(err)
	}
	now := consent.Circumstances{Now: time.Date(2026, 12, 1, 0, 0, 0, 0, time.UTC)}
	for value, want := range map[string]consent.Answer{
		`"2026-06-01/2026-11-01"`: consent.Unknown, `"2026-06-01T00:00:00Z/2026-11-01T00:00:00Z"`: consent.Unknown,
		`"1st November 2026"`: consent.Unknown, `"valid till 1 Nov 2026"`: consent.Unknown, `"2026-10"`: consent.Unknown,
		`"Sun Nov 01 2026 10:00:00 GMT+0530 (India Standard Time)"`: consent.Unknown,
		`{"year":2026,"month":10,"day":1}`:                          consent.Unknown, `[2026,10,1]`: consent.Unknown,
		`"14/11/26"`: consent.Unknown, `"14-11-26 10:30"`: consent.Unknown, `"14 Sept 2026"`: consent.Unknown, `"14Nov26"`: consent.Unknown,
		`"Sat Nov 14 19:19:37 IST 2026"`: consent.Unknown, `14112026`: consent.Unknown, `20261114191937`: consent.Unknown,
		`"20261114 1919"`: consent.Unknown, `"11/2026"`: consent.Unknown, `{"lastDate":"१४/११/२०२६"}`: consent.Unknown,
		`"15.11.2026"`: consent.Unknown, `"01.11.2026"`: consent.Unknown, `"2026.11.15"`: consent.Unknown,
		`"१५/११/२०२६"`: consent.Unknown, `"১৫-১১-২০২৬"`: consent.Unknown, `"15 नवंबर 2026"`: consent.Unknown, `"१५ मार्च २०२७"`: consent.Valid,
		`{"accountClosure":1793491200000}`: consent.Unknown, `{"mobileCutoff":1793491200000}`: consent.Unknown,
		`{"bankAccount":1793491200000}`: consent.Valid, `{"accountNumber":1793491200000}`: consent.Valid,
		`"10:07:26"`: consent.Valid, `"10.2.7.26"`: consent.Valid, `"5 Junction 26"`: consent.Valid, `{"birthDate":"1962-11-14"}`: consent.Valid,
		`"2026-06-01/2027-11-01"`: consent.Valid, `"signed on 1 June 2026"`: consent.Valid, `[1,2,3]`: consent.Valid, `"release 2.14.1"`: consent.Valid,
	} {
		record, err := rules.Read([]byte(`{"status":"ACTIVE","data":{"consentValidFrom":"2026-06-01T00:00:00Z","extra":` + value + `}}`))
		if err != nil {
			t.Fatal(err)
		}
		if got := record.Verdict(now); got.Answer != want {
			t.Errorf("%s gives %s, want %s: %s", value, got.Answer, want, got.Reason)
		}
	}
}

func TestPackedDigitsAreNoUnixTime(t *testing.T) {
	t.Parallel()
	for _, till := range []string{`20261114191937`, `"202611141919"`, `"14112026191937"`, `"20261114191937000"`} {
		if got := read(t, recordOf("ACTIVE", `"consentValidTill":`+till)).Verdict(today); got.Answer != consent.Unknown {
			t.Errorf("%s: %v", till, got)
		}
	}
}

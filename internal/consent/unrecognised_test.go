package consent_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

const (
	far        = `"2099-01-01T00:00:00Z"`
	firstMarch = `"2026-03-01T06:30:00Z"`
)

func onDay(record *consent.Record, date string) consent.Verdict {
	day, _ := rules.ParseDay("2026-" + date)
	return record.VerdictOn(day, today)
}

func TestALapseInUnknownWordsIsUnknownAndNamed(t *testing.T) {
	t.Parallel()
	renewed := event("RENEWED", "06-01")
	active := func(events ...string) string { return recordOf("ACTIVE", window, events...) }
	for _, tc := range []struct{ word, raw string }{
		{"FROZEN", active(event("FROZEN", "03-01"), event("UNFROZEN", "06-01"))},
		{"CONSENT_BLOCKED", active(event("CONSENT_BLOCKED", "03-01"), renewed)},
		{"FROZEN", active(event("ACTIVATED", "02-01"), stating("STATUS_CHANGED", "03-01", `"to":"FROZEN"`), stating("STATUS_CHANGED", "06-01", `"to":"ACTIVE"`))},
		{"FROZEN", active(`{"what":"FROZEN","at":`+firstMarch+`}`, renewed)},
		{"lifecycle.oldValue", active(stating("MODIFIED", "06-01", `"field":"consentValidTill","oldValue":@03-01,"newValue":`+far))},
		{"lifecycle.from", active(stating("RENEWED", "06-01", `"field":"consentValidTill","from":@03-01,"to":`+far))},
		{"lifecycle.changes.from", active(stating("RENEWED", "06-01", `"changes":[{"field":"validTill","from":@03-01,"to":`+far+`}]`))},
		{"lifecycle.lapsedOn", active(stating("RENEWED", "06-01", `"lapsedOn":"01/03/2026"`))},
		{"lifecycle.oldValue", active(stating("RENEWED", "06-01", `"oldValue":"01.03.2026"`))},
		{"lifecycle.note", active(stating("RENEWED", "06-01", `"note":"Ran out on 1 Mar 2026"`))},
		{"previousValidTill", active(stating("MODIFIED", "06-01", `"previousValidTill":@03-01`))},
		{"lifecycle.validityDays", active(stating("ACTIVATED", "02-01", `"validityDays":50`), renewed)},
		{"lifecycle.previousStatus", active(stating("RENEWED", "06-01", `"previousStatus":"EXPIRED"`))},
		{"lifecycle.before.status", active(stating("RENEWED", "06-01", `"before":{"status":"LAPSED"},"after":{"status":"ACTIVE"}`))},
		{"DORMANT", active(stating("RENEWED", "06-01", `"fromState":"DORMANT"`))},
		{"lifecycle.changes.old", active(stating("MODIFIED", "06-01", `"changes":[{"field":"status","old":"EXPIRED"}]`))},
		{"data.previousValidTill", recordOf("ACTIVE", window+`,"previousValidTill":`+firstMarch, renewed)},
	} {
		record := read(t, tc.raw)
		checkDays(t, record, "04-15=unknown 05-31=unknown 06-15=valid 12-21=valid")
		if got := onDay(record, "04-15").Reason.String(); !strings.Contains(got, "“"+tc.word+"”") {
			t.Errorf("%s is not named in %q", tc.word, got)
		}
	}
	checkDays(t, sample(t, "closed-then-expired"), "02-15=valid 04-15=unknown 09-02=not-valid")
	checkDays(t, sample(t, "frozen-for-a-while"), "02-15=valid 04-15=unknown 06-15=valid")
	checkDays(t, sample(t, "before-and-after"), "02-15=valid 04-15=not-valid 06-15=valid")
}

func TestAStatusCannotSpeakForAMissedDate(t *testing.T) {
	t.Parallel()
	open := func(rest string) string { return `{"status":"ACTIVE","data":{` + started + `"a":1},` + rest + `}` }
	for path, raw := range map[string]string{
		"metadata.x.y":     open(`"metadata":{"x":[{"y":` + firstMarch + `}]}`),
		"seen":             open(`"seen":1772346600000`),
		"lifecycle.zz":     open(`"lifecycle":[` + stating("USED", "02-05", `"zz":@03-01`) + `]`),
		"metadata.keepFor": open(`"metadata":{"keepFor":"6 months"}`),
		"data.startsOn":    recordOf("ACTIVE", `"consentTimestamp":"2026-02-01T04:00:00Z","consentValidTill":`+far+`,"startsOn":"2027-03-01"`),
	} {
		if got := read(t, raw).Verdict(today); got.Answer != consent.Unknown || !strings.Contains(got.Reason.String(), "“"+path+"”") {
			t.Errorf("%s: %v", path, got)
		}
	}
}

func TestANewWordDoesNotHaltAnActiveConsent(t *testing.T) {
	t.Parallel()
	toStatus := func(key, status, day string) string { return stating("STATUS_CHANGED", day, `"`+key+`":"`+status+`"`) }
	for days, lifecycles := range map[string][][]string{
		"02-15=valid 04-15=valid 12-21=valid 12-31=valid": {
			{event("KYC_REFRESHED", "03-01")},
			{stating("USED", "03-01", `"latencyMs":120,"completedAt":@03-01,"passportExpiry":@04-01`)},
			{stating("ACTIVATED", "02-01", `"previousStatus":"PENDING"`), stating("RENEWED", "06-01", `"previousStatus":"ACTIVE"`)},
		},
		"02-15=valid 04-15=not-valid 06-15=valid 12-21=valid": {
			{toStatus("to", "EXPIRED", "03-01"), stating("STATUS_CHANGED", "06-01", `"from":"EXPIRED","to":"ACTIVE"`)},
			{toStatus("status", "EXPIRED", "03-01"), toStatus("status", "ACTIVE", "06-01")},
			{event("SUSPENDED", "03-01"), event("UNSUSPENDED", "06-01")},
		},
		"02-15=valid 06-15=unknown 12-21=unknown": {
			{event("REVOKED", "03-01"), event("NOTED", "06-01")},
			{event("EXPIRED", "03-01"), event("REVOKED", "04-01"), event("NOTED", "06-01")},
		},
	} {
		for _, events := range lifecycles {
			checkDays(t, read(t, recordOf("ACTIVE", window, events...)), days)
			checkDays(t, read(t, recordOf("ACTIVE", started+`"a":1`, events...)), days)
		}
	}
	ahead := read(t, recordOf("ACTIVE", window, event("PINGED", "03-01"), event("PINGED", "12-22")))
	if got := ahead.Verdict(today); got.Answer != consent.Valid {
		t.Errorf("with an event whose time lies ahead: %v", got)
	}
}

func TestAStartCountsOnlyIfItCompleted(t *testing.T) {
	t.Parallel()
	renewal := func(status string) string {
		return stating("RENEWED", "04-01", `"validTill":`+far+`,"status":"`+status+`"`)
	}
	for status, want := range map[string]string{
		"PENDING": "not-valid", "REJECTED": "not-valid", "INITIATED": "unknown", "AWAITING_OTP": "unknown", "PROCESSING": "unknown",
		"CREATED": "unknown", "SUCCESS": "valid", "ACTIVE": "valid",
	} {
		record := read(t, recordOf("ACTIVE", window, event("EXPIRED", "03-01"), renewal(status), event("RENEWED", "06-01")))
		checkDays(t, record, "02-15=valid 03-15=not-valid 06-15=valid 04-15="+want)
		if listed := strings.Contains(fmt.Sprint(record.Unrecognised()), status); listed != (want == "unknown") {
			t.Errorf("%s: %v", status, record.Unrecognised())
		}
	}
	checkDays(t, read(t, recordOf("ACTIVE", window, event("REVOKED", "03-01"), renewal("PENDING"))), "04-15=unknown 12-21=unknown")
	checkDays(t, read(t, recordOf("ACTIVE", window, renewal("PENDING"))), "03-15=valid 04-15=valid 12-21=valid")
	checkDays(t, read(t, recordOf("ACTIVE", window, stating("ACTIVATED", "06-01", `"status":"QUEUED"`))), "04-15=unknown")
	settled := recordOf("ACTIVE", window, event("EXPIRED", "03-01"), renewal("SETTLED"))
	checkDays(t, readWith(t, consent.Teaching{Statuses: "SETTLED=active"}, settled), "04-15=valid")
}

func TestOnlyTheConsentsOwnStatusOnAUseCounts(t *testing.T) {
	t.Parallel()
	used := func(fields string) string {
		return recordOf("ACTIVE", window, stating("USED", "03-01", `"service":"GST",`+fields))
	}
	checkDays(t, read(t, used(`"result":{"status":"INACTIVE"}`)), "04-15=valid 12-21=valid")
	for path, fields := range map[string]string{
		"lifecycle.consentStatus":        `"consentStatus":"REVOKED"`,
		"lifecycle.consent.status":       `"consent":{"status":"REVOKED"}`,
		"lifecycle.result.consentStatus": `"result":{"consentStatus":"REVOKED"}`,
		"lifecycle.data.status":          `"data":{"status":"INACTIVE"}`,
		"lifecycle.result":               `"result":"INACTIVE"`,
	} {
		record := read(t, used(fields))
		if got := record.Verdict(today); got.Answer != consent.Unknown || !strings.Contains(got.Reason.String(), "“"+path+"”") {
			t.Errorf("%s: %v", fields, got)
		}
		if listed := strings.Contains(fmt.Sprint(record.Unrecognised()), path); listed == strings.Contains(path, "consent") {
			t.Errorf("%s: %v", fields, record.Unrecognised())
		}
		checkDays(t, readTaught(t, "", path+"=none", used(fields)), "12-21=valid")
	}
	checkDays(t, readTaught(t, "", "lifecycle.data=none", used(`"data":{"status":"INACTIVE"}`)), "12-21=valid")
}

func TestAStatusTaughtAsExpiredKeepsItsDateAndItsPast(t *testing.T) {
	t.Parallel()
	for meaning, want := range map[string]string{
		"expired": "Expired on 1 Mar 2026 at 10:30 IST. valid false",
		"ended":   "Ended, at a time that the record does not give. unknown true",
	} {
		r := readWith(t, consent.Teaching{Statuses: "ELAPSED=" + meaning}, string(samples.File(t, "records/elapsed.json")))
		advised := strings.Contains(fmt.Sprint(r.Recognitions()), "teach it as expired")
		if got := fmt.Sprint(r.Verdict(today).Reason, " ", onDay(r, "02-15").Answer, " ", advised); got != want {
			t.Errorf("%s: %s", meaning, got)
		}
	}
}

func TestTeachingOneThingHidesNoOther(t *testing.T) {
	t.Parallel()
	terms := recordOf("ACTIVE", started+`"terms":{"url":"https://example.org/n","cutoff":`+firstMarch+`}`)
	checkDays(t, readTaught(t, "", "data.terms=notice", terms), "12-21=unknown")
	checkDays(t, readTaught(t, "", "data.terms=notice,data.terms.cutoff=till", terms), "02-15=valid 12-21=not-valid")

	changed := recordOf("ACTIVE", window, stating("TWEAKED", "06-01", `"oldValue":@03-01`))
	checkDays(t, readTaught(t, "TWEAKED=none", "", changed), "04-15=unknown 06-15=valid")
	frozen := recordOf("ACTIVE", window, stating("STATUS_CHANGED", "03-01", `"to":"FROZEN"`), event("RENEWED", "06-01"))
	checkDays(t, readTaught(t, "STATUS_CHANGED=none", "", frozen), "04-15=unknown")
	checkDays(t, readTaught(t, "FROZEN=end", "", frozen), "04-15=not-valid")

	onHold := recordOf("ACTIVE", window, event("ON_HOLD", "03-01"), event("RESUMED", "06-01"))
	checkDays(t, readWith(t, consent.Teaching{Statuses: "ON_HOLD=pending"}, onHold), "04-15=unknown")
}

func TestAMeaningThatReplacesABuiltInOneIsListed(t *testing.T) {
	t.Parallel()
	r, err := teach("USED=none, FETCHED=use,accessed=use,DATA_PURGED=none",
		"lifecycle.validTill=none,lifecycle.validUntil=till,lifecycle.x=none,data.termMonths=days,data.termDays=days")
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, o := range r.Overrides() {
		got = append(got, o.Pair)
	}
	if want := "[USED=none DATA_PURGED=none lifecycle.validTill=none data.termMonths=days]"; fmt.Sprint(got) != want {
		t.Errorf("got %v", got)
	}
}

func TestAKeyThatMayBeANameIsNeverQuoted(t *testing.T) {
	t.Parallel()
	for _, data := range []string{
		`"Zubin":%s`, `"ZubinWadia":%s`, `"x":{"ZUBIN_WADIA":%s}`, `"witnesses":{"zubin":%s}`, `"signedBy":{"zubinWadia":%s}`,
		`"zubin_sharma":%s`, `"x":{"priya.zubin":%s}`,
	} {
		r := read(t, recordOf("ACTIVE", started+fmt.Sprintf(data, firstMarch)))
		text := strings.ToLower(fmt.Sprint(r.Recognitions(), r.Periods(today)))
		if strings.Contains(text, "zubin") || r.Verdict(today).Answer != consent.Unknown {
			t.Errorf("%s: %s", data, text)
		}
	}
}

// renamings are the known words of a story, each with the meaning that teaches its new name.
var renamings = []struct {
	word     string
	teaching consent.Teaching
}{
	{`"event":"USED"`, consent.Teaching{Events: "ZORP=use"}},
	{`"event":"REVOKED"`, consent.Teaching{Events: "ZORP=withdrawal"}},
	{`"event":"EXPIRED"`, consent.Teaching{Statuses: "ZORP=expired"}},
	{`"event":"RENEWED"`, consent.Teaching{Events: "ZORP=start"}},
	{`"event":"ACTIVATED"`, consent.Teaching{Events: "ZORP=start"}},
	{`"consentValidFrom"`, consent.Teaching{Fields: "data.zorp=from,lifecycle.zorp=from"}},
	{`"consentValidTill"`, consent.Teaching{Fields: "data.zorp=till,lifecycle.zorp=till"}},
	{`"previousValidTill"`, consent.Teaching{Fields: "lifecycle.zorp=till"}},
}

func TestAnUnknownWordMakesNoPastDayValidAndTeachingRestoresIt(t *testing.T) {
	t.Parallel()
	answers := func(r *consent.Record) (all []string) {
		for _, span := range r.History(timeOf(-ticksADay), timeOf(2*lastTick), today) {
			all = append(all, fmt.Sprint(span.From.Format(time.DateTime), " ", span.Answer))
		}
		return all
	}
	renamedOnce := map[string]bool{}
	rapid.Check(t, func(t *rapid.T) {
		s := coherentStory(t).inPlainWords()
		raw, renaming := s.json(), rapid.SampledFrom(renamings).Draw(t, "word")
		places := regexp.MustCompile(renaming.word).FindAllStringIndex(raw, -1)
		if len(places) == 0 || s.hasADateOnItsFirstDay() {
			return
		}
		place, newWord := rapid.SampledFrom(places).Draw(t, "place"), `"zorp"`
		if renaming.teaching.Fields == "" {
			newWord = `"event":"ZORP"`
		}
		renamed := raw[:place[0]] + newWord + raw[place[1]:]
		renamedOnce[renaming.word] = true

		known, unknown := read(t, raw), read(t, renamed)
		for tick := 0; tick+ticksADay <= s.reachOfStatus(unknown); tick += ticksADay {
			before, after := known.VerdictOn(timeOf(tick), today), unknown.VerdictOn(timeOf(tick), today)
			if after.Answer == consent.Valid && before.Answer != consent.Valid {
				t.Fatalf("%s\non %v: %v has turned valid", renamed, timeOf(tick), before)
			}
		}
		if got, want := answers(readWith(t, renaming.teaching, renamed)), answers(known); fmt.Sprint(got) != fmt.Sprint(want) {
			t.Fatalf("%s\ntaught, it gives %v, want %v", renamed, got, want)
		}
	})
	if !t.Failed() && len(renamedOnce) != len(renamings) {
		t.Errorf("only %v were renamed", renamedOnce)
	}
}

// inPlainWords leaves out what no rule can recover from an unknown word. A late activation
// under a new name looks like any other new event, and an erasure is no known name to begin with.
func (s story) inPlainWords() story {
	var kept []happening
	for _, h := range s.happenings {
		if h.name != "DATA_ERASED" && (h.name != "ACTIVATED" || h.at <= max(s.given, s.from)+ticksADay) {
			kept = append(kept, h)
		}
	}
	s.happenings, s.inOtherWords = kept, false
	return s
}

// hasADateOnItsFirstDay finds the dates that, under an unknown key, pass for details of how the consent was given.
func (s story) hasADateOnItsFirstDay() bool {
	return min(s.firstLapse(), s.till) <= max(s.given, s.from)+ticksADay || s.given < s.from && s.from <= s.given+ticksADay
}

// reachOfStatus is the tick from which an active status speaks: that of the last renewal or unknown event.
func (s story) reachOfStatus(r *consent.Record) (tick int) {
	if s.status != "ACTIVE" {
		return nowTick
	}
	for _, e := range r.Events {
		if e.Name == "RENEWED" || e.Name == "ZORP" {
			tick = nowTick + int(e.At.Sub(today.Now)/(6*time.Hour))
		}
	}
	return min(tick, nowTick)
}

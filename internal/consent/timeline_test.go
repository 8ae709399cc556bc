package consent_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/consentdesk/consentdesk/internal/consent"
)

func labels(record *consent.Record) string {
	marks := map[consent.Origin]string{consent.FromRecord: " (record)", consent.WorkedOut: " (worked out)"}
	var all []string
	for _, e := range record.Timeline(today.Now) {
		all = append(all, e.Label+marks[e.Origin])
	}
	return strings.Join(all, ", ")
}

func TestTimelines(t *testing.T) {
	t.Parallel()
	untimed := recordOf("ACTIVE", "", `"FIRST"`, event("USED", "05-01"), `"FOLLOWER"`, event("ACTIVATED", "03-01"))
	for want, record := range map[string]*consent.Record{
		"Registered, Used, Used, Expired":                    sample(t, "shuffled"),
		"Registered, Activated, Withdrawn":                   sample(t, "withdrawn"),
		"Registered, Activated, Validity ended (worked out)": sample(t, "active-past-end"),
		"Registered, Activated, KYC refreshed":               sample(t, "new-status"),
		"Registered, Unnamed event, Unnamed event":           sample(t, "odd-types"),
		"Registered (record), Last changed (record)":         sample(t, "published"),
		"Registered, Validity ended (worked out), Withdrawn": sample(t, "ran-out-then-withdrawn"),
		"First, Activated, Used, Follower":                   read(t, untimed),
	} {
		if got := labels(record); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAnEventsTimeIsFoundInAnyForm(t *testing.T) {
	t.Parallel()
	for _, fields := range []string{
		`"timestamp":1772613180000`, `"ts":"1772613180"`, `"at":1772613180.0`, `"time":1.77261318e12`, `"at":1772613180000000`,
		`"created_at":"2026-03-04T08:33:00.000Z"`, `"when":"2026-03-04 14:03:00+0530"`, `"date":"2026-03-04T14:03"`,
		`"at":{"$date":"2026-03-04T08:33:00Z"}`, `"meta":{"time":1772613180}`,
		`"phone":9000004321,"validTill":"2027-01-01T00:00:00Z","loggedWhenever":1772613180000`,
	} {
		got := read(t, recordOf("ACTIVE", "", `{"event":"USED",`+fields+`}`)).Events[0].At
		if got.Unix() != 1772613180 {
			t.Errorf("%s: got %v", fields, got)
		}
	}
}

func TestNoFieldOfAnEventIsLost(t *testing.T) {
	t.Parallel()
	e := read(t, recordOf("ACTIVE", "", `{"type":"api","event":"USED","at":"soon","by":"m1","reason":"r","note":"n","n":9007199254740993,"x":null}`)).Events[0]
	var details []string
	for _, v := range e.Details {
		details = append(details, v.Key()+"="+v.String())
	}
	if got := fmt.Sprint(e.Name, " ", e.Actor, " ", e.Note, " ", details); got != "USED m1 n [type=api at=soon reason=r n=••••••0993 x=]" {
		t.Errorf("got %s", got)
	}
}

func TestChangesAreNamed(t *testing.T) {
	t.Parallel()
	before := read(t, recordOf("ACTIVE", window, event("USED", "03-01"), event("USED", "03-02"))).Snapshot(today)
	for want, raw := range map[string]string{
		"[]":                      recordOf("Active", window, event("USED", "03-02"), event("USED", "03-01")),
		"[events]":                recordOf("ACTIVE", window, event("USED", "03-01"), event("USED", "03-03")),
		"[dates dates]":           recordOf("ACTIVE", "", event("USED", "03-01"), event("USED", "03-02")),
		"[status events verdict]": recordOf("REVOKED", window, event("USED", "03-01"), event("USED", "03-02"), event("REVOKED", "03-03")),
	} {
		var kinds []consent.ChangeKind
		for _, change := range read(t, raw).Snapshot(today).ChangesSince(before) {
			kinds = append(kinds, change.Kind)
		}
		if got := fmt.Sprint(kinds); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestWhatWasNotRecognisedIsNamed(t *testing.T) {
	t.Parallel()
	var got []string
	for _, f := range slices.Concat(sample(t, "new-status").Recognitions(), sample(t, "odd-types").Recognitions()) {
		if !f.Recognised {
			got = append(got, f.Word)
		}
	}
	want := "UNDER_REVIEW; KYC_REFRESHED; region; consentValidTill; no time; no name; " +
		"no name, with the keys “sequence”; no time, with the keys “sequence”"
	if strings.Join(got, "; ") != want {
		t.Errorf("got %q", got)
	}
}

func TestTheRegistrationsBooleansAreRecognised(t *testing.T) {
	t.Parallel()
	all := sample(t, "backdated").Recognitions()
	for _, field := range []string{"data.clientDeclaration", "data.webhook"} {
		if !slices.Contains(all, consent.Recognition{Topic: consent.TopicField, Word: field, Recognised: true}) {
			t.Errorf("%s is not recognised in %v", field, all)
		}
	}
}

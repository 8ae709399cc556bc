package handlers_test

import (
	"archive/zip"
	"encoding/json"
	"flag"
	"fmt"
	"io/fs"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

const active = "/consents/" + samples.Active

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1") // a default, which the command line can override
	m.Run()
}

func TestEverySampleRecord(t *testing.T) {
	t.Parallel()
	want := map[string]struct {
		verdict  string
		timeline string
		says     []string
	}{
		"published.json":          {"not-valid", "Registered, Last changed", []string{"no events", "taken from the record", "23 May 2026, 17:36", "17:40"}},
		"active.json":             {"valid", "Registered, Activated, Used", []string{"बचत खाते के लिए पहचान की जाँच", "KYC verification", "Mobile OTP", "PAN", "APP-209183", "••••••4321"}},
		"withdrawn.json":          {"not-valid", "Registered, Activated, Withdrawn", []string{"Not valid. Withdrawn on 4 Mar 2026 at 14:03 IST.", "Customer asked by phone"}},
		"withdrawn-at-night.json": {"not-valid", "Registered, Activated, Withdrawn", []string{"5 Mar 2026 at 00:30 IST"}},
		"active-past-end.json":    {"not-valid", "Registered, Activated, Validity ended", []string{"still reports it as active", "worked out by the portal 1 May 2026"}},
		"active-but-revoked.json": {"unknown", "Registered, Activated, Withdrawn", []string{"conflicts with itself"}},
		"new-status.json":         {"unknown", "Registered, Activated, KYC refreshed", []string{"“UNDER_REVIEW”"}},
		"shuffled.json":           {"not-valid", "Registered, Used, Used, Expired", []string{"BANK_ACC", "attempt"}},
		"odd-types.json":          {"unknown", "Registered, Unnamed event, Unnamed event", []string{"cannot be read", "••••••0993", "ap-south", "<b>bold?</b> & =1+1"}},

		"ends-in-9999.json":           {"valid", "Registered", []string{"It runs until 31 Dec 9999."}},
		"terms-on-events.json":        {"valid", "Registered, Renewed", nil},
		"duration-only.json":          {"unknown", "Registered", []string{"data.consentDurationDays"}},
		"other-words.json":            {"not-valid", "Registered, Consent closed, Data fetched", []string{"cannot tell"}},
		"backdated.json":              {"valid", "Registered", nil},
		"renewed-after-gap.json":      {"valid", "Registered, Renewed", nil},
		"ran-out-then-withdrawn.json": {"not-valid", "Registered, Validity ended, Withdrawn", []string{"Expired on 1 Mar 2026"}},
		"failed-use.json":             {"valid", "Registered, Used", []string{"It runs until 31 Mar 2098."}},
		"data-erased.json":            {"unknown", "Registered, Data erased", []string{"erasure"}},
		"used-after-withdrawal.json":  {"not-valid", "Registered, Withdrawn, Used", []string{"Used after the withdrawal"}},
		"numbers-and-names.json":      {"valid", "Registered, Notice sent, Used", []string{"premium reminders"}},

		"closed-then-expired.json": {"not-valid", "Registered, Consent closed", []string{"Expired"}},
		"before-and-after.json":    {"valid", "Registered, Renewed", nil},
		"frozen-for-a-while.json":  {"valid", "Registered, Frozen, Unfrozen", []string{"Its timeline has “UNFROZEN”"}},
		"end-in-metadata.json":     {"unknown", "Registered", []string{"“metadata.cutoff”"}},
		"elapsed.json":             {"unknown", "Registered, Validity ended", []string{"“ELAPSED”"}},
	}
	c := portaltest.Start(t).SignIn("agent")
	for name, raw := range samples.Folder(t, "records") {
		var record struct {
			ID     string `json:"_id"`
			Number string `json:"number"`
		}
		portaltest.Must(t, json.Unmarshal(raw, &record))
		page := c.Get("/consents/" + record.ID).Is(http.StatusOK).Verdict(want[name].verdict).Says(want[name].says...)
		page.In("title").Has(record.Number)
		portaltest.Equal(t, name, strings.Join(page.All("ol#timeline > li strong"), ", "), want[name].timeline)
		portaltest.Equal(t, "moments without a datetime", page.Count("time:not([datetime$='+05:30'])"), 0)
	}
}

func TestWasItValidOnADay(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c := p.SignIn("agent")
	for path, want := range map[string]string{
		samples.Withdrawn + "?on=2026-01-31": "not-valid", samples.Withdrawn + "?on=2026-02-15": "valid",
		samples.Withdrawn + "?on=2026-03-04": "partly", samples.Withdrawn + "?on=2026-03-05": "not-valid",
		samples.AtNight + "?on=2026-03-04": "valid", samples.AtNight + "?on=2026-03-05": "partly",
	} {
		page := c.Get("/consents/" + path)
		portaltest.Equal(t, path, page.Attr("[data-verdict-on]", "data-verdict-on"), want)
		page.Lacks("Forecast")
	}
	portaltest.Equal(t, "lookups", p.Attestr.Lookups(), 2)
	c.Get(active + "?on=2030-01-01").In("[data-verdict-on=valid]").Has("Forecast")
	for _, day := range []string{"04/03/2026", "2026-02-30", "yesterday"} {
		c.Get(active + "?on=" + day).Is(http.StatusBadRequest).Says("cannot be read").Lacks("data-verdict-on")
	}
}

func TestAnAdminCanTeachAStatus(t *testing.T) {
	t.Parallel()
	c := portaltest.Start(t, "CONSENTDESK_STATUS_MEANINGS=under-review=ended").SignIn("agent")
	c.Get("/consents/CX3nEwStatus000006").Verdict("not-valid")
}

func TestAReusedAnswerIsJudgedByTheClockNow(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t, "CONSENTDESK_FRESH_FOR=1h")
	p.Put(samples.Record(1, "ACTIVE", p.Now().Add(30*time.Minute)))
	c := p.SignIn("agent")
	c.Get("/consents/" + samples.ID(1)).Verdict("valid").Says("within 30 days").Lacks("Validity ended")
	p.Advance(31 * time.Minute)
	c.Get("/consents/"+samples.ID(1)).Verdict("not-valid").Says("31 minutes ago", "Validity ended", "no longer valid")
	portaltest.Equal(t, "lookups", p.Attestr.Lookups(), 1)
}

func TestTheReplyHoldsNothingInternalOrMasked(t *testing.T) {
	t.Parallel()
	c := portaltest.Start(t, "CONSENTDESK_PRIVACY_CONTACT=dpo@test.example").SignIn("agent")
	reply := c.Get("/consents/"+samples.Withdrawn).In("#reply").Has("was withdrawn on 4 Mar 2026").Lacks("CX3", "MXsample", "•", "REVOKED")
	reply.Match(`dpo@test\.example$`)
	c.Get("/consents/" + samples.Withdrawn + "?on=2026-02-15").In("#reply").Has("On 15 Feb 2026 it was valid.")
	c.Post(active+"/pass-on", "reason", "Asked").In("#reply").Has("received your request").Lacks("at any time")
}

func TestEachOperatorIsToldWhatChangedSinceTheyLooked(t *testing.T) {
	t.Parallel()
	p, path := portaltest.Start(t), "/consents/"+samples.ID(1)
	p.Put(samples.Record(1, "ACTIVE", samples.Far, "ACTIVATED"))
	first, second := p.SignIn("agent"), p.SignIn("supervisor")
	first.Get(path).Lacks("data-changes")

	p.Put(samples.Record(1, "REVOKED", samples.Far.AddDate(-1, 0, 0), "ACTIVATED", "USED", "REVOKED"))
	second.Post(path + "/refresh").Lacks("data-changes")
	first.Get(path).In("[data-changes]").Has("from ACTIVE to REVOKED", "end date changed", "2 new events")
	first.Get(path).Lacks("data-changes", "Who looked")
	second.Get(path).In("section:contains('Who looked at this')").Has("Test agent", "Test supervisor")
}

func TestEveryOneOfFiveThousandEventsCanBeReached(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	p.Put(samples.Record(1, "ACTIVE", samples.Far, slices.Repeat([]string{"PROCESSED"}, 5000)...))
	c := p.SignIn("agent")
	folded := c.Get("/consents/" + samples.ID(1))
	portaltest.Equal(t, "events", folded.Count("#timeline > li"), 5000)
	portaltest.Equal(t, "shown at first", folded.Count("#timeline > li:not([data-folded])"), 2)
	portaltest.Equal(t, "shown by the link", c.Get(folded.Attr(".unfold", "href")).Count("#timeline > li:not([data-folded])"), 5000)
}

func jsonValue(depth int) *rapid.Generator[string] {
	scalars := rapid.SampledFrom([]string{
		`null`, `true`, `0`, `-1`, `1e400`, `1772613180000`, `99999999999999999999`, `""`, `"ACTIVE"`, `"REVOKED"`, `"single_use"`,
		`"9999-12-31T23:59:59Z"`, `"1971-01-01"`, `"<script>alert(1)</script>"`, `"\u0000\ud800"`, `"é"`, `"9000004321"`, `"_"`,
	})
	if depth == 0 {
		return scalars
	}
	keys := rapid.SampledFrom([]string{"", "event", "at", "name", "values", "category", "service", "consentValidFrom", "consentValidTill",
		"consentType", "consentPurpose", "consentDataCategories", "consentTimestamp", "consentPrincipalUserId", "services", "<script>"})
	fields := rapid.Custom(func(t *rapid.T) string {
		return fmt.Sprintf("%q:%s", keys.Draw(t, "key"), jsonValue(depth-1).Draw(t, "value"))
	})
	return rapid.OneOf(scalars,
		rapid.Map(rapid.SliceOfN(jsonValue(depth-1), 0, 4), func(items []string) string { return "[" + strings.Join(items, ",") + "]" }),
		rapid.Map(rapid.SliceOfN(fields, 0, 5), func(items []string) string { return "{" + strings.Join(items, ",") + "}" }))
}

func TestMarkupInARecordStaysText(t *testing.T) {
	t.Parallel()
	const markup = `</pre></dd><em title="x">&amp;'`
	p := portaltest.Start(t)
	p.Put(fmt.Sprintf(`{"_id":%q,"status":%[2]q,%[2]q:%[2]q,"lifecycle":[{"event":%[2]q,%[2]q:[%[2]q]}]}`, samples.Active, markup))
	page := p.SignIn("agent").Get(active + "?raw=on")
	portaltest.Equal(t, "elements", page.Count("em"), 0)
	for _, part := range []string{"#timeline dt", "#timeline dd"} {
		page.In(part).Has(markup)
	}

	var raw struct{ Status string }
	portaltest.Must(t, json.Unmarshal([]byte(page.In("details pre").String()), &raw))
	portaltest.Equal(t, "the raw record's status", raw.Status, markup)
}

func TestNoJSONValueMakesThePageFail(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t, "CONSENTDESK_FRESH_FOR=0s")
	c := p.SignIn("agent")
	rapid.Check(t, func(t *rapid.T) {
		record := `{"_id":"` + samples.Active + `"`
		for _, key := range []string{"number", "status", "data", "metadata", "lifecycle", "created", "updated", "client", "other"} {
			record += fmt.Sprintf(",%q:%s", key, jsonValue(3).Draw(t, key))
		}
		p.Put(record + "}")
		for _, page := range []*portaltest.Page{c.Get(active + "?on=2026-03-04"), c.Post(active+"/reveal", "reason", "A test")} {
			if page.Status != http.StatusOK || page.Count("[data-verdict]") != 1 || page.Count("body script") != 0 {
				t.Fatalf("status %d for %s", page.Status, record)
			}
		}
	})
}

func TestTheReplyComesInTheChosenLanguageBesideTheEnglish(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c := p.SignIn("agent")
	english := c.Get(active).Lacks("model-translated").In("#reply").String()
	for _, tag := range []string{"hi", "bn", "mr", "te", "ta", "gu", "kn", "ml"} {
		page := c.Get(active+"?lang="+tag).Says(english, "model-translated and not reviewed")
		portaltest.Equal(t, "the language", page.Attr("#reply", "lang"), tag)
		page.In("#reply").Has("4417-209183-5501", "2099").Lacks("valid")
	}
	portaltest.Equal(t, "an unknown language", c.Get(active+"?lang=xx").Says("no wording").Attr("#reply", "lang"), "en")

	p.Stop()
	p.Set("CONSENTDESK_REPLIES_DIR=" + filepath.Join(t.TempDir(), "missing"))
	p.Refuse("serve").Has("CONSENTDESK_REPLIES_DIR")
}

func TestAFindingShowsWhereverTheConsentDoes(t *testing.T) {
	t.Parallel()
	const id = "CX3aFter0000000016"
	c := portaltest.Start(t).SignIn("supervisor")
	page := c.Get("/consents/" + id).Verdict("not-valid")
	page.In("[data-finding]").Has("9 Mar 2026", "withdrawn on 4 Mar 2026")
	page.In("#timeline > li:last-child").Has("after the withdrawal")
	portaltest.Equal(t, "findings on another consent", c.Get(active).Count("[data-finding]"), 0)
	c.Get("/directory?finding=on").Lists(id, "not-valid").Says("Used after the withdrawal")

	pack := c.Post("/consents/"+id+"/evidence", "reason", "A complaint").String()
	archive, err := zip.NewReader(strings.NewReader(pack), int64(len(pack)))
	portaltest.Must(t, err)
	report, err := fs.ReadFile(archive, "report.html")
	portaltest.Must(t, err)
	portaltest.TextOf(t, string(report)).Has("data-finding=", "Used after the withdrawal")
}

func TestAHugeRecordGivesAPageOfBoundedSize(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c := p.SignIn("agent")
	long := `"` + strings.Repeat("<a> ", 500_000) + `"`
	for name, record := range map[string]string{
		"many events": `"lifecycle":[` + strings.Repeat(`{},`, 40_000) + `{"event":"LAST_ONE"}]`,
		"long values": `"lifecycle":[{"event":"LAST_ONE","a":` + long + `}],"data":{"consentPurposeDesc":` + long + `}`,
	} {
		p.Put(`{"_id":"` + samples.Active + `","status":"ACTIVE",` + record + `}`)
		page := c.Post(active+"/refresh").Says("too large to show", "evidence pack", "LAST_ONE")
		if size := len(page.String()); size > 1<<20 {
			t.Errorf("%s: the page has %d bytes", name, size)
		}
	}
}

func TestATaughtNoticeIsShownAndTheRestOfMetadataIsNot(t *testing.T) {
	t.Parallel()
	var record struct {
		ID       string `json:"_id"`
		Metadata struct{ IPAddress, NoticeURL string }
	}
	portaltest.Must(t, json.Unmarshal(samples.File(t, "records/other-words.json"), &record))
	p := portaltest.Start(t, "CONSENTDESK_FIELD_MEANINGS=metadata.noticeUrl=notice")
	page := p.SignIn("agent").Get("/consents/" + record.ID).Lacks(record.Metadata.IPAddress)
	portaltest.Equal(t, "the link", page.Attr(".facts a", "href"), record.Metadata.NoticeURL)
}

func TestTheRawRecordIsOneButtonAwayAndMasked(t *testing.T) {
	t.Parallel()
	c := portaltest.Start(t).SignIn("agent")
	action := c.Get(active).Attr("#record button[form=choices]", "formaction")
	for _, note := range []string{"", "half typed"} {
		page := c.Post(action, "on", "2026-03-04", "note", note).Has("data-verdict-on").Lacks("sample.customer", "203.0.113.24")
		page.In("#raw").Has(`"consentValidTill": "`, "s••••••@example.com")
		portaltest.Equal(t, "the note", page.In("#note").String(), note)
	}
}

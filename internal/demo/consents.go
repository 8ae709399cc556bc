package demo

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/consentdesk/consentdesk/attestr/attestrtest"
)

const day = 24 * time.Hour

// story is an invented consent. Its times are days from today.
type story struct {
	id, title, status, kind string
	from, till              int
	events                  []step
}

type step struct {
	name  string
	day   int
	extra string // further JSON fields
}

const panCheck = `,"service":"PAN","operation":"VERIFY"`

var stories = []story{
	{"CXdemoValid_000001", "Valid", "ACTIVE", "multi_use", -60, 305, []step{{"USED", -58, panCheck + `,"note":"Code sent to +91 90000 04321"`}}},
	{"CXdemoEndsSoon_002", "Valid, and ends soon", "ACTIVE", "multi_use", -170, 10, nil},
	{"CXdemoWithdrawn_03", "Withdrawn", "REVOKED", "multi_use", -90, 90, []step{{"USED", -88, panCheck}, {"REVOKED", -30, `,"by":"MXinvented00000007","reason":"Customer asked by phone"`}}},
	{"CXdemoExpired_0004", "Expired", "EXPIRED", "multi_use", -200, -20, []step{{"EXPIRED", -20, ""}}},
	{"CXdemoUsedUp_00005", "Single use, used up", "CONSUMED", "single_use", -9, 21, []step{{"USED", -8, panCheck}, {"CONSUMED", -8, ""}}},
	{"CXdemoPending_0006", "Not begun", "PENDING", "multi_use", -1, 180, nil},
	{"CXdemoStartsLater7", "Starts later", "ACTIVE", "multi_use", 14, 200, nil},
	{"CXdemoPastEnd_0008", "Past its end, but reported active", "ACTIVE", "multi_use", -120, -5, nil},
	{"CXdemoRenewed_0009", "Lapsed, then renewed", "ACTIVE", "multi_use", -150, 150, []step{{"EXPIRED", -90, ""}, {"RENEWED", -45, ""}}},
	{"CXdemoConflict_010", "A record that conflicts with itself", "ACTIVE", "multi_use", -80, 100, []step{{"REVOKED", -12, ""}}},
	{"CXdemoNewStatus_11", "A status that is not recognised", "UNDER_REVIEW", "multi_use", -40, 140, []step{{"KYC_REFRESHED", -3, ""}}},
	{"CXdemoLongStory_12", "A long timeline", "ACTIVE", "multi_use", -30, 335, slices.Repeat([]step{{"USED", -20, panCheck}}, 300)},
	{outageID, "An outage: press Refresh to see the stored copy", "ACTIVE", "multi_use", -15, 350, nil},
}

const outageID = "CXdemoOutage_00013"

var failures = []struct {
	title string
	fault attestrtest.Fault
}{
	{"Not found", attestrtest.Fault{Code: 4002}},
	{"Malformed ID (4001)", attestrtest.Fault{Code: 4001}},
	{"Low credits (4005)", attestrtest.Fault{Code: 4005}},
	{"Token rejected (4016)", attestrtest.Fault{Code: 4016}},
	{"Not authorised (4031)", attestrtest.Fault{Code: 4031}},
	{"Not provisioned (4035)", attestrtest.Fault{Code: 4035}},
	{"IP address not allowed (4039)", attestrtest.Fault{Code: 4039}},
	{"Account rate limit (4291)", attestrtest.Fault{Code: 4291}},
	{"API rate limit (4292)", attestrtest.Fault{Code: 4292}},
	{"Account daily limit (4293)", attestrtest.Fault{Code: 4293}},
	{"API daily limit (4294)", attestrtest.Fault{Code: 4294}},
	{"Fault at Attestr (5001)", attestrtest.Fault{Code: 5001}},
	{"A new code", attestrtest.Fault{Code: 4007}},
	{"Time-out", attestrtest.Fault{Hang: true}},
	{"No connection", attestrtest.Fault{Reset: true}},
	{"Unreadable answer", attestrtest.Fault{Status: http.StatusOK, Body: "<html>Simulated gateway</html>"}},
}

// Stock fills a simulator with one consent for each state and each error.
func Stock(sim *attestrtest.Server, now time.Time) (*Guide, error) {
	guide := &Guide{}
	today := now.UTC().Truncate(day).Add(4 * time.Hour)
	for i, s := range stories {
		if err := sim.Put(s.record(i+1, today)); err != nil {
			return nil, err
		}
		guide.States = append(guide.States, Example{s.id, s.title})
	}
	for i, f := range failures {
		id := fmt.Sprintf("CXdemoError_%06d", i+1)
		sim.Fail(id, f.fault)
		guide.Errors = append(guide.Errors, Example{id, f.title})
	}
	sim.Fail(outageID, attestrtest.Fault{Code: 5001, After: 1, Times: 3}) // one lookup with its retries
	sim.SetDelay(80 * time.Millisecond)
	sim.SetRevokeDelay(10 * time.Second)
	return guide, nil
}

func (s story) record(n int, today time.Time) []byte {
	at := func(days int) time.Time { return today.Add(time.Duration(days) * day) }
	created := min(s.from, -1)
	steps := []step{{"REGISTERED", created, ""}}
	if s.status != "PENDING" && s.from < 0 {
		steps = append(steps, step{"ACTIVATED", s.from, ""})
	}
	var events []string
	var last time.Time
	for i, e := range append(steps, s.events...) {
		last = at(e.day).Add(time.Duration(i*i%600+i) * time.Minute)
		if e.name == "EXPIRED" {
			last = at(e.day)
		}
		events = append(events, fmt.Sprintf(`{"event":%q,"timestamp":%d%s}`, e.name, last.UnixMilli(), e.extra))
	}
	return fmt.Appendf(nil, recordFormat, s.id, n, s.status, s.kind, at(created).Format(time.RFC3339),
		at(s.from).Format(time.RFC3339), at(s.till).Format(time.RFC3339), strings.Join(events, ","), at(created).UnixMilli(), last.UnixMilli())
}

const recordFormat = `{"_id":%[1]q,"number":"0000-100200-30%02[2]d","requestId":"simulated-%[2]d","status":%[3]q,
"data":{"consentType":%[4]q,"consentMode":"mobile_otp","consentPurpose":"kyc_verification",
"consentPurposeDesc":"Identity check for a savings account (invented)","consentTimestamp":%[5]q,
"consentValidFrom":%[6]q,"consentValidTill":%[7]q,"consentReferenceId":"DEMO-10%02[2]d",
"consentPrincipalUserId":"invented.customer%[2]d@example.com","consentOperations":["VERIFY","STORE"],
"consentDataCategories":[{"category":"identity","values":["pan"]},{"category":"personal_information","values":["name","dob"]}],
"services":[{"service":"PAN","options":{}}]},
"metadata":{"ip":"203.0.113.%[2]d","userAgent":"Simulated browser"},"lifecycle":[%[8]s],
"created":%[9]d,"updated":%[10]d,"client":"APinvented00000001","createdBy":null,"updatedBy":null,"createdByOrg":"OXinvented00000000001"}`

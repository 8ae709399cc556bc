package api_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/internal/api"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

func decode[T api.Request | api.RequestPage | api.FoundCustomers](s system, page *portaltest.Page) (value T) {
	s.t.Helper()
	portaltest.Must(s.t, json.Unmarshal([]byte(page.String()), &value))
	return value
}

func (s system) take(status int, ticket string, ids ...string) api.Request {
	s.t.Helper()
	body, err := json.Marshal(api.NewRequest{Kind: "withdraw", Ticket: ticket, ConsentIDs: append([]string{}, ids...), Reason: "Pressed 9"})
	portaltest.Must(s.t, err)
	return decode[api.Request](s, s.send(http.MethodPost, "/requests", string(body)).Is(status))
}

// withFamily has two customers with one phone. The first has consents 1 and 2, and the second has 3.
func withFamily(t *testing.T) (*portaltest.Portal, system) {
	t.Helper()
	p := portaltest.Start(t, "CONSENTDESK_ALLOW_WITHDRAWAL=true", "CONSENTDESK_API_RATE=10000")
	for n := 1; n <= 3; n++ {
		p.Put(samples.Record(n, "ACTIVE", samples.Far))
	}
	p.Import("id,phone,email,customer", samples.ID(1)+",9000011111,asha@example.com,C-1", samples.ID(2)+",,,C-1", samples.ID(3)+",9000011111,,C-2")
	return p, connect(t, p, p.Key("ivr", "check,request,find"))
}

func TestASystemTakesFollowsAndClosesARequest(t *testing.T) {
	t.Parallel()
	p, s := withFamily(t)
	taken := s.take(http.StatusCreated, "IVR-1", samples.ID(2), samples.ID(1))
	portaltest.Equal(t, "a retry", s.take(http.StatusOK, "IVR-1", samples.ID(1), samples.ID(2)), taken)
	p.Holds(0, "request_notes")
	portaltest.Equal(t, "calls to Attestr", p.Attestr.Lookups()+p.Attestr.Revocations(), 0)
	portaltest.Equal(t, "allowed", s.check("/consents/"+samples.ID(1)).Allowed, false)

	path := "/requests/" + taken.Reference
	s.get(path).Has(`"state":"open"`, `"outcome":null`, `"due_on":"2026-09-04"`, `"stopped":true`, p.URL+path).Lacks("Pressed")
	c := p.SignIn("supervisor")
	c.Get(path).Says("by ivr (a system", "Pressed 9")

	s.send(http.MethodPost, path+"/close", `{"outcome":"done","reason":"In the CRM"}`).Has(`"state":"closed"`, `"outcome":"done"`, `"stopped":true`)
	s.send(http.MethodPost, path+"/close", `{"outcome":"refused","reason":"Again"}`).Is(http.StatusConflict)
	portaltest.Equal(t, "closed by", c.Get("/requests/export.csv").Column("closed_by"), []string{"ivr", "ivr"})
	s.get("/requests/RQ-222-222").Is(http.StatusNotFound)
	s.take(http.StatusCreated, "IVR-1", samples.ID(1), samples.ID(2))
	portaltest.Equal(t, "consents of a caller who was not found", len(s.take(http.StatusCreated, "IVR-2").Consents), 0)
}

func TestRetriesThatOverlapMakeOneRequest(t *testing.T) {
	t.Parallel()
	p, s := withFamily(t)
	var retries sync.WaitGroup
	for range 8 {
		retries.Go(func() {
			if page := s.send(http.MethodPost, "/requests", `{"kind":"withdraw","ticket":"T","consent_ids":["`+samples.ID(1)+`"]}`); page.Status != http.StatusOK {
				page.Is(http.StatusCreated)
			}
		})
	}
	retries.Wait()
	p.Holds(1, "requests")

	// This one is confirmed at once, so it does not wait when the retry comes.
	s.check("/consents/" + samples.Withdrawn)
	portaltest.Equal(t, "the state", s.take(http.StatusCreated, "T-2", samples.Withdrawn).State, "confirmed")
	s.take(http.StatusOK, "T-2", samples.Withdrawn)
}

func TestABadRequestNamesItsFieldAndStoresNothing(t *testing.T) {
	t.Parallel()
	p, s := withFamily(t)
	ids := `"consent_ids":["` + samples.ID(1) + `"]`
	for body, field := range map[string]string{
		`{"ticket":"T",` + ids + `}`:                                         "kind",
		`{"kind":"stop","ticket":"T",` + ids + `}`:                           "kind",
		`{"kind":"withdraw",` + ids + `}`:                                    "ticket",
		`{"kind":"withdraw","ticket":" ",` + ids + `}`:                       "ticket",
		`{"kind":"withdraw","ticket":"T","ticket":"U",` + ids + `}`:          "ticket",
		`{"kind":"withdraw","ticket":"T"}`:                                   "consent_ids",
		`{"kind":"withdraw","ticket":"T","consent_ids":null}`:                "consent_ids",
		`{"kind":"withdraw","ticket":"T","consent_ids":["9000011111"]}`:      "consent_ids",
		`{"kind":"withdraw","ticket":"T","received_on":"today",` + ids + `}`: "received_on",
		`{"kind":"withdraw","ticket":"T","phone":"9000011111",` + ids + `}`:  "phone",

		`{"kind":"withdraw","ticket":"` + strings.Repeat("7", 65) + `",` + ids + `}`:                       "ticket",
		`{"kind":"withdraw","ticket":"T","reason":"` + strings.Repeat("x", 1001) + `",` + ids + `}`:        "reason",
		`{"kind":"withdraw","ticket":"T","consent_ids":["` + samples.ID(1) + `","` + samples.ID(3) + `"]}`: "consent_ids",
	} {
		s.send(http.MethodPost, "/requests", body).IsRefused().Has(field).Lacks("9000011111")
	}
	p.Holds(0, "requests")

	path := "/requests/" + s.take(http.StatusCreated, "T", samples.ID(1)).Reference + "/close"
	for body, field := range map[string]string{`{"reason":"x"}`: "outcome", `{"outcome":"ok","reason":"x"}`: "outcome", `{"outcome":"done","reason":" "}`: "reason"} {
		s.send(http.MethodPost, path, body).IsRefused().Has(field)
	}
	p.Holds(1, "requests WHERE state = 'open'")

	old := connect(t, p, p.Key("billing", allScopes))
	old.get("/requests").Is(http.StatusForbidden)
	old.send(http.MethodPost, "/customers/find", `{"phone":"9000011111"}`).Is(http.StatusForbidden)
}

func TestCatchingUpSkipsNoChangeWhateverTheClockDoes(t *testing.T) {
	t.Parallel()
	p, s := withFamily(t)
	seen, cursor := map[string]string{}, ""
	page := func() int {
		answer := decode[api.RequestPage](s, s.get("/requests?limit=2"+cursor).Is(http.StatusOK))
		for _, r := range answer.Requests {
			seen[r.Ticket] = r.State
		}
		cursor = "&after=" + answer.Next
		return len(answer.Requests)
	}
	portaltest.Equal(t, "at first", page(), 0)

	want := map[string]string{}
	var references []string
	for i := range 9 {
		p.Misset(time.Duration(1-i%3) * time.Hour)
		references, want[fmt.Sprint("T", i)] = append(references, s.take(http.StatusCreated, fmt.Sprint("T", i), samples.ID(1)).Reference), "open"
		if i%3 == 2 {
			page()
			s.send(http.MethodPost, "/requests/"+references[i/3]+"/close", `{"outcome":"refused","reason":"No"}`).Is(http.StatusOK)
			want[fmt.Sprint("T", i/3)] = "closed"
		}
	}
	for more := true; more; {
		more = page() > 0
	}
	portaltest.Equal(t, "the states", seen, want)

	portaltest.Equal(t, "by ticket", len(decode[api.RequestPage](s, s.get("/requests?ticket=t4")).Requests), 1)
	for _, query := range []string{"after=x", "after=-1", "after=9999"} {
		s.get("/requests?" + query).Is(http.StatusBadRequest).Has("after")
	}
}

func TestFindingACallerKeepsRelativesApartAndTellsNothingPersonal(t *testing.T) {
	t.Parallel()
	p, s := withFamily(t)
	s.check("/consents/" + samples.ID(1))
	s.take(http.StatusCreated, "T", samples.ID(2))
	find := func(body string) (found [][]string) {
		page := s.send(http.MethodPost, "/customers/find", body).Is(http.StatusOK).Lacks("1111", "asha", "C-1", "example.com")
		for _, customer := range decode[api.FoundCustomers](s, page).Customers {
			var consents []string
			for _, c := range customer.Consents {
				consents = append(consents, fmt.Sprint(c.ConsentID[17:], " ", c.Last, " ", c.Stopped))
			}
			found = append(found, consents)
		}
		return found
	}
	first := []string{"2 unchecked true", "1 valid false"}
	portaltest.Equal(t, "by phone", find(`{"phone":"+91 90000-11111"}`), [][]string{first, {"3 unchecked false"}})
	p.Holds(3, "audit_log WHERE action = 'search' AND actor = 'ivr' AND consent_id != ''")
	portaltest.Equal(t, "by email", find(`{"email":"Asha@Example.com"}`), [][]string{first})
	portaltest.Equal(t, "by ID", find(`{"customer":"C-1"}`), [][]string{first})
	portaltest.Equal(t, "by an ID in another letter case", find(`{"customer":"c-1"}`), nil)
	portaltest.Equal(t, "lookups", p.Attestr.Lookups(), 1)

	for _, body := range []string{`{}`, `{"phone":"12"}`, `{"phone":"9999999999"}`, `{"phone":"9000011111","customer":"C-1"}`, `{"phone":"9000011111, 9000022222"}`} {
		s.send(http.MethodPost, "/customers/find", body).Is(http.StatusUnprocessableEntity).Has("phone")
	}
	portaltest.TextOf(t, p.Log()).Lacks("90000")
}

func TestTheEndOfAStopIsAChangeToEachRequestThatShowedIt(t *testing.T) {
	t.Parallel()
	_, s := withFamily(t)
	first, second := s.take(http.StatusCreated, "T-1", samples.ID(1)), s.take(http.StatusCreated, "T-2", samples.ID(1))
	const cancel = `{"outcome":"cancelled","reason":"Changed their mind"}`
	s.send(http.MethodPost, "/requests/"+first.Reference+"/close", cancel).Has(`"stopped":true`)
	cursor := decode[api.RequestPage](s, s.get("/requests")).Next

	s.send(http.MethodPost, "/requests/"+second.Reference+"/close", cancel).Is(http.StatusOK)
	s.get("/requests?after="+cursor).Has(first.Reference, second.Reference).Lacks(`"stopped":true`)
}

package desk_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

// Three customers' consents are linked, asked about, closed, withdrawn and erased in a
// seeded order. In each step two acts overlap.
func TestOverlappingWorkOnCustomersAndRequestsKeepsTheInvariants(t *testing.T) {
	t.Parallel()
	for seed := range uint64(3) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			f := newFloor(t, seed)
			for range 30 {
				f.step()
			}
			f.portal.Run("audit", "verify")
			f.portal.Run("data", "verify")
			if f.portal.Count("requests") == 0 || f.portal.Attestr.Revocations() == 0 {
				t.Error("this seed withdraws nothing, so it shows nothing")
			}
		})
	}
}

const floorConsents = 8

// floor is a support floor, with a model of what it has been told.
type floor struct {
	t          *testing.T
	portal     *portaltest.Portal
	admin, api *portaltest.Client
	random     *rand.Rand
	owner      map[string]string            // each consent's customer ID; empty once it is erased
	askedBy    map[string]map[string]string // each request's consents, with their customer when it was taken
	references []string
}

func newFloor(t *testing.T, seed uint64) *floor {
	t.Helper()
	p := portaltest.Start(t, "CONSENTDESK_ALLOW_WITHDRAWAL=true", "CONSENTDESK_API_RATE=10000")
	p.Attestr.SetDelay(2 * time.Millisecond)
	p.Attestr.SetRevokeDelay(time.Hour)
	f := &floor{t: t, portal: p, admin: p.SignIn("admin").Staying(), api: system(p), random: rand.New(rand.NewPCG(28, seed))}
	f.owner, f.askedBy = map[string]string{}, map[string]map[string]string{}
	for n := range floorConsents {
		p.Put(samples.Record(n, "ACTIVE", samples.Far))
		f.link(samples.ID(n))
	}
	return f
}

func (f *floor) link(id string) {
	f.owner[id] = fmt.Sprint("CUSTOMER-", f.random.IntN(3))
	put(f.t, f.api, id+"/customer", `{"phone":"9000011111","customer":"`+f.owner[id]+`"}`)
}

func (f *floor) consentsOf(customer string) []string {
	ids := slices.Sorted(maps.Keys(f.owner))
	return slices.DeleteFunc(ids, func(id string) bool { return f.owner[id] != customer })
}

// post accepts a refusal, since the act that overlaps it may have got there first.
func (f *floor) post(path string, fields ...string) {
	if page := f.admin.Post(path, append(fields, "reason", "Asked")...); page.Status != http.StatusSeeOther {
		page.IsRefused()
	}
}

func (f *floor) step() {
	id := samples.ID(f.random.IntN(floorConsents))
	if f.owner[id] == "" {
		f.link(id)
	}
	if f.random.IntN(2) == 0 || f.references == nil {
		f.request(id)
	}
	reference := f.references[len(f.references)-1-f.random.IntN(min(len(f.references), 3))]
	before, sentBefore := maps.Clone(f.owner), f.sent()

	var overlapping sync.WaitGroup
	overlapping.Go(func() { f.post("/requests/" + reference + "/withdraw") })
	switch f.random.IntN(4) {
	case 0:
		f.post("/requests/"+reference+"/close", "outcome", "refused")
	case 1:
		f.link(id)
	case 2:
		f.owner[id] = ""
		f.post("/erase", "consent", id)
	default:
		f.post(customerOf(id) + "/check")
	}
	overlapping.Wait()

	f.checkWithdrawals(reference, before, sentBefore)
	f.checkCustomers()
}

func (f *floor) request(id string) {
	ids, ticket := f.consentsOf(f.owner[id]), fmt.Sprint("T-", len(f.references))
	fields := []string{"ticket", ticket}
	for _, id := range ids {
		fields = append(fields, "consent", id)
	}
	f.admin.Post(customerOf(id)+"/pass-on", fields...).Is(http.StatusSeeOther)
	reference := strings.TrimPrefix(f.admin.Post("/search", "q", ticket).Is(http.StatusSeeOther).Header.Get("Location"), "/requests/")
	f.references, f.askedBy[reference] = append(f.references, reference), map[string]string{}
	for _, id := range ids {
		f.askedBy[reference][id] = f.owner[id]
	}
}

func (f *floor) sent() map[string]bool {
	sent := map[string]bool{}
	for id := range f.owner {
		sent[id] = f.portal.Count("withdrawals WHERE consent_id = '"+id+"'") > 0
	}
	return sent
}

// checkWithdrawals: nothing is sent but for an open request of the customer who has the consent.
func (f *floor) checkWithdrawals(reference string, before map[string]string, sentBefore map[string]bool) {
	for id, sent := range f.sent() {
		if !sent || sentBefore[id] {
			continue
		}
		asker := f.askedBy[reference][id]
		if owners := []string{before[id], f.owner[id]}; asker == "" || !slices.Contains(owners, asker) && !slices.Contains(owners, "") {
			f.t.Errorf("%s was withdrawn for %q, but was that of %q", id, asker, owners)
		}
		f.portal.Holds(1, "request_consents WHERE sent_at > 0 AND reference = '"+reference+"' AND consent_id = '"+id+"'")
	}
	portaltest.Equal(f.t, "withdrawals at Attestr", f.portal.Attestr.Revocations(), f.portal.Count("withdrawals"))
	f.portal.Holds(len(f.references), "requests")
}

// checkCustomers: each consent has one customer, and nothing erased has returned.
func (f *floor) checkCustomers() {
	for id, owner := range f.owner {
		if owner == "" {
			f.portal.Holds(0, "directory WHERE consent_id = '"+id+"'")
		} else {
			portaltest.Equal(f.t, "the customer of "+id, customersOf(f.admin, id)[0], f.consentsOf(owner))
		}
	}
}

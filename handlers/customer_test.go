package handlers_test

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/attestr/attestrtest"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

var one, two, three, four = samples.ID(1), samples.ID(2), samples.ID(3), samples.ID(4)

// withCaller has a caller with three consents. The third shares an email with a relative's.
func withCaller(t *testing.T) *portaltest.Portal {
	t.Helper()
	p := portaltest.Start(t)
	p.Put(samples.Record(1, "ACTIVE", samples.Far))
	p.Put(samples.Record(2, "REVOKED", samples.Far, "REVOKED"))
	p.Put(samples.Record(3, "ACTIVE", samples.Far))
	p.Put(samples.Record(4, "ACTIVE", samples.Far))
	p.Import("id,phone,email,customer",
		one+",9000011111,,Cu-7", two+",,,Cu-7", three+",,home@example.com,Cu-7", four+",9000044444,home@example.com,Cu-8")
	return p
}

var caller = "/consents/" + one + "/customer"

func TestAnErasureEndsWaitingUploadsAndSaysSo(t *testing.T) {
	t.Parallel()
	p := withCaller(t)
	c := p.SignIn("admin")
	token := c.UploadTo("/imports", "customers.csv", []byte("id,phone\n"+one+",9000011111\n")).Attr("[name=upload]", "value")
	c.Post("/erase", "consent", one, "reason", "Asked").Says("is erased")
	c.Post("/imports/start", "upload", token, "phone", "B").Is(http.StatusNotFound).Says("erased data that it may hold")
}

func TestAnyOneValueFindsAllOfACustomersConsents(t *testing.T) {
	t.Parallel()
	p := withCaller(t)
	c := p.SignIn("agent")
	for _, text := range []string{"+91 90000 11111", "Cu-7", "cu-7", "Call 9000011111 or write to home@example.com"} {
		page := c.Post("/search", "q", text).Lists(one, "unchecked", two, "unchecked", three, "unchecked").Says("1 other consent with the same")
		portaltest.TextOf(t, page.Path()).Match(`^/consents/\w+/customer$`)
		page.Lacks(four, "9000011111", "home@")
	}
	p.Restart()
	page := p.SignIn("supervisor").Get(caller).Says("••••••1111", "h••••••@example.com")
	portaltest.Equal(t, "rows", len(page.Rows("[data-customer]")), 3)
	portaltest.Equal(t, "replies and lookups", page.Count("#reply")+p.Attestr.Lookups(), 0)
	c.Get("/consents/" + samples.Missing + "/customer").Is(http.StatusNotFound)
}

func TestSeveralCustomersStandApartAndGetNoReply(t *testing.T) {
	t.Parallel()
	p := withCaller(t)
	c := p.SignIn("admin")
	for _, text := range []string{"home@example.com", "Call 9000011111 or 9000044444"} {
		found := c.Post("/search", "q", text).Says("2 customers found", "••••••1111", "••••••4444").Path()
		page := c.Post(found + "/check")
		portaltest.Equal(t, "customers and replies", []int{page.Count("[data-customer]"), page.Count("#reply")}, []int{2, 0})
		c.Get(found + "/erase").Is(http.StatusConflict)
		c.Post(found+"/pass-on", "consent", one, "consent", four, "reason", "Asked").Is(http.StatusConflict)
	}
	c.Get("/consents/" + four).Lists().Lacks("may still hold")
	c.Get("/consents/"+two).Lists(one, "valid", three, "valid").Says("2 other consents that may still hold")
}

func TestTheFamilySample(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	file := portaltest.WriteFile(t, "family.csv", samples.File(t, "customers/family.csv"))
	p.Run("import", file, "--phone", "Mobile", "--email", "Email", "--customer", "Customer ID")
	c := p.SignIn("agent")
	portaltest.Equal(t, "customers with the phone", c.Post("/search", "q", "9000300001").Count("[data-customer]"), 2)
	portaltest.Equal(t, "Ravi's consents", len(c.Post("/search", "q", "ravi@example.org").Rows("[data-customer]")), 3)
}

func TestTheReplyAgreesWithTheRows(t *testing.T) {
	t.Parallel()
	p := withCaller(t)
	c := p.SignIn("agent")
	p.Attestr.Fail(three, attestrtest.Fault{Code: 4005})
	checked := c.Post(caller+"/check").At(caller).Lists(one, "valid", two, "not-valid", three, "unchecked").Says("low on credits")
	checked.In("#reply").Has("5000-000001-0001", "5000-000002-0001", "withdrawn", "cannot confirm").Lacks(one, three, "we have checked")
	p.Holds(3, "audit_log WHERE action = 'view'")
	p.Holds(2, "visits")

	p.Attestr.Recover(three)
	p.Put(samples.Record(1, "REVOKED", samples.Far, "REVOKED"))
	p.Advance(time.Second)
	p.Try(one+"\n"+three, "bulk", "-")
	reply := c.Get(caller).Lists(one, "not-valid", two, "not-valid", three, "valid").In("#reply").Has("we have checked").Lacks("cannot confirm")
	portaltest.Equal(t, "withdrawals in the reply", strings.Count(reply.String(), "was withdrawn"), 2)

	p.Advance(11 * time.Minute)
	portaltest.Equal(t, "replies after a while", c.Get(caller).Count("#reply"), 0)
}

func TestAValueThatFiftyOneShareNamesNobody(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	var rows []string
	for i := range 51 {
		rows = append(rows, samples.ID(i)+",9000011111")
	}
	c := p.SignIn("admin")
	p.Import("id,phone", rows[:50]...)
	portaltest.Equal(t, "rows", len(c.Post("/search", "q", "9000011111").Rows("[data-customer]")), 50)

	p.Import("id,phone", rows...)
	page := c.Post("/search", "q", "9000011111").Says("placeholder")
	portaltest.Equal(t, "rows and customers", []int{len(page.Rows("main")), page.Count("[data-customer]")}, []int{51, 0})
	c.Get(page.Path() + "/erase").Is(http.StatusConflict)
	c.Get(caller).Lists(one, "unchecked")
}

func TestKindsAndLetterCaseKeepPeopleApart(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c := p.SignIn("admin")
	p.Import("id,phone,customer", one+",9000011111,", two+",,9000011111", three+",,001Ab", four+",,001AB")
	portaltest.Equal(t, "customers", c.Post("/search", "q", "9000011111").Count("[data-customer]"), 2)
	portaltest.Equal(t, "customers", c.Post("/search", "q", "001ab").Count("[data-customer]"), 2)

	theirs := c.Post("/search", "q", "001Ab").Lists(three, "unchecked").Path()
	c.Get(theirs + "/erase")
	c.Post(theirs+"/erase", "reason", "Asked")
	c.Post("/search", "q", "001ab").Lists(four, "unchecked")
}

func TestConfirmingACaller(t *testing.T) {
	t.Parallel()
	p := withCaller(t)
	c := p.SignIn("agent")
	confirmed := func(answer string) string {
		return c.Post(caller+"/confirm", "answer", answer).Lacks(answer).Attr("[data-confirmed]", "data-confirmed")
	}
	c.Post("/search", "q", "9000011111").In(".ask").Has("customer ID").Lacks("phone", "email")
	portaltest.Equal(t, "what they were found by", confirmed("+91 90000 11111"), "no")
	for _, answer := range []string{"CU-7", "Cu-7"} {
		portaltest.Equal(t, answer, confirmed(answer), "yes")
	}
	c.Post(caller+"/pass-on", "consent", one, "reason", "Ticket 1")
	portaltest.Equal(t, "for a colleague", p.SignIn("supervisor").Get(caller).Count("[data-confirmed]"), 0)
	portaltest.Equal(t, "for the next caller", c.Post("/search", "q", "9000011111").Count("[data-confirmed]"), 0)
	portaltest.Equal(t, "once more", confirmed("cu-7"), "yes")
	c.Post("/search", "q", two)
	c.Post(caller+"/pass-on", "consent", three, "reason", "Ticket 2")
	portaltest.Equal(t, "in the requests", p.SignIn("supervisor").Get("/requests/export.csv").Column("caller_confirmed"), []string{"yes", "no"})

	for _, answer := range []string{"9000044444", "Cu-8", "Home@Example.com", "home@example", "wrong@example.com home@example.com"} {
		portaltest.Equal(t, answer, confirmed(answer), "no")
	}
	p.Restart()
	c.Post("/consents/"+two+"/customer/confirm", "answer", "Cu-7").Is(http.StatusTooManyRequests).Says("5 wrong answers")
	p.Advance(16 * time.Minute)
	portaltest.Equal(t, "after the wait", confirmed("9000011111"), "yes")

	p.Run("audit", "export").Has(`"outcome":"no match"`, `"outcome":"match"`).Lacks("Cu-", "example.com\"", "90000")
	portaltest.TextOf(t, p.Log()).Lacks("Cu-", "home@")
}

func TestErasingACustomerTakesExactlyWhatWasTicked(t *testing.T) {
	t.Parallel()
	p := withCaller(t)
	c := p.SignIn("admin")
	list := c.Post("/lists", "ids", four+"\nCu-7\nCu-8").Says("Cu-7").Path()
	c.Post(caller+"/erase", "reason", "Asked").Is(http.StatusConflict)
	page := c.Get(caller+"/erase").Lists(one, "unchecked", two, "unchecked", three, "unchecked")
	portaltest.Equal(t, "the unticked", page.Attr("[type=checkbox]:not([checked])", "value"), four)

	late := samples.ID(5)
	p.Import("id,customer", late+",Cu-7")
	c.Post(caller+"/erase", "reason", " ").Is(http.StatusBadRequest)
	c.Post(caller+"/erase", "reason", "Asked", "consent", "").Is(http.StatusBadRequest).Says("Tick at least one")
	c.Post(caller+"/erase", "reason", "Asked", "consent", samples.Active).Is(http.StatusConflict)
	c.Post(caller+"/erase", "reason", "Asked").Says("3 consents is erased")
	c.Get("/directory").Lists(four, "unchecked", late, "unchecked")
	c.Get(list + "/result.csv").Has("Cu-8").Lacks("Cu-7")
	p.Holds(3, "audit_log WHERE action = 'erase'")
}

func TestPastedIDsAreErasedTogetherUnlessTheyHaveTwoCustomerIDs(t *testing.T) {
	t.Parallel()
	p := withCaller(t)
	c := p.SignIn("admin")
	apart := c.Post("/search", "q", one+" "+four).Lacks("/erase\"").Path()
	c.Get(apart + "/erase").Is(http.StatusConflict)
	c.Post(apart+"/erase", "reason", "Asked").Is(http.StatusConflict)

	c.Get("/consents/" + samples.Active)
	together := c.Post("/search", "q", one+" "+two+" "+samples.Active).Has("/erase\"").Path()
	c.Get(together + "/erase")
	c.Post(together+"/erase", "reason", "Asked").Says("3 consents is erased")
	c.Get("/directory").Lists(three, "unchecked", four, "unchecked")
}

func TestOldResultsLeaveOutWhatWasErased(t *testing.T) {
	t.Parallel()
	p := withCaller(t)
	agent := p.SignIn("agent")
	found := agent.Post("/search", "q", "home@example.com").Path()
	p.SignIn("admin").Post("/erase", "consent", four, "reason", "Asked")
	agent.Post(found+"/check").Lists(one, "valid", two, "not-valid", three, "valid")
	p.Holds(3, "directory")
}

// Consents get their values at random from small pools, so that most of them share one.
func TestNoPageReplyOrErasureCoversTwoCustomerIDs(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c := p.SignIn("admin")
	random := rand.New(rand.NewPCG(20, 1))
	pick := func(pool ...string) string { return pool[random.IntN(len(pool))] }
	for round := range 8 {
		phones := []string{"", fmt.Sprint(9000010000 + round), fmt.Sprint(9000020000 + round)}
		emails := []string{"", "", fmt.Sprintf("a%d@example.com", round), fmt.Sprintf("b%d@example.com", round)}
		customerIDs := []string{"", "", fmt.Sprint("Ab", round), fmt.Sprint("AB", round), phones[1]}
		owners, rows := map[string]string{}, []string{}
		for n := round * 10; n < round*10+6; n++ {
			id := samples.ID(n)
			principal := cmp.Or(pick(slices.Concat(emails, customerIDs)...), "nobody"+id)
			p.Put(strings.Replace(samples.Record(n, "ACTIVE", samples.Far), fmt.Sprintf("invented%d@example.com", n), principal, 1))
			owners[id] = pick(customerIDs...)
			rows = append(rows, strings.Join([]string{id, pick(phones...), pick(emails...), owners[id]}, ","))
		}
		p.Import("id,phone,email,customer", rows...)
		onePerson := func(what string, listed map[string]string) {
			seen := map[string]bool{"": true}
			for id := range listed {
				seen[owners[id]] = true
			}
			if len(seen) > 2 {
				t.Errorf("%s covers %v, of %q", what, listed, rows)
			}
		}

		for _, id := range slices.Sorted(maps.Keys(owners)) {
			path := "/consents/" + id
			page := c.Post(path + "/customer/check")
			onePerson("a customer's page", page.Rows("main"))
			portaltest.Equal(t, "consents in the reply", strings.Count(page.In("#reply").String(), "number 5000-"), len(page.Rows("main")))
			onePerson("an erasure", c.Get(path+"/customer/erase").Rows("main"))
			others := c.Get(path).Rows("#others")
			others[id] = ""
			onePerson("a consent's page", others)
		}
		for _, text := range []string{phones[1], phones[2], emails[2], strings.ToLower(customerIDs[2]), phones[1] + " " + emails[3]} {
			page := c.Post("/search", "q", text)
			for i := range page.Count("[data-customer]") {
				onePerson("a search", page.Rows(fmt.Sprintf("section[data-customer]:nth-of-type(%d)", i+1)))
			}
		}
	}
}

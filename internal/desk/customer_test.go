package desk_test

import (
	"cmp"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

// naming returns an active record with a principal, and with further fields in data and in metadata.
func naming(n int, principal, data, metadata string) string {
	record := samples.Record(n, "ACTIVE", samples.Far)
	record = strings.Replace(record, fmt.Sprintf(`"invented%d@example.com",`, n), fmt.Sprintf("%q,%s", principal, data), 1)
	return strings.Replace(record, `"metadata":{`, `"metadata":{`+metadata, 1)
}

// customersOf returns the consents on the customer's page of each of some consents.
func customersOf(c *portaltest.Client, ids ...string) [][]string {
	var all [][]string
	for _, id := range ids {
		all = append(all, slices.Sorted(maps.Keys(c.Get(customerOf(id)).Rows("main"))))
	}
	return all
}

func TestWhoACustomerIs(t *testing.T) {
	t.Parallel()
	type consent struct{ given, principal, data string } // given is phone,email,customer
	for name, tc := range map[string]struct {
		consents []consent
		people   string // one letter for each consent
	}{
		"one phone, and only one has an email": {[]consent{{given: "9000011111,a@example.com,"}, {given: "9000011111,,"}}, "ab"},
		"the same set in another order":        {[]consent{{given: "9000011111;9000022222,,"}, {given: "9000022222;9000011111,,"}}, "aa"},
		"two phones on one consent":            {[]consent{{given: "9000011111;9000022222,,"}, {given: "9000011111,,"}, {given: "9000022222,,"}}, "abc"},
		"a toll-free number":                   {[]consent{{given: "1800 123 4567,,"}, {given: "1800 123 4567,,"}}, "ab"},
		"an office number beside an email":     {[]consent{{given: "080 4000 0054,a@example.com,"}, {given: "080 4000 0054,a@example.com,"}}, "aa"},
		"a constant principal":                 {[]consent{{principal: "app-user"}, {principal: "app-user"}}, "ab"},
		"a principal that is a mobile":         {[]consent{{principal: "+91 90000 11111"}, {principal: "9000011111"}, {given: "9000011111,,"}}, "aaa"},
		"a principal that is a given ID":       {[]consent{{given: ",,C-1"}, {principal: "C-1"}, {principal: "c-1"}, {given: ",,C-2", principal: "C-1"}}, "aabc"},
		"a given ID that is shaped as a phone": {[]consent{{given: ",,9000011111"}, {principal: "9000011111"}}, "ab"},
		"records that agree":                   {[]consent{{given: "9000011111,,", principal: "U1"}, {given: "9000011111,,"}}, "aa"},
		"records that differ": {[]consent{
			{given: "9000011111,,", principal: "U1"}, {given: "9000011111,,", principal: "U1"}, {given: "9000011111,,", principal: "U2"},
			{given: "9000011111,,"}, {given: "9000011111,,"},
		}, "aabcd"},
		"emails in data that differ":   {[]consent{{"9000011111,,", "", `"email":"a@example.com",`}, {"9000011111,,", "", `"email":"b@example.com",`}}, "ab"},
		"a phone in data joins nobody": {[]consent{{data: `"mobile":"9000011111",`}, {data: `"mobile":"9000011111",`}}, "ab"},
		"a customer ID is never split": {[]consent{{given: ",,C-1", principal: "U1"}, {given: ",,C-1", principal: "U2"}}, "aa"},
	} {
		t.Run(name, func(t *testing.T) {
			p := portaltest.Start(t)
			c := p.SignIn("agent")
			var ids, rows []string
			for n, one := range tc.consents {
				p.Put(naming(n, one.principal, one.data, ""))
				c.Get("/consents/" + samples.ID(n)).Verdict("valid")
				ids, rows = append(ids, samples.ID(n)), append(rows, samples.ID(n)+","+cmp.Or(one.given, ",,"))
			}
			portaltest.Equal(t, "the import's exit code", p.Import("id,phone,email,customer", rows...).Code, 0)

			want := make([][]string, len(ids))
			for n := range ids {
				for other, id := range ids {
					if tc.people[other] == tc.people[n] {
						want[n] = append(want[n], id)
					}
				}
			}
			portaltest.Equal(t, "each consent's customer", customersOf(c, ids...), want)
		})
	}
}

func TestTheSampleWithoutCustomerIDs(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	p.Try("", "import", portaltest.WriteFile(t, "customers.csv", samples.File(t, "customers/no-customer-ids.csv")), "--phone", "Mobile", "--email", "Email")
	c := p.SignIn("agent")
	id := func(n int) string { return fmt.Sprint("CX3cUs_000000000", n) }
	c.Get(customerOf(id(51))).Lists(id(51), "unchecked", id(52), "unchecked").Says("joined by the same phone number and email alone", "Not shown: 1 other")
	for n := 53; n <= 58; n++ {
		c.Get(customerOf(id(n))).Lists(id(n), "unchecked")
	}

	results := c.Post("/search", "q", "9000300051").Says("2 customers found")
	c.Submit(results, "[action$=narrow]", "q", "nobody@example.org").At(results.Path()).Says("None of these customers")
	c.Submit(results, "[action$=narrow]", "q", "ARUN@example.org").Lists(id(51), "unchecked", id(52), "unchecked")
}

func TestADealersPhoneFindsBothAndConfirmsNobody(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c := p.SignIn("agent")
	for n := 1; n <= 2; n++ {
		p.Put(naming(n, "", "", `"dealerMobile":"9000077777",`))
		c.Get("/consents/" + samples.ID(n)).Verdict("valid")
	}
	c.Post(customerOf(one)+"/confirm", "answer", "9000077777").Has(`data-confirmed="no"`)
	page := c.Post("/search", "q", "9000077777").Lists(one, "valid", samples.ID(2), "valid").Says("not as their customer’s own")
	portaltest.Equal(t, "customers", page.Count("[data-customer]"), 2)
}

func TestATaughtFieldNamesTheCustomer(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t, "CONSENTDESK_FIELD_MEANINGS=data.consentPrincipalUserId=customer")
	c := p.SignIn("agent")
	for n, principal := range []string{"U-1", "U-1", "u-1"} {
		p.Put(naming(n, principal, "", ""))
		c.Get("/consents/" + samples.ID(n)).Verdict("valid")
	}
	c.Get(customerOf(one)).Lists(samples.ID(0), "valid", one, "valid")
}

func TestLookupsThatShowTwoPeopleMakeNothing(t *testing.T) {
	t.Parallel()
	for _, work := range []string{"/check", "/statement", "/evidence"} {
		t.Run(work, func(t *testing.T) {
			p := portaltest.Start(t, "CONSENTDESK_ALLOW_WITHDRAWAL=true")
			two := samples.ID(2)
			p.Put(naming(1, "U1", "", ""))
			p.Put(naming(2, "U2", "", ""))
			p.Import("id,phone", one+",9000011111", two+",9000011111")
			c := p.SignIn("supervisor")
			c.Post(customerOf(one)+"/confirm", "answer", "9000011111").Has(`data-confirmed="yes"`)
			request := passOn(c, one, two)

			page := c.Post(customerOf(one)+work, "reason", "Asked").Says("belong to different people").Lacks(`id="reply"`, "Your consents")
			portaltest.Equal(t, "customers", page.Count("[data-customer]"), 2)
			p.Holds(0, "audit_log WHERE action IN ('statement', 'evidence')")
			c.Post(request+"/withdraw", "reason", "Asked").Is(http.StatusConflict).Says("different people’s")
			portaltest.Equal(t, "withdrawals", p.Attestr.Revocations(), 0)

			// Either of them may have made the request, and either may have been confirmed.
			reference := strings.TrimPrefix(request, "/requests/")
			c.Post(customerOf(two)+"/check").Lacks(reference, "data-confirmed")
			packText(t, c, two).Lacks(reference, "Reason of T-1")
		})
	}
}

func TestAWithdrawalsOwnLookupsCanShowTwoPeople(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t, "CONSENTDESK_ALLOW_WITHDRAWAL=true")
	p.Put(naming(1, "U1", "", ""))
	p.Put(naming(2, "U2", "", ""))
	p.Import("id,phone", one+",9000011111", samples.ID(2)+",9000011111")
	c := p.SignIn("supervisor")
	c.Post(passOn(c, one, samples.ID(2))+"/withdraw", "reason", "Asked").Is(http.StatusConflict)
	portaltest.Equal(t, "withdrawals", p.Attestr.Revocations(), 0)
}

func TestWhatConfirmsACaller(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	p.Import("id,phone,email,customer,reference",
		one+",9000011111,own@example.com,Ab-1,LOAN/77001", samples.ID(2)+",9000011111,,aB-1,LOAN/77002", samples.ID(3)+",,,Cd-2,LOAN/77002")
	c := p.SignIn("agent")
	for _, tc := range []struct{ id, answer, want string }{
		{one, "loan/77001", "yes"}, {one, "OWN@example.com", "yes"}, {one, "Ab-1", "yes"}, {samples.ID(3), "CD-2", "yes"},
		{one, "ab-1", "no"}, {one, "aB-1", "no"}, {one, "9000011111", "no"}, {samples.ID(3), "LOAN/77002", "no"},
	} {
		portaltest.Equal(t, tc.answer, c.Post(customerOf(tc.id)+"/confirm", "answer", tc.answer).Attr("[data-confirmed]", "data-confirmed"), tc.want)
	}
	c.Staying().Post("/search", "q", "LOAN/77001").Is(http.StatusSeeOther)
	c.Post(customerOf(one)+"/confirm", "answer", "LOAN/77001").Says("That is what you searched for")

	ids := c.Post("/search", "q", "9000011111").All(".values dd:contains('ID ')")
	portaltest.Equal(t, "two short IDs", ids, []string{"•••••• (ID 1 of 2)", "•••••• (ID 2 of 2)"})
}

func TestOnePersonsReferenceIsNotDifferentPeople(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	p.Import("id,customer,reference", one+",C-1,LOAN-77001", samples.ID(2)+",C-1,LOAN-77001")
	p.SignIn("agent").Post("/search", "q", "LOAN-77001").Says("2 consents found").Lacks("different people")
}

func TestALookIsFiledUnderEachConsentShown(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	ids := oneCustomerWith(p, 3)
	agent, supervisor := p.SignIn("agent"), p.SignIn("supervisor")
	path := passOn(agent, ids...)
	p.SignIn("admin").Get(path).Is(http.StatusOK)
	for _, id := range ids {
		portaltest.Equal(t, "actions", supervisor.Get("/audit/export.csv?consent="+id).Column("action"), []string{"requests", "customer", "pass-on"})
		supervisor.Get("/consents/"+id).In("details:contains('Who looked')").Has("Test agent", "Test admin")
	}
}

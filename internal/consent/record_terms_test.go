package consent_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/consent/pasted"
)

func TestOnlyTheCustomersOwnValuesNameThem(t *testing.T) {
	t.Parallel()
	const raw = `{"data": {"consentPrincipalUserId": "p-1", "mobile": "9000011111", "nominee": {"mobile": "9000022222"},
		"crm": ["a-1", "b-2"]}, "metadata": {"dealerMobile": "9000033333", "cif": "Cif-778899"},
		"lifecycle": [{"event": "USED", "note": "Sent to 9000044444 and 9000011111 for Cif-778899"}]}`
	texts := func(terms []pasted.Term) string {
		var all []string
		for _, term := range terms {
			all = append(all, term.Text)
		}
		slices.Sort(all)
		return strings.Join(all, " ")
	}
	for _, c := range []struct{ taught, id, customer string }{
		{"", "", "9000011111 p1"},
		{"metadata.cif=customer", "Cif-778899", "9000011111 cif778899 p1"},
		{"data.consentPrincipalUserId=customer", "p-1", "9000011111 p1"},
		{"data.crm=customer", "", "9000011111 p1"}, // two values name nobody
	} {
		rules, _ := consent.NewRules(time.UTC, "")
		if err := rules.TeachFields(c.taught); err != nil {
			t.Fatal(err)
		}
		record, err := rules.Read([]byte(raw))
		if err != nil {
			t.Fatal(err)
		}
		terms := record.Terms()
		if terms.CustomerID != c.id || texts(terms.Customer) != c.customer || texts(terms.Mentions) != "9000022222 9000033333 9000044444" {
			t.Errorf("with %q, the terms are %+v", c.taught, terms)
		}
		if c.id != "" && strings.Contains(record.Root.JSON()+record.Customer(), c.id) {
			t.Errorf("with %q, the customer ID is shown", c.taught)
		}
	}
}

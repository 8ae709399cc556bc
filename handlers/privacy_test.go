package handlers_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/consentdesk/consentdesk/attestr/attestrtest"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

var planted = []string{"Plantedname", "planted.mail", "9811122233", "2345 6789 0123", "PLANT1234Z", "198.51.100.99", "1987-06-05", "Planted Street", "PlantedBrowser"}

const plantedRecord = `{"_id":"` + samples.Active + `","number":"4417-209183-5501","status":"ACTIVE",
"data":{"consentPrincipalUserId":"planted.mail@example.com","customerName":"Plantedname Invented","dob":"1987-06-05",
	"address":{"line1":"1 Planted Street"},"consentPurposeDesc":"For PAN PLANT1234Z","consentDataCategories":[{"category":"identity","values":["pan"]}]},
"metadata":{"anything":"PlantedBrowser"},
"lifecycle":[{"event":"USED","timestamp":1770097320000,"deep":[{"deeper":["From 198.51.100.99"]}],"figure":9811122233,
	"note":"Plantedname Invented gave 2345 6789 0123"}]}`

func TestPlantedPersonalValuesAreInNoPageLogOrFile(t *testing.T) {
	t.Parallel()
	const typed = "Plantedname Invented, planted.mail@example.com, 9811122233"
	receiver := portaltest.NewReceiver(t, http.StatusOK)
	p := portaltest.Start(t, append(receiver.Settings, "CONSENTDESK_ALLOW_WITHDRAWAL=true")...)
	p.Put(plantedRecord)
	c := p.SignIn("admin")

	c.Post(active+"/reveal", "reason", typed).Has(planted...)
	c.Post(active+"/evidence", "reason", typed).Is(http.StatusOK)
	list := c.RunList(c.Upload("list.csv", []byte("Name,ID\nPlantedname,"+samples.Active+"\nPlantedname,9811122233\n")))
	pages := []*portaltest.Page{
		c.Get(active).Says("p••••••@example.com", "••••••2233", "4417-209183-5501", "Identity: PAN", "Used"),
		c.Post(active+"/save", "note", "Call back", "watch", "on"),
		c.Post(active+"/pass-on", "reason", typed),
		c.Post("/search", "q", "9811122233").At(active + "/customer"),
		c.Get("/search?q=planted.mail@example.com"),
		c.Get("/consents/9811122233").IsRefused(), c.Get("/audit/export.csv?consent=Plantedname").IsRefused(),
		c.Post(active+"/customer/confirm", "answer", typed), c.Post(active + "/customer/check"), c.Post(active+"/customer/statement", "reason", typed),
		c.Get("/requests"), c.Get("/requests/export.csv"), c.Get(active + "/customer/erase"),
		p.Visitor().Post("/login", "email", "other@test.example", "password", "9811122233").IsRefused(),
		list, c.Get(list.Path() + "/result.csv"), c.Get(active + "/withdraw"),
		c.Get("/"), c.Get("/saved"),
	}
	c.Get("/consents/Plantedname").Is(http.StatusNotFound)
	p.Attestr.Fail("", attestrtest.Fault{Status: 403, Body: `{"code":4031,"message":"Not for 9811122233","details":{"name":"Plantedname"}}`})
	pages = append(pages, c.Post(active+"/refresh").Is(http.StatusBadGateway))
	c.Post(active+"/reveal", "reason", typed).Is(http.StatusBadGateway)
	p.Attestr.Recover("")
	pages = append(pages, c.Post(active+"/withdraw", "reason", typed), c.Get("/audit"), c.Get("/audit/export.csv"), c.Get("/status"), c.Get("/deliveries"))

	for _, page := range pages {
		page.Lacks(planted...)
	}
	portaltest.TextOf(t, receiver.Await(1).Body).Lacks(planted...)
	c.Post(active+"/save", "note", typed) // its author sees it as typed, and the files never do
	p.Run("check", samples.Active).Lacks(planted...)
	p.Stop()
	secrets := append([]string{p.Attestr.Token, portaltest.Password}, planted...)
	portaltest.TextOf(t, p.Log()).Lacks(secrets...)
	p.Stored().Lacks(secrets...).Lacks("4417-209183-5501")
}

func TestRevealNeedsAReasonAndIsLogged(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c := p.SignIn("agent")
	c.Post(active+"/reveal", "reason", " ").Is(http.StatusBadRequest).Lacks("sample.customer")
	c.Post(active+"/reveal", "reason", "Ticket 7").Has("sample.customer@example.com", "203.0.113.24", "90000 04321")
	c.Get(active+"/reveal").At(active).Lacks("sample.customer", "203.0.113.24", "90000 04321", "Android")
	p.Holds(1, "audit_log WHERE action = 'reveal' AND actor = 'agent@test.example' AND address = '127.0.0.1'")
	p.Run("audit", "export").Has(`"reason":"Ticket 7"`)
	p.Stop()
	p.Stored().Lacks("Ticket 7")
}

func TestNothingIsShownOrChangedWhileTheLogCannotBeWritten(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t, "CONSENTDESK_ALLOW_WITHDRAWAL=true")
	c := p.SignIn("supervisor")
	c.Post(active+"/save", "note", "Confirmed before")
	list := c.RunList(c.Post("/lists", "ids", samples.Active))

	p.Exec(`CREATE TRIGGER full BEFORE INSERT ON audit_log BEGIN SELECT RAISE(ROLLBACK, 'disk full'); END`)
	for _, page := range []*portaltest.Page{
		c.Get(active), c.Post(active + "/refresh"), c.Post(active+"/reveal", "reason", "r"), c.Post(active+"/evidence", "reason", "r"),
		c.Post(active+"/withdraw", "reason", "r"), c.Post(active+"/save", "note", "Lost"), c.Post("/search", "q", "9000004321"),
		c.Get(list.Path()), c.Get(list.Path() + "/result.csv"), c.Get("/audit/export.csv"),
	} {
		page.Is(http.StatusServiceUnavailable).Says("audit log cannot be written").Lacks("4417-209183", "example.com", "disk full")
	}
	portaltest.Equal(t, "withdrawals sent", p.Attestr.Revocations(), 0)

	p.Exec(`DROP TRIGGER full`)
	c.Get(active).Says("Confirmed before")
	p.Run("audit", "verify")
}

func TestEraseRemovesOneConsentEverywhere(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	agent, admin := p.SignIn("agent"), p.SignIn("admin")
	agent.Post(active+"/save", "note", "Mine", "watch", "on")
	agent.Post(active+"/pass-on", "reason", "Asked")
	agent.Post("/consents/"+samples.Withdrawn+"/save", "note", "Another")
	list := admin.RunList(admin.Post("/lists", "ids", samples.Active+"\n"+samples.Withdrawn))

	admin.Post("/erase", "consent", strings.ToUpper(samples.Active), "reason", "Mistyped").Is(http.StatusNotFound)
	admin.Post("/erase", "consent", "4417-209183-5501", "reason", "The customer asked").Says("is erased")
	for _, table := range []string{"directory", "copies", "visits", "saved_lookups", "watches", "list_rows"} {
		p.Holds(0, table+" WHERE consent_id = '"+samples.Active+"'")
	}
	p.Holds(0, "search_terms WHERE entry_id NOT IN (SELECT id FROM directory)")
	p.Holds(0, "entry_terms WHERE entry_id NOT IN (SELECT id FROM directory)")
	agent.Post("/search", "q", "9000004321").Says("Nothing matches")
	agent.Get("/saved").Says("Another").Lacks("Mine")
	admin.Get(list.Path()).Says("Erased by an admin", samples.Withdrawn).Lacks(samples.Active)

	p.Attestr.Fail("", attestrtest.Fault{Code: 4293})
	agent.Get(active).Is(http.StatusServiceUnavailable) // neither from memory nor from a copy
	admin.Get("/audit?action=erase").Says("The customer asked")
}

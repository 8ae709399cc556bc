package cli_test

import (
	"flag"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pquerna/otp/totp"

	"github.com/consentdesk/consentdesk/attestr/attestrtest"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

var keep = flag.String("keep", "", "a new folder, such as testdata/format-6, for what this version writes")

// TestStoredDataOpensWhole reads what each earlier format left in testdata, and
// what this version writes. Those folders are never edited. All in them is
// invented, and their keys protect nothing.
func TestStoredDataOpensWhole(t *testing.T) {
	t.Parallel()
	folders, err := filepath.Glob("testdata/format-*")
	if err != nil || len(folders) == 0 && *keep == "" {
		t.Fatalf("no stored formats: %v", err)
	}
	current := writeEverything(t)
	if *keep != "" {
		portaltest.Must(t, os.CopyFS(*keep, os.DirFS(current)))
	}
	for _, folder := range append(folders, current) {
		t.Run(filepath.Base(folder), func(t *testing.T) { readEverything(t, folder, false) })
		t.Run(filepath.Base(folder)+" with a new key", func(t *testing.T) { readEverything(t, folder, true) })
	}
}

func writeEverything(t *testing.T) (folder string) {
	t.Helper()
	receiver := portaltest.NewReceiver(t, portaltest.Hang)
	p := portaltest.Start(t, append(receiver.Settings, "CONSENTDESK_ALLOW_WITHDRAWAL=true")...)
	leave := func(name, text string) {
		portaltest.Must(t, os.WriteFile(filepath.Join(p.Dir, name), []byte(text), 0o600))
	}
	agent, admin := p.SignIn("agent"), p.SignIn("admin")

	key := agent.Get("/account/codes").In("#key").String()
	code, err := totp.GenerateCode(key, p.Now())
	portaltest.Must(t, err)
	leave("recovery-code.txt", agent.Post("/account/codes", "code", code).In("#recovery").Match(`\S+`))
	leave("code-key.txt", key)
	leave("invitation.txt", admin.Post("/operators", "email", "invited@test.example", "role", "agent").In("#invitation").Match(`/invite/\w+`))

	p.Put(samples.Record(1, "ACTIVE", samples.Far))
	admin.Post("/consents/"+samples.ID(1)+"/save", "note", "टिकट 1, call 9812345678", "watch", "on")
	p.Put(samples.Record(1, "REVOKED", samples.Far))
	p.Advance(time.Second)
	agent.Post("/consents/" + samples.ID(1) + "/refresh")
	receiver.Await(1)

	leave("evidence.zip", admin.Post(active+"/evidence", "reason", "For the fixture").Is(http.StatusOK).String())
	admin.RunList(admin.Upload("customers.csv", samples.File(t, "lists/clean.csv")))
	p.Import("id,phone,customer,notice", samples.ID(1)+",9000011111,C-1,सूचना 3", samples.ID(2)+",9000011111,,", samples.ID(3)+",12,,")
	leave("api-key.txt", p.Key("billing", "check,watch"))
	system := p.Visitor()
	system.Header.Set("Authorization", "Bearer "+string(portaltest.ReadFile(t, filepath.Join(p.Dir, "api-key.txt"))))
	system.Get("/api/v1" + active).Is(http.StatusOK)

	agent.Post("/consents/"+samples.ID(1)+"/pass-on", "kind", "complaint", "reason", "Ticket 1")
	complaint := "/requests/" + admin.Get("/requests/export.csv").Column("reference")[0]
	agent.Post(complaint+"/note", "text", "Called again")
	admin.Post(complaint+"/close", "reason", "Explained on the phone")
	agent.Post(active+"/pass-on", "reason", "Ticket 2", "ticket", "HD-4821")
	p.Attestr.SetRevokeDelay(time.Hour)
	admin.Post(active+"/withdraw", "reason", "Ticket 2")
	p.Stop()
	return p.Dir
}

func readEverything(t *testing.T, folder string, rotate bool) {
	t.Helper()
	left := func(name string) string { return string(portaltest.ReadFile(t, filepath.Join(folder, name))) }
	receiver := portaltest.NewReceiver(t, http.StatusOK)
	p := portaltest.New(t, receiver.Settings...)
	portaltest.Must(t, os.CopyFS(p.Dir, os.DirFS(folder)))
	p.Attestr.Fail("", attestrtest.Fault{Code: 4005}) // so that all comes from the folder
	p.Advance(time.Hour)
	if rotate {
		p.Run("key", "rotate")
	}
	p.Run("audit", "verify")
	p.Run("data", "verify")
	p.Start("serve")

	signIn := func(role string) *portaltest.Client {
		c := p.Visitor()
		c.Post("/login", "email", portaltest.Email(role), "password", portaltest.Password).Is(http.StatusOK)
		return c
	}
	code, err := totp.GenerateCode(left("code-key.txt"), p.Now())
	portaltest.Must(t, err)
	signIn("agent").Post("/login/code", "code", code).At("/")
	signIn("agent").Post("/login/code", "code", left("recovery-code.txt")).At("/")
	if !rotate {
		p.Visitor().Get(left("invitation.txt")).Has("invited@test.example")
	}

	c := signIn("admin")
	c.Get("/").In("#attention").Has("from ACTIVE to REVOKED", "still unconfirmed")
	requests := c.Get("/requests/export.csv?kind=withdraw")
	portaltest.Equal(t, "the request", [][]string{requests.Column("state"), requests.Column("reason"), requests.Column("received_by")},
		[][]string{{"sent"}, {"Ticket 2"}, {portaltest.Email("agent")}})
	c.Get("/saved").Says("टिकट 1", "watched", "Withdrawn")
	c.Post("/consents/"+samples.ID(1)+"/reveal", "reason", "A test").Says("call 9812345678", "invented1@example.com")
	c.Post("/search", "q", "9000004321").At(active + "/customer").Says("4417-209183-5501")
	c.Post("/search", "q", "APP-209183").Says("stored copy", "बचत खाते", "Withdrawal sent")
	c.Get("/audit?action=evidence").Says("For the fixture")
	list := c.Get("/lists").Attr("a:contains('customers.csv')", "href")
	// An upgrade leaves a finished list as it was. Since format 5, a request to withdraw changes its rows.
	before5, stopped := filepath.Base(folder) < "format-5" && filepath.Base(folder) >= "format-1", "unknown"
	if before5 {
		stopped = "valid"
		p.Holds(0, "deliveries WHERE reference != ''")
	}
	portaltest.Equal(t, "the list", c.Get(list+"/result.csv").Column("verdict"), []string{stopped, "not-valid", "not-valid", "unknown", stopped})
	portaltest.TextOf(t, receiver.AwaitType("consent.changed").Body).Has(samples.ID(1), "REVOKED")
	p.Run("evidence", "verify", filepath.Join(folder, "evidence.zip"), "--fingerprint", c.Get("/status").In("dd code").Match(`(\w{64})$`))

	if filepath.Base(folder) == "format-1" {
		return
	}
	c.Post("/search", "q", "9000011111").Says("2 customers").Lists(samples.ID(1), "not-valid", samples.ID(2), "unchecked")
	c.Get(c.Get("/imports").Attr("a:contains('customers.csv')", "href")).Says("phone number")
	c.Get(active).Says("billing system")
	system := p.Visitor()
	system.Header.Set("Authorization", "Bearer "+left("api-key.txt"))
	system.Get("/api/v1" + active).Has(`"stale":true`)

	if slices.Contains([]string{"format-2", "format-3"}, filepath.Base(folder)) {
		return
	}
	c.Get("/consents/" + samples.ID(1)).Says("सूचना 3")
	complaint := c.Get("/requests/export.csv?kind=complaint&state=closed").Column("reference")[0]
	c.Get("/requests/"+complaint).Says("Ticket 1", "Explained on the phone")

	if before5 {
		return
	}
	c.Get("/requests/" + complaint).Says("Called again")
	c.Post("/search", "q", "HD-4821").Says(requests.Column("reference")[0])
}

func TestAnUpgradeKilledAtAnyPointLosesNothing(t *testing.T) {
	t.Parallel()
	binary, err := portaltest.Build(t.Context(), t.TempDir())
	portaltest.Must(t, err)
	upgrading := func() *portaltest.Portal {
		p := portaltest.New(t)
		p.Binary = binary
		portaltest.Must(t, os.CopyFS(p.Dir, os.DirFS("testdata/format-1")))
		return p
	}
	args := []string{"import", portaltest.WriteFile(t, "ids.txt", []byte(samples.Active))}

	// The clock only spreads the kills over an upgrade; nothing is asserted of it.
	uncut := upgrading()
	started := time.Now()
	uncut.Run(args...)
	whole := time.Since(started)

	const spread, migrations = 12, "goose_db_version WHERE version_id > 0"
	for tries, landed := 0, 0; landed < 5; tries++ {
		if tries == 20*spread {
			t.Fatalf("only %d kills landed during an upgrade", landed)
		}
		p := upgrading()
		running := p.Begin(args...)
		time.Sleep(whole * time.Duration(tries*5%spread) / spread)
		running.Kill()
		done := p.Count(migrations)
		if done == 1 || done == uncut.Count(migrations) && p.Count("unfiled")+p.Count("withdrawal_requests") == 0 {
			continue // the upgrade had not begun, or had ended
		}
		landed++
		p.Run(args...)
		p.Run("data", "verify")
		for _, table := range []string{"unfiled", "directory", "copies", "entry_terms", "search_terms", "visits", "saved_lookups", "watches", "list_rows"} {
			p.Holds(uncut.Count(table), table)
		}
	}
}

func TestACommandDoesNotUpgradeUnderAnOlderPortal(t *testing.T) {
	t.Parallel()
	p := portaltest.New(t)
	portaltest.Must(t, os.CopyFS(p.Dir, os.DirFS("testdata/format-1")))
	release := p.HoldReader()
	p.Run("backup", filepath.Join(t.TempDir(), "backup.db"))
	p.Run("audit", "verify")
	p.Run("audit", "export").Has("For the fixture")
	p.Refuse("key", "rotate").Has("stop it first")
	p.Refuse("operator", "list").Has("needs an upgrade")
	p.Holds(0, "sqlite_schema WHERE name = 'directory'")

	release()
	p.Try("", "operator", "list").Err.Has("upgraded the database")
}

// Format 1 pruned a copy and kept its operators' snapshots, made by looser rules.
func TestAnOldValidThatCannotBeJudgedAgainIsUnknown(t *testing.T) {
	t.Parallel()
	p := portaltest.New(t, portaltest.NewReceiver(t, http.StatusOK).Settings...)
	portaltest.Must(t, os.CopyFS(p.Dir, os.DirFS("testdata/format-1")))
	p.Exec(`DELETE FROM copies; DELETE FROM search_terms; DELETE FROM withdrawals; DELETE FROM deliveries`)
	p.Advance(time.Hour)
	p.Start("serve")

	c := p.Visitor()
	c.Post("/login", "email", portaltest.Email("admin"), "password", portaltest.Password)
	c.Get("/directory").Lists(samples.Active, "unknown", samples.ID(1), "not-valid")
	c.Post("/search", "q", "4417-209183-5501").Verdict("valid")
	p.Holds(0, "deliveries")
}

func TestARequestOfFormat4GetsItsConsentsCustomerUnlessItWasFlaggedAsMoved(t *testing.T) {
	t.Parallel()
	for _, moved := range []bool{false, true} {
		p := portaltest.New(t)
		portaltest.Must(t, os.CopyFS(p.Dir, os.DirFS("testdata/format-4")))
		p.Exec(fmt.Sprint(`UPDATE request_consents SET relinked = `, moved))
		p.Put(samples.Record(1, "REVOKED", samples.Far))
		p.Advance(time.Hour)
		p.Start("serve")

		c := p.Visitor()
		c.Post("/login", "email", portaltest.Email("admin"), "password", portaltest.Password).Is(http.StatusOK)
		complaint := c.Get("/requests/export.csv?kind=complaint")
		portaltest.Equal(t, "its due day", complaint.Column("due_on"), []string{"2026-11-30"})
		inReply := func() bool {
			return strings.Contains(c.Get("/consents/"+samples.ID(1)).In("#reply").String(), complaint.Column("reference")[0])
		}
		portaltest.Equal(t, "it is in the customer's reply", inReply(), !moved)
		p.Import("id,customer", samples.ID(1)+",C-2")
		portaltest.Equal(t, "it is in the next customer's reply", inReply(), false)
	}
}

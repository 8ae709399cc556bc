package bench

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

// phoneOf scatters the customers' phones.
func phoneOf(customer int) string { return fmt.Sprintf("9%09d", customer*7919%1_000_000_000) }

// exportOf writes a CSV of consents 0 to rows-1, in no order of their IDs. Each
// customer has two, whose IDs lie far apart, as random ones do.
func exportOf(b *testing.B, rows int) (path string) {
	b.Helper()
	data := []byte("Consent ID,Mobile,Email,Customer ID\n")
	for _, n := range rand.New(rand.NewPCG(1, 2)).Perm(rows) {
		customer := n % (rows / 2)
		data = fmt.Appendf(data, "%s,%s,caller%d@example.com,C-%[3]d\n", samples.ID(n), phoneOf(customer), customer)
	}
	return portaltest.WriteFile(b, "export.csv", data)
}

func beginImport(p *portaltest.Portal, path string) portaltest.Running {
	return p.Begin("import", path, "--phone", "Mobile", "--email", "Email")
}

// imported returns a running portal, and the time and memory that its import took.
func imported(b *testing.B, rows int) (p *portaltest.Portal, took time.Duration, peak float64) {
	b.Helper()
	p = prepare(b, 200, "CONSENTDESK_FRESH_FOR=1h", "CONSENTDESK_API_RATE=100000")
	p.Start("serve")
	export := exportOf(b, rows)
	took = timed(func() {
		running := beginImport(p, export)
		for ; !running.Ended(); time.Sleep(50 * time.Millisecond) {
			peak = max(peak, peakOf(running.PID()))
		}
		portaltest.Equal(b, "exit code", running.Wait(), 0)
	})
	p.Holds(rows, "directory")
	p.Holds(2*rows, "search_terms")
	b.Logf("%d rows: %v, %.0f MB", rows, took, peak)
	return p, took, peak
}

// findAgainstChecks finds callers all over the directory, in turn with checks of 100 fresh answers.
func findAgainstChecks(b *testing.B, p *portaltest.Portal) {
	b.Helper()
	system, ofChecks := withKey(p), make([]float64, 5)
	callers := inRotation(500_000, func(n int) string { return fmt.Sprintf(`/api/v1/customers/find {"phone":%q}`, phoneOf(n*131%500_000)) })
	for i := range ofChecks {
		ofChecks[i] = system.load(b, callers, round).perSecond / system.load(b, inRotation(100, apiPath), round).perSecond
	}
	atLeast(b, "×checks", median(ofChecks), 0.5)
}

func BenchmarkImport(b *testing.B) {
	small, _, _ := imported(b, 200)
	tenth, tenthTime, _ := imported(b, 100_000)
	tenth.Stop()
	large, largeTime, peak := imported(b, 1_000_000)
	b.Run("size", func(b *testing.B) {
		atMost(b, "×time", ratio(largeTime, tenthTime), 12)
		atMost(b, "MB", peak, 150)
	})

	onLarge, onSmall := signIn(b, large, "supervisor").dial(b), signIn(b, small, "supervisor").dial(b)
	for i := range 100 {
		onLarge.time(b, consentPath(i))
		onSmall.time(b, consentPath(i))
	}
	b.Run("find", func(b *testing.B) { findAgainstChecks(b, large) })
	compare := func(b *testing.B, largePath, smallPath string, target float64) {
		b.Helper()
		got, base := inTurn(300,
			func(int) time.Duration { return onLarge.time(b, largePath) },
			func(int) time.Duration { return onSmall.time(b, smallPath) })
		b.Logf("%v against %v", got, base)
		atMost(b, "×time", ratio(got, base), target)
	}
	customer := func(p *portaltest.Portal) string {
		return p.SignIn("supervisor").Get("/search?q=" + phoneOf(7)).Says("Customer").Path()
	}
	for _, page := range []struct {
		name, large, small string
		target             float64
	}{
		{"search-phone", "/search?q=" + phoneOf(7), "", 1.5},
		{"customer", customer(large), customer(small), 1.5},
		{"view", consentPath(7), "", 1.5},
		{"directory", "/directory", "", 3},
		{"directory-state", "/directory?state=valid", "", 3},
		{"directory-unchecked", "/directory?state=unchecked&after=90_0", "", 3},
		{"directory-purpose", "/directory?purpose=kyc_verification", "", 3},
		{"directory-ending", "/directory?ends_within=36500", "", 3},
		{"directory-finding", "/directory?finding=on", "", 3},
	} {
		b.Run(page.name, func(b *testing.B) { compare(b, page.large, cmp.Or(page.small, page.large), page.target) })
	}

	b.Run("directory-all-valid", func(b *testing.B) {
		const allValid = `UPDATE directory SET state = 'valid', turns_at = (unixepoch() + 3600 + abs(random()) % (365 * 86400)) * 1000`
		large.Exec(allValid)
		small.Exec(allValid)
		compare(b, "/directory", "/directory", 3)
	})
}

func BenchmarkDeskDuringAnImport(b *testing.B) {
	p := prepare(b, 2*lookups)
	p.Attestr.SetDelay(100 * time.Millisecond)
	p.Start("serve")
	desk := signIn(b, p, "agent").asBrowser().dial(b)
	idle := firstLookups(b, desk, 0)

	running := beginImport(p, exportOf(b, 1_000_000))
	portaltest.Eventually(b, "the import is well under way", func() bool { return p.Count("imports WHERE added > 50000") == 1 })
	busy := firstLookups(b, desk, lookups)
	portaltest.Equal(b, "the import has ended", running.Ended(), false)
	running.Interrupt()

	b.Logf("%v beside the import, %v idle", busy, idle)
	atMost(b, "×median", ratio(busy, idle), 1.25)
}

package bench

import (
	"cmp"
	"fmt"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
)

func apiPath(n int) string { return "/api/v1" + consentPath(n) + "?purpose=kyc_verification&data=pan" }

// BenchmarkBrowserLoad is the headline: many consents, asked for as browsers ask. The
// portal, the last release and the floor take turns, so that a busy moment strikes all.
func BenchmarkBrowserLoad(b *testing.B) {
	const repeated, rounds, newInARound = 500, 7, 4000
	start := func(binary string) (*portaltest.Portal, target) {
		p := prepare(b, repeated+rounds*newInARound, "ATTESTR_RATE=100000", "CONSENTDESK_API_RATE=100000")
		p.Binary = cmp.Or(binary, p.Binary)
		p.Start("serve")
		return p, signIn(b, p, "agent").asBrowser()
	}
	_, release := start(buildRelease(b))
	p, portal := start("")
	page := p.SignIn("agent").Get(consentPath(0)).Verdict("valid").Has("••••••4321")
	floor := startFloor(b, page.String()).asBrowser()

	views := 1
	compare := func(what string, target float64, next func(round int) paths) {
		var rates, ofRelease, ofFloor []float64
		for i := range rounds {
			now, then, least := portal.load(b, next(i), round), release.load(b, next(i), round), floor.load(b, always("/"), round/3)
			b.Logf("%s: %.0f a second; the last release %.0f; the floor %.0f", what, now.perSecond, then.perSecond, least.perSecond)
			rates, views = append(rates, now.perSecond), views+now.requests
			ofRelease, ofFloor = append(ofRelease, now.perSecond/then.perSecond), append(ofFloor, now.perSecond/least.perSecond)
		}
		report(b, what+"/s", median(rates))
		report(b, "×floor-"+what, median(ofFloor))
		atLeast(b, "×release-"+what, median(ofRelease), target)
	}
	compare("repeat", 0.9, func(int) paths { return inRotation(repeated, consentPath) })
	compare("first", 0.9, func(i int) paths { return onceEach(repeated+i*newInARound, newInARound) })
	// Checks come last, since their audit entries would make one database the larger.
	system, ofRepeats := withKey(p), make([]float64, 3)
	for i := range ofRepeats {
		checks, repeats := system.load(b, inRotation(repeated, apiPath), round), portal.load(b, inRotation(repeated, consentPath), round)
		ofRepeats[i], views = checks.perSecond/repeats.perSecond, views+repeats.requests
	}
	atLeast(b, "×checks", median(ofRepeats), 1.5)
	p.Holds(views, "audit_log WHERE action = 'view'")
	atMost(b, "MB", peakMemory(b, p), maxMemory)
}

// BenchmarkRefetchedViews is the usual view on a real floor: of a known consent whose last
// answer is too old to reuse, and which has not changed.
func BenchmarkRefetchedViews(b *testing.B) {
	const known, rounds = 500, 7
	start := func(binary string) (*portaltest.Portal, target) {
		p := prepare(b, known, "ATTESTR_RATE=100000", "CONSENTDESK_FRESH_FOR=0s")
		p.Binary = cmp.Or(binary, p.Binary)
		p.Start("serve")
		agent := signIn(b, p, "agent").asBrowser()
		agent.load(b, onceEach(0, known), time.Minute)
		return p, agent
	}
	_, release := start(buildRelease(b))
	p, portal := start("")

	var rates, ofRelease []float64
	for range rounds {
		now, then := portal.load(b, inRotation(known, consentPath), round), release.load(b, inRotation(known, consentPath), round)
		rates, ofRelease = append(rates, now.perSecond), append(ofRelease, now.perSecond/then.perSecond)
	}
	report(b, "views/s", median(rates))
	atLeast(b, "×release", median(ofRelease), 1.2)
	atMost(b, "MB", peakMemory(b, p), maxMemory)
}

// BenchmarkFairShare has one key ask for far more than ATTESTR_RATE, beside another key and a list.
func BenchmarkFairShare(b *testing.B) {
	const flood, quiet, listed, rate = 3000, 20, 20, 5
	p := prepare(b, flood+quiet, fmt.Sprint("ATTESTR_RATE=", rate))
	p.Start("serve")
	system := func(name string) *portaltest.Client {
		c := p.Visitor()
		c.Header.Set("Authorization", "Bearer "+p.Key(name, "check"))
		return c
	}
	busy, other, supervisor := system("busy"), system("other"), p.SignIn("supervisor")

	var over atomic.Bool
	var checks sync.WaitGroup
	checks.Go(func() {
		for i := 0; !over.Load(); i++ {
			checks.Go(func() { busy.Get(apiPath(listed + i%(flood-listed))) })
			time.Sleep(25 * time.Millisecond)
		}
	})
	time.Sleep(3 * time.Second)
	answered := 0
	for i := range quiet {
		if other.Get(apiPath(flood+i)).Status == http.StatusOK {
			answered++
		}
	}
	took := timed(func() { supervisor.RunList(supervisor.Upload("list.csv", listOf(listed))) })
	over.Store(true)
	checks.Wait()
	atLeast(b, "answered-of-20", float64(answered), quiet)
	atLeast(b, "×rate-for-the-list", listed/took.Seconds()/rate, 0.3)
}

// BenchmarkDeskBesideAKey has a key ask as fast as it may: about consents that are
// fresh, and about new ones, which want more calls than the rate allows.
func BenchmarkDeskBesideAKey(b *testing.B) {
	const others, keyRate = 1000, 50
	for _, asked := range []int{1, others} {
		b.Run(fmt.Sprint("consents=", asked), func(b *testing.B) {
			p := prepare(b, others+2*lookups, "ATTESTR_RATE=5")
			p.Attestr.SetDelay(100 * time.Millisecond)
			p.Start("serve")
			desk := signIn(b, p, "agent").asBrowser().dial(b)
			system := p.Visitor()
			system.Header.Set("Authorization", "Bearer "+p.Key("bench", "check"))
			idle := firstLookups(b, desk, others)

			var over atomic.Bool
			var checks sync.WaitGroup
			checks.Go(func() {
				for i := 0; !over.Load(); i++ {
					checks.Go(func() { system.Get(apiPath(i % asked)) })
					time.Sleep(time.Second / keyRate)
				}
			})
			busy := firstLookups(b, desk, others+lookups)
			over.Store(true)
			checks.Wait()

			b.Logf("%v beside the key, %v idle; it made %d checks", busy, idle, p.Count("audit_log WHERE action = 'check'"))
			atMost(b, "×median", ratio(busy, idle), 1.25)
		})
	}
}

// Package bench measures the built binary on loopback. "make bench" runs it, and
// docs/performance.md gives the method and the figures.
package bench

import (
	"context"
	"fmt"
	"log"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

var (
	scratch string
	build   = sync.OnceValues(func() (string, error) { return portaltest.Build(context.Background(), scratch) })
)

func TestMain(m *testing.M) {
	if path := os.Getenv(floorVariable); path != "" {
		log.Fatal(serveFloor(path))
	}
	var err error
	if scratch, err = os.MkdirTemp("", "consentdesk-bench"); err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(scratch)
	m.Run()
}

// maxMemory is the target for the portal's peak memory, in MB.
const maxMemory = 128

// round is how long one load lasts.
const round = 3 * time.Second

// twelveEvents is the timeline of the consent that most figures are about.
var twelveEvents = append([]string{"REGISTERED", "ACTIVATED"}, slices.Repeat([]string{"USED"}, 10)...)

func consentPath(n int) string { return "/consents/" + samples.ID(n) }

// prepare returns an installation whose simulator has consents 0 to n-1.
func prepare(b *testing.B, n int, settings ...string) *portaltest.Portal {
	b.Helper()
	p := portaltest.New(b, settings...)
	var err error
	p.Binary, err = build()
	portaltest.Must(b, err)
	for i := range n {
		p.Put(samples.Record(i, "ACTIVE", samples.Far, twelveEvents...))
	}
	return p
}

// peakMemory is the most that the server has held, in MB. It needs Linux.
func peakMemory(b *testing.B, p *portaltest.Portal) float64 {
	b.Helper()
	peak := peakOf(p.PID())
	if peak == 0 {
		b.Fatal("the server's memory cannot be read")
	}
	return peak
}

// peakOf is 0 once the process has ended.
func peakOf(pid int) float64 {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	_, after, _ := strings.Cut(string(status), "VmHWM:")
	var kib float64
	_, _ = fmt.Sscan(after, &kib)
	return kib * 1024 / 1e6
}

func timed(work func()) time.Duration {
	started := time.Now()
	work()
	return time.Since(started)
}

func quantile[T float64 | time.Duration](values []T, q float64) T {
	return slices.Sorted(slices.Values(values))[int(q*float64(len(values)))]
}

func median[T float64 | time.Duration](values []T) T { return quantile(values, 0.5) }

func ratio(work, baseline time.Duration) float64 { return float64(work) / float64(baseline) }

// report also logs a figure, since a benchmark that fails prints no metrics.
func report(b *testing.B, unit string, figure float64) {
	b.Helper()
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(figure, unit)
	b.Logf("%.4g %s", figure, unit)
}

// atMost reports a figure, and fails the benchmark if it misses its target.
func atMost(b *testing.B, unit string, figure, target float64) {
	b.Helper()
	report(b, unit, figure)
	if figure > target {
		b.Errorf("%s is %.3f, and must be at most %g", unit, figure, target)
	}
}

// atLeast is atMost for a figure that must be high.
func atLeast(b *testing.B, unit string, figure, target float64) {
	b.Helper()
	report(b, unit, figure)
	if figure < target {
		b.Errorf("%s is %.3f, and must be at least %g", unit, figure, target)
	}
}

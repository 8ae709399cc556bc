package bench

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
)

// alternating is a record whose events go round withdrawal, renewal and use, a step
// apart. Each has its own personal values, so that masking has work to do.
func alternating(events int, start time.Time, step time.Duration, layout string) []byte {
	list := make([]string, events)
	for i := range list {
		name, at := []string{"REVOKED", "RENEWED", "USED"}[i%3], start.Add(time.Duration(i)*step)
		list[i] = fmt.Sprintf(`{"event":%q,"timestamp":%q,"previousValidTill":%q,"phone":"9%09d","note":"Called 9%09[4]d"}`,
			name, at.Format(layout), at.Add(-step/2).Format(layout), i)
	}
	return fmt.Appendf(nil, `{"status":"ACTIVE","data":{"consentValidFrom":%q},"lifecycle":[%s]}`, start.Format(layout), strings.Join(list, ","))
}

// BenchmarkTenTimesTheEvents times all that the rules do for one page: reading, masking,
// findings, the timeline, the verdict and its history.
func BenchmarkTenTimesTheEvents(b *testing.B) {
	rules, err := consent.NewRules(time.FixedZone("IST", 19800), "")
	portaltest.Must(b, err)
	start := time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC)
	c := consent.Circumstances{Now: start.AddDate(2, 0, 0)}
	cost := func(events int, layout string) time.Duration {
		raw := alternating(events, start, time.Hour, layout)
		times := make([]time.Duration, 9)
		for i := range times {
			runtime.GC()
			times[i] = timed(func() {
				record, err := rules.Read(raw)
				portaltest.Must(b, err)
				record.Snapshot(c)
				record.Timeline(c.Now)
				record.History(start, c.Now, c)
				record.Unexplained()
				record.Unrecognised()
				record.Uses()
				record.Root.JSON()
			})
		}
		return median(times)
	}
	for _, form := range [][2]string{{"zoned", time.RFC3339}, {"unzoned", time.DateTime}} {
		few, many := cost(1500, form[1]), cost(15_000, form[1])
		b.Logf("%s times: 1,500 events took %v, and 15,000 took %v", form[0], few, many)
		atMost(b, "×time-"+form[0], ratio(many, few), 15)
	}
}

// BenchmarkTenTimesTheEventsOnOneDay reads a record and asks about the day that holds all its events.
func BenchmarkTenTimesTheEventsOnOneDay(b *testing.B) {
	rules, err := consent.NewRules(time.UTC, "")
	portaltest.Must(b, err)
	day := time.Date(2026, 3, 4, 0, 0, 0, 0, time.UTC)
	c := consent.Circumstances{Now: day.AddDate(0, 6, 0)}
	cost := func(events int) time.Duration {
		raw := alternating(events+2, day, 4*time.Second, time.RFC3339) // so that it ends with a renewal
		times := make([]time.Duration, 9)
		for i := range times {
			runtime.GC()
			times[i] = timed(func() {
				record, err := rules.Read(raw)
				portaltest.Must(b, err)
				portaltest.Equal(b, "the day's answer", record.VerdictOn(day, c).Answer, consent.Partly)
			})
		}
		return slices.Min(times) // other work on the machine can only add time
	}
	few, many := cost(1800), cost(18_000)
	b.Logf("1,800 events took %v, and 18,000 took %v", few, many)
	atMost(b, "×time", ratio(many, few), 15)
}

// BenchmarkAnswersAtTheLimits reads answers that are as costly as the limits allow. It
// measures the peak of the heap, and checks that a record's Weight covers what it holds.
func BenchmarkAnswersAtTheLimits(b *testing.B) {
	rules, err := consent.NewRules(time.UTC, "")
	portaltest.Must(b, err)
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(80 << 20)) // as the portal sets it
	c := consent.Circumstances{Now: time.Date(2026, 6, 1, 0, 0, 0, 0, time.UTC)}
	for _, shape := range []struct {
		name, around string
		count        int
		item         func(i int) string
	}{
		{"one-event", `"lifecycle":[%s]`, 1, func(int) string { return `{"event":"USED"}` }},
		{"empty-events", `"lifecycle":[%s]`, 100_000, func(int) string { return "{}" }},
		{"bare-events", `"lifecycle":[%s]`, 100_000, func(int) string { return "0" }},
		{"wide-events", `"lifecycle":[%s]`, 99_000, func(int) string { return `{"a":0,"b":0,"c":0,"d":0,"e":0,"f":0,"g":0,"h":0,"i":{}}` }},
		{"turning-events", `"lifecycle":[%s]`, 100_000, func(i int) string {
			return fmt.Sprintf(`{"event":%q,"at":%d,"oldTill":%d}`, []string{"REVOKED", "USED", "RENEWED"}[i%3], 1770000000+9*i, 1769999995+9*i)
		}},
		{"objects", `"data":{"a":[%s]}`, 999_000, func(int) string { return "{}" }},
		{"masked-values", `"metadata":[%s]`, 999_000, func(int) string { return "0" }},
		{"keys", `"data":{%s}`, 700_000, func(i int) string { return fmt.Sprintf(`"k%x":0`, i) }},
		{"dates", `"data":{"a":[%s]}`, 700_000, func(i int) string { return strconv.Itoa(1770000000 + i) }},
		{"phones", `"data":{"phone":[%s]}`, 700_000, func(i int) string { return strconv.Itoa(9000000000 + i) }},
	} {
		items := make([]string, shape.count)
		for i := range items {
			items[i] = shape.item(i)
		}
		raw := fmt.Appendf(nil, `{"status":"ACTIVE","created":1769000000,`+shape.around+`}`, strings.Join(items, ","))
		var record *consent.Record
		before, started := liveHeap(), time.Now()
		peak := peakHeap(func() {
			record, err = rules.Read(raw)
			portaltest.Must(b, err)
			record.Snapshot(c)
			record.Terms()
			record.Unrecognised()
			record.History(record.Created.At, c.Now, c)
		})
		held := liveHeap() - before
		b.Logf("%s: %d KB took %v, peaked at %d MB, and holds %d KB of a weight of %d KB",
			shape.name, len(raw)>>10, time.Since(started).Round(time.Millisecond), peak>>20, held>>10, record.Weight()>>10)
		atMost(b, "MB-"+shape.name, float64(peak>>20), 300)
		if held > record.Weight()+64<<10 { // the allowance is for what a first reading caches
			b.Errorf("%s holds more than its weight", shape.name)
		}
		runtime.KeepAlive(raw)
	}
}

func heap() int {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(sample)
	return int(sample[0].Value.Uint64())
}

func liveHeap() int {
	runtime.GC()
	runtime.GC() // the second one empties the pools
	return heap()
}

// peakHeap is the most that the heap holds, garbage included, while work runs.
func peakHeap(work func()) int {
	done, peak := make(chan struct{}), make(chan int)
	go func() {
		most, ticks := 0, time.Tick(time.Millisecond)
		for {
			select {
			case <-ticks:
				most = max(most, heap())
			case <-done:
				peak <- max(most, heap())
				return
			}
		}
	}()
	work()
	close(done)
	return <-peak
}

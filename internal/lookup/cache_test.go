package lookup

import (
	"slices"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

func TestTheCacheKeepsToItsBound(t *testing.T) {
	t.Parallel()
	rules, err := consent.NewRules(time.UTC, "")
	if err != nil {
		t.Fatal(err)
	}
	for name, test := range map[string]struct{ records, events, leastKept, mostKept int }{
		"ordinary records": {records: 500, events: 5, leastKept: 500, mostKept: 500},
		"large records":    {records: 20, events: 2000, leastKept: 1, mostKept: 8},
		"one huge record":  {records: 1, events: 20_000},
	} {
		raw := []byte(samples.Record(1, "ACTIVE", samples.Far, slices.Repeat([]string{"USED"}, test.events)...))
		record, err := rules.Read(raw)
		if err != nil {
			t.Fatal(err)
		}
		s := New(Options{FreshFor: time.Hour})
		for n := range test.records {
			s.recent.Set(samples.ID(n), Response{Record: record, Raw: raw})
		}
		s.recent.CleanUp()
		kept := s.recent.EstimatedSize()
		if kept < test.leastKept || kept > test.mostKept || kept*record.Weight() > cacheBytes {
			t.Errorf("%s: %d are kept, each of %d bytes", name, kept, record.Weight())
		}
	}
}

func TestAnUnchangedAnswerIsReadOnceAndAChangedOneAnew(t *testing.T) {
	t.Parallel()
	rules, err := consent.NewRules(time.UTC, "")
	if err != nil {
		t.Fatal(err)
	}
	s, id := New(Options{Rules: rules}), samples.ID(1)
	read := func(status string) *consent.Record {
		raw := []byte(samples.Record(1, status, samples.Far))
		record, err := s.read(id, raw)
		if err != nil {
			t.Fatal(err)
		}
		s.recent.Set(id, Response{Record: record, Raw: raw})
		return record
	}
	first, again, changed := read("ACTIVE"), read("ACTIVE"), read("REVOKED")
	if again != first || changed == first {
		t.Errorf("the same answer gave the same record: %t; so did a changed one: %t", again == first, changed == first)
	}
}

package consent

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"time"
)

// Snapshot is what lists show of a consent, and what a later look is compared
// with. It is masked. It is stored as JSON, so its keys must not change.
type Snapshot struct {
	Number   string    `json:"number"`
	Status   string    `json:"status"`
	Answer   Answer    `json:"answer"`
	Purpose  string    `json:"purpose,omitempty"`
	Customer string    `json:"customer,omitempty"`
	From     time.Time `json:"from,omitzero"`
	Till     time.Time `json:"till,omitzero"`
	Events   int       `json:"events"`
	Digest   uint64    `json:"digest"` // of the events, in any order
	// Missing is set once Attestr no longer has the consent.
	Missing bool `json:"missing,omitempty"`
}

// Snapshot sums the record up.
func (r *Record) Snapshot(c Circumstances) Snapshot {
	return Snapshot{
		Number:   r.Number,
		Status:   r.Status,
		Answer:   r.Verdict(c).Answer,
		Purpose:  r.Purpose(),
		Customer: r.Customer(),
		From:     r.From.At,
		Till:     r.Till.At,
		Events:   len(r.Events),
		Digest:   r.digest,
	}
}

func digestOf(events []Event) uint64 {
	var sum uint64
	for _, e := range events {
		h := fnv.New64a()
		fmt.Fprint(h, e.Name, e.At.UnixMilli())
		sum += h.Sum64()
	}
	return sum
}

// Gone returns the snapshot of the same consent once Attestr no longer has it.
func (s Snapshot) Gone() Snapshot {
	return Snapshot{Number: s.Number, Answer: Unknown, Missing: true}
}

// Change is one difference between two snapshots.
type Change struct {
	Kind ChangeKind
	Text Sentence
}

// ChangeKind says what changed. The values appear in webhooks.
type ChangeKind string

// The kinds of change.
const (
	ChangedStatus  ChangeKind = "status"
	ChangedDates   ChangeKind = "dates"
	ChangedEvents  ChangeKind = "events"
	ChangedVerdict ChangeKind = "verdict"
	ChangedMissing ChangeKind = "missing"
)

// ChangesSince lists what differs from an earlier snapshot.
func (s Snapshot) ChangesSince(before Snapshot) []Change {
	switch {
	case s.Missing && !before.Missing:
		return []Change{{ChangedMissing, say("Attestr no longer has it.")}}
	case before.Missing && !s.Missing:
		return []Change{{ChangedMissing, say("Attestr has it again.")}}
	}
	var changes []Change
	if fold(s.Status) != fold(before.Status) {
		text := "The status changed from " + cmp.Or(before.Status, "none") + " to " + cmp.Or(s.Status, "none") + "."
		changes = append(changes, Change{ChangedStatus, say(text)})
	}
	if !s.From.Equal(before.From) {
		changes = append(changes, dateChange("start", before.From, s.From))
	}
	if !s.Till.Equal(before.Till) {
		changes = append(changes, dateChange("end", before.Till, s.Till))
	}
	switch added := s.Events - before.Events; {
	case added == 1:
		changes = append(changes, Change{ChangedEvents, say("There is 1 new event.")})
	case added > 1:
		changes = append(changes, Change{ChangedEvents, say(fmt.Sprintf("There are %d new events.", added))})
	case s.Digest != before.Digest:
		changes = append(changes, Change{ChangedEvents, say("Events were changed or removed.")})
	}
	if s.Answer != before.Answer {
		text := "The verdict went from " + quote(before.Answer.Words()) + " to " + quote(s.Answer.Words()) + "."
		changes = append(changes, Change{ChangedVerdict, say(text)})
	}
	return changes
}

func dateChange(name string, before, after time.Time) Change {
	text := say("The " + name + " date changed")
	for _, side := range []struct {
		word string
		at   time.Time
	}{{" from ", before}, {" to ", after}} {
		if side.at.IsZero() {
			text = text.then(side.word + "none")
		} else {
			text = text.then(side.word).at(side.at)
		}
	}
	return Change{ChangedDates, text.then(".")}
}

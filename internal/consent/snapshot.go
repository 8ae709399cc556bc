package consent

import (
	"hash/fnv"
	"slices"
	"strconv"
	"time"

	"github.com/consentdesk/consentdesk/internal/consent/words"
)

// Snapshot is what lists show of a consent, and what the next lookup is compared
// with. It is masked. It is stored as JSON, so its keys must not change.
type Snapshot struct {
	Number   string    `json:"number"`
	Status   string    `json:"status"`
	Answer   Answer    `json:"answer"`
	Purpose  string    `json:"purpose,omitempty"`
	Customer string    `json:"customer,omitempty"`
	From     time.Time `json:"from,omitzero"`
	Till     time.Time `json:"till,omitzero"`
	FromDay  bool      `json:"from_day,omitempty"` // the record gives no hour
	TillDay  bool      `json:"till_day,omitempty"`
	Events   int       `json:"events"`
	Digest   uint64    `json:"digest"` // of the events, in any order
	Findings int       `json:"findings,omitempty"`
	// FindingKinds holds each kind of finding once.
	FindingKinds []FindingKind `json:"finding_kinds,omitempty"`
	// Ended is the label of what ended it, if it has ended.
	Ended string `json:"ended,omitempty"`
	// With no new lookup, the answer becomes unknown at DoubtAt and not valid at OverAt. Zero is never.
	DoubtAt time.Time `json:"doubt_at,omitzero"`
	OverAt  time.Time `json:"over_at,omitzero"`
	// Missing is set once Attestr no longer has the consent. The rest is as last known.
	Missing bool `json:"missing,omitempty"`
}

// Snapshot sums the record up.
func (r *Record) Snapshot(c Circumstances) Snapshot {
	ahead := r.periodsDuring(c.Now, forever, c).byAnswer()
	s := Snapshot{
		Number:   r.Number,
		Status:   r.Status,
		Answer:   ahead[0].answer,
		Purpose:  r.Purpose(),
		Customer: r.Customer(),
		From:     r.From.At,
		Till:     r.Till.At,
		FromDay:  r.From.DayOnly(),
		TillDay:  r.Till.DayOnly(),
		Events:   len(r.Events),
		Digest:   r.digest,
		Findings: len(r.Findings),
	}
	for _, f := range r.Findings {
		if !slices.Contains(s.FindingKinds, f.Kind) {
			s.FindingKinds = append(s.FindingKinds, f.Kind)
		}
	}
	if s.Answer == NotValid && r.Ended(c.Now) {
		s.Ended = r.Ending(c.Now).Label
	}
	if s.Answer == Valid && len(ahead) > 1 {
		s.DoubtAt = ahead[1].from
	}
	// Even under a status that is not recognised, lists must know when the consent's dates run out.
	if s.Answer != NotValid && r.Till.last.After(c.Now) {
		s.OverAt = r.Till.last
	}
	return s.In(r.rules.zone)
}

// In prepares a snapshot to be shown. It puts the dates in a zone, since JSON does not keep a
// zone's name. Earlier releases stored an event's name as the ending, which becomes "Ended".
func (s Snapshot) In(zone *time.Location) Snapshot {
	for _, t := range []*time.Time{&s.From, &s.Till, &s.DoubtAt, &s.OverAt} {
		*t = InZone(*t, zone)
	}
	if s.Ended != "" && !eventKinds[words.Fold(s.Ended)].effect.ends() && s.Ended != LabelUsedUp {
		s.Ended = labelEnded
	}
	return s
}

func digestOf(events []Event) uint64 {
	var sum uint64
	for _, e := range events {
		h := fnv.New64a()
		_, _ = h.Write(strconv.AppendInt([]byte(e.Name), e.At.UnixMilli(), 10)) // a hash takes every write
		sum += h.Sum64()
	}
	return sum
}

// Start is the start of the window.
func (s Snapshot) Start() Moment { return storedMoment(s.From, s.FromDay) }

// End is the end of the window.
func (s Snapshot) End() Moment { return storedMoment(s.Till, s.TillDay) }

func storedMoment(at time.Time, onlyDay bool) Moment {
	if onlyDay {
		return Day(at)
	}
	return Exactly(at)
}

// AnswerAt is the last answer, unless an end or a lapse has come since.
func (s Snapshot) AnswerAt(now time.Time) Answer {
	passed := func(t time.Time) bool { return !t.IsZero() && !now.Before(t) }
	switch {
	case passed(s.OverAt):
		return NotValid
	case passed(s.DoubtAt):
		return Unknown
	}
	return s.Answer
}

// NextTurn is when AnswerAt will next change, or zero.
func (s Snapshot) NextTurn(now time.Time) time.Time {
	for _, t := range []time.Time{s.DoubtAt, s.OverAt} {
		if t.After(now) {
			return t
		}
	}
	return time.Time{}
}

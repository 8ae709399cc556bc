package consent

import (
	"cmp"
	"fmt"
)

// maxUnexplained is how many events Unexplained names.
const maxUnexplained = 3

// Unexplained returns a sentence that names the unrecognised events after an ending,
// or nil if there are none.
func (r *Record) Unexplained() Sentence {
	// Any event may lie after an ending whose time the record does not give.
	undated := r.StatusEnded() && r.lifecycle.finalEnding() == nil && (r.Till.IsZero() || !r.statusExpired())
	s, count := say("The portal cannot tell what happened in "), 0
	for _, e := range r.Events {
		understood := e.known || e.Finding != "" || e.Effect != EffectOther && e.Effect != EffectUses
		afterEnding := r.lifecycle.sureEndingAt(e.At) != nil || r.Till.reached(e.At)
		if understood || !afterEnding && !undated {
			continue
		}
		if count++; count > maxUnexplained {
			continue
		}
		if count > 1 {
			s = s.then(", ")
		}
		s = s.then(quote(cmp.Or(e.Name, e.Label)))
		if !e.IsZero() {
			s = s.then(" on ").at(e.Moment)
		}
	}
	if count > maxUnexplained {
		s = s.then(fmt.Sprintf(" and %d more", count-maxUnexplained))
	}
	switch {
	case count == 0:
		return nil
	case undated:
		return s.then(", or whether that was after the consent ended.")
	}
	return s.then(", after the consent ended. It does not count that as a use.")
}

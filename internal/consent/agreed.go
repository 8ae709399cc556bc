package consent

import "time"

// Agreed reports whether the record shows that the customer gave this consent, even if
// it has ended since. A consent that is pending or was declined has a timestamp and a
// mode too, and so may one whose status is not recognised.
func (r *Record) Agreed(now time.Time) bool {
	if r.Given.ahead(now) {
		return false
	}
	return r.meaning == meansActive || r.StatusEnded() && r.Ending(now).Label != LabelRejected
}

package webhook

import (
	"encoding/json"

	"github.com/consentdesk/consentdesk/db"
)

// The run of failures is stored, since after a restart the next attempt may be hours away.
const failuresFact = "webhook failures"

type failureRun struct {
	Address []byte `json:"address"` // a keyed hash
	Count   int    `json:"count"`
}

// Condition is how sending has been going.
type Condition struct {
	Stopped  bool // the receiver answered 410
	Failures int  // failed attempts since the last delivery
}

// Condition returns what SendDue last found. It does not read the database.
func (s *Sender) Condition() Condition {
	if c := s.condition.Load(); c != nil {
		return *c
	}
	return Condition{}
}

// readFailures does not count the failures of an earlier address.
func (s *Sender) readFailures(r db.Reader) (int, error) {
	stored, err := r.Fact(failuresFact)
	if stored == nil {
		return 0, err
	}
	var run failureRun
	if err := json.Unmarshal(stored, &run); err != nil || !s.isCurrentAddress(run.Address) {
		return 0, err
	}
	return run.Count, nil
}

// countAttempt lengthens the run of failures, or ends it.
func (s *Sender) countAttempt(tx db.Tx, got answer) error {
	if got.delivered() {
		return tx.DeleteFact(failuresFact)
	}
	failures, err := s.readFailures(tx.Reader)
	if err != nil {
		return err
	}
	stored, err := json.Marshal(failureRun{Address: s.urlHash, Count: failures + 1})
	if err != nil {
		return err
	}
	return tx.SetFact(failuresFact, stored)
}

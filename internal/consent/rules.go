// Package consent holds the rules that the portal answers by: reading a record,
// masking it, its timeline, the verdict, findings and changes. It does no I/O
// and never reads the clock.
package consent

import (
	"crypto/sha256"
	"fmt"
	"time"
)

// rulesVersion must rise with every change that can give a record another snapshot.
const rulesVersion = 5

// Rules are the settings by which records are read. They are taught before the
// first record is read, and never changed after it.
type Rules struct {
	zone   *time.Location
	taught Teaching
	// What an admin taught, by folded word or path.
	statuses map[string]statusMeaning
	events   map[string]eventKind
	fields   map[string]fieldMeaning
}

// NewRules returns the rules for a time zone. statuses adds status words, as in
// "LIVE=active,PURGED=ended".
func NewRules(zone *time.Location, statuses string) (*Rules, error) {
	r := &Rules{zone: zone}
	return r, r.teachStatuses(statuses)
}

// Zone is the time zone of every time shown and every day asked about.
func (r *Rules) Zone() *time.Location { return r.zone }

// Fingerprint changes when the meanings, the zone or the built-in rules do.
func (r *Rules) Fingerprint() string {
	sum := sha256.Sum256(fmt.Appendln(nil, rulesVersion, r.zone, r.statuses, r.events, r.fields)) // maps print in order
	return fmt.Sprintf("%x", sum[:16])
}

package monitor

import (
	"encoding/json"
	"slices"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/consent"
)

const (
	sightingsFact = "unrecognised words"
	// maxSightings holds for each topic, so that many fields cannot push out a status.
	maxSightings = 100
)

// Sighting is a word, field or shape that the portal met and did not recognise.
type Sighting struct {
	consent.Recognition
	FirstMet time.Time `json:"first_met"`
}

// Notice collects what the portal did not recognise in a record. It does no I/O: Save stores it.
func (h *Health) Notice(record *consent.Record) {
	var sightings []Sighting
	for _, r := range record.Unrecognised() {
		sightings = append(sightings, Sighting{r, h.Now()})
	}
	if len(sightings) == 0 {
		return
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	if met := merged(h.met, sightings); !slices.Equal(met, h.met) {
		h.met, h.metUnsaved = met, true
	}
}

// merged returns a new list, the newest first. A word that is in both lists keeps its time from known.
func merged(known, added []Sighting) []Sighting {
	seen, count := map[consent.Recognition]bool{}, map[consent.Topic]int{}
	all := slices.DeleteFunc(slices.Concat(known, added), func(s Sighting) bool {
		repeated := seen[s.Recognition]
		seen[s.Recognition] = true
		return repeated
	})
	slices.SortStableFunc(all, func(a, b Sighting) int { return b.FirstMet.Compare(a.FirstMet) })
	return slices.DeleteFunc(all, func(s Sighting) bool {
		count[s.Topic]++
		return count[s.Topic] > maxSightings
	})
}

func storedSightings(r db.Reader) (all []Sighting, err error) {
	text, err := r.Fact(sightingsFact)
	if err != nil || text == nil {
		return nil, err
	}
	err = json.Unmarshal(text, &all)
	return all, err
}

// storeSightings also keeps the words that this process has been taught, since it may be
// a command that is trying out meanings which the portal does not have.
func storeSightings(tx db.Tx, met []Sighting) error {
	stored, err := storedSightings(tx.Reader)
	if err != nil {
		return err
	}
	text, err := json.Marshal(merged(stored, met))
	if err != nil {
		return err
	}
	return tx.SetFact(sightingsFact, text)
}

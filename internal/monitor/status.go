package monitor

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/consentdesk/consentdesk/attestr"
	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/problem"
)

const (
	callsTally = "attestr calls"
	// outageAfter is how long every call must have failed before that is a problem.
	outageAfter = 5 * time.Minute
)

// Status is what the calls so far say about Attestr. Making it costs no call.
// Only CallsToday and Unrecognised outlast this process.
type Status struct {
	LastCallAt   time.Time
	Answering    bool // whether the last call got a proper answer
	LastErrorAt  time.Time
	LastError    *attestr.Error
	CallsToday   int
	Unrecognised []Sighting // the newest first, without those taught since
	Overrides    []consent.Override
}

// Health gathers the Status.
type Health struct {
	DB    *db.DB
	Now   func() time.Time
	Rules *consent.Rules

	mu           sync.Mutex
	status       Status
	refusal      attestr.Kind // why Attestr refuses the account, until it answers again
	failingSince time.Time    // the first of an unbroken run of other failures, or zero
	unsaved      int          // calls not yet added to the tally
	met          []Sighting   // by this process
	metUnsaved   bool
}

// Call notes a request to Attestr.
func (h *Health) Call(failure *attestr.Error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.unsaved++
	h.status.LastCallAt = h.Now()
	h.status.Answering = failure == nil || isWrongID(failure)
	if h.status.Answering {
		h.refusal, h.failingSince = "", time.Time{}
		return
	}

	h.status.LastErrorAt, h.status.LastError = h.status.LastCallAt, failure
	switch failure.Kind {
	case attestr.KindUnauthorized, attestr.KindForbidden, attestr.KindLowCredits:
		h.refusal, h.failingSince = failure.Kind, time.Time{}
	default:
		h.failingSince = cmp.Or(h.failingSince, h.status.LastCallAt)
	}
}

// isWrongID reports whether Attestr itself turned down one ID. A plain 404 counts only
// with an xattestrid, since a gateway may send one for every call.
func isWrongID(failure *attestr.Error) bool {
	return problem.IsAboutConsent(failure) || failure.Kind == attestr.KindNotFound && failure.Reference != ""
}

// attestrCondition is what has gone wrong since Attestr last answered properly.
type attestrCondition struct {
	refusal attestr.Kind
	// failingFor runs from the first failed call to the last, and not to now, so that
	// one failure before a quiet night is not taken for an outage.
	failingFor time.Duration
}

func (h *Health) condition() attestrCondition {
	h.mu.Lock()
	defer h.mu.Unlock()
	c := attestrCondition{refusal: h.refusal}
	if !h.failingSince.IsZero() {
		c.failingFor = h.status.LastCallAt.Sub(h.failingSince)
	}
	return c
}

// Save stores the calls and the sightings since the last Save. Commands share both with the portal.
func (h *Health) Save(ctx context.Context) error {
	h.mu.Lock()
	calls, met, metUnsaved := h.unsaved, h.met, h.metUnsaved
	h.unsaved, h.metUnsaved = 0, false
	h.mu.Unlock()
	if calls == 0 && !metUnsaved {
		return nil
	}
	err := h.DB.Write(context.WithoutCancel(ctx), func(tx db.Tx) error {
		if metUnsaved {
			if err := storeSightings(tx, met); err != nil {
				return err
			}
		}
		return tx.AddToTally(callsTally, h.today(), calls)
	})
	if err != nil {
		h.mu.Lock()
		defer h.mu.Unlock()
		h.unsaved, h.metUnsaved = h.unsaved+calls, h.metUnsaved || metUnsaved
	}
	return err
}

// Status returns the status now.
func (h *Health) Status(ctx context.Context) (Status, error) {
	saved, err := h.DB.Read(ctx).Tally(callsTally, h.today())
	if err != nil {
		return Status{}, err
	}
	stored, err := storedSightings(h.DB.Read(ctx))
	if err != nil {
		return Status{}, err
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	status := h.status
	status.CallsToday = saved + h.unsaved
	status.Overrides = h.Rules.Overrides()
	status.Unrecognised = slices.DeleteFunc(merged(stored, h.met), func(s Sighting) bool { return h.Rules.Knows(s.Recognition) })
	return status, nil
}

func (h *Health) today() string { return h.Now().In(h.Rules.Zone()).Format(time.DateOnly) }

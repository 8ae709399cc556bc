package request

import (
	"cmp"
	"slices"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
)

// State is how far a request has got for one consent. The values are stored.
type State string

// The states. Only the last two end a request.
const (
	Open      State = "open"
	Sent      State = "sent"
	Confirmed State = "confirmed"
	Closed    State = "closed"
)

// States lists them in order.
var States = []State{Open, Sent, Confirmed, Closed}

// The states of a consent's withdrawal, from its sending until Attestr confirms it. The
// values are stored, but for the last, which deletes the withdrawal.
const (
	withdrawalSending   = "sending"
	withdrawalQueued    = "queued"
	withdrawalUncertain = "uncertain"
	withdrawalGone      = "gone"
	withdrawalOver      = "over"
)

// event is something that moves a request on.
type event int

const (
	send           event = iota // a withdrawal is about to go to Attestr
	attestrTakes                // Attestr has queued it, or has the consent again
	attestrSilent               // it may or may not have arrived
	attestrLoses                // Attestr no longer has the consent
	takeBack                    // Attestr refused it, or a supervisor stopped waiting for it
	seeDatesEnd                 // a lookup shows that the consent has ended, though its status does not say so
	seeStatusEnd                // a lookup shows that its status has ended
	closeAsDone                 // the business has done it in its own systems
	closeOtherwise              // it is closed as refused, or with no outcome
	cancel                      // the customer has taken it back
)

// transition is what an event does. It leaves alone a consent in a state that it does not list.
type transition struct {
	states     map[State]State // of the request for one consent: from, and to
	endsStop   bool
	withdrawal string // the next state of the consent's withdrawal, if there is one; empty keeps it
}

// transitions is the one table of how a request and its withdrawal move. Closed leads to
// Closed where an event ends the stop of a request that was closed as done.
var transitions = map[event]transition{
	send:           {states: map[State]State{Open: Sent}, withdrawal: withdrawalSending},
	attestrTakes:   {withdrawal: withdrawalQueued},
	attestrSilent:  {withdrawal: withdrawalUncertain},
	attestrLoses:   {withdrawal: withdrawalGone},
	takeBack:       {states: map[State]State{Sent: Open}, withdrawal: withdrawalOver},
	seeDatesEnd:    {states: map[State]State{Open: Confirmed, Sent: Confirmed, Closed: Closed}, endsStop: true},
	seeStatusEnd:   {states: map[State]State{Open: Confirmed, Sent: Confirmed, Closed: Closed}, endsStop: true, withdrawal: withdrawalOver},
	closeAsDone:    {states: map[State]State{Open: Closed, Sent: Closed}},
	closeOtherwise: {states: map[State]State{Open: Closed, Sent: Closed}, endsStop: true},
	cancel:         {states: map[State]State{Open: Closed, Closed: Closed}, endsStop: true},
}

// moveWithdrawal applies an event to a consent's withdrawal.
func moveWithdrawal(tx db.Tx, e event, w Withdrawal) error {
	next := transitions[e].withdrawal
	switch {
	case !w.Exists() || next == "":
		return nil
	case next == withdrawalOver:
		return changingStops(tx, []string{w.ConsentID}, func() error { return tx.DeleteWithdrawal(w.ConsentID) })
	}
	w.State = next
	return tx.PutWithdrawal(db.Withdrawal(w))
}

// move applies an event to some rows of requests, and returns the consents that it changed.
// It is the only function that changes a request's state. It announces each request that ends.
func (s *Service) move(tx db.Tx, e event, rows []db.RequestConsent, closing Closing) (changed []string, err error) {
	t := transitions[e]
	var references []string
	waited := map[string]bool{}
	for _, row := range rows {
		next, listed := t.states[State(row.State)]
		if !listed || State(row.State) == Closed && !row.Stopped {
			continue
		}
		waited[row.Reference] = waited[row.Reference] || row.ClosedAt.IsZero()
		row.Stopped = row.Stopped && !t.endsStop
		update := func() error { return tx.UpdateRequestConsent(s.enter(next, row, closing)) }
		if err := changingStops(tx, []string{row.ConsentID}, update); err != nil {
			return nil, err
		}
		changed, references = append(changed, row.ConsentID), append(references, row.Reference)
	}

	for _, reference := range slices.Compact(references) { // each request's rows stand together
		r, err := s.Get(tx.Reader, reference)
		if err != nil {
			return nil, err
		}
		if err := tx.ReviseRequest(reference, string(r.State()), r.EndedAt(), s.Clock.Now()); err != nil {
			return nil, err
		}
		if waited[reference] && !r.Waiting() {
			if err := s.announce(tx, "request.ended", r); err != nil {
				return nil, err
			}
		}
	}
	return changed, nil
}

// enter fills in what a row holds in a state.
func (s *Service) enter(state State, row db.RequestConsent, closing Closing) db.RequestConsent {
	row.State = string(state)
	switch state {
	case Open:
		row.SentAt = time.Time{}
	case Sent:
		row.SentAt = s.Clock.Now()
	case Confirmed:
		row.ClosedAt, row.Outcome = s.Clock.Now(), string(Done)
	case Closed:
		row.ClosedAt = cmp.Or(row.ClosedAt, s.Clock.Now())
		if closing.By != (audit.Actor{}) { // a lookup that ends the stop leaves the closing as it was
			row.ClosedBy, row.Outcome = authorOf(closing.By), string(closing.Outcome)
			row.ClosingReason = s.seal(closingPlace(row), closing.Reason)
		}
	}
	return row
}

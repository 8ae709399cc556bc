package request

import (
	"slices"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/problem"
)

// Outcome is what came of a request. The values are stored. A request can be closed with none.
type Outcome string

// The outcomes.
const (
	Done      Outcome = "done"
	Refused   Outcome = "refused"
	Cancelled Outcome = "cancelled"
)

var closingEvents = map[Outcome]event{Done: closeAsDone, Refused: closeOtherwise, Cancelled: cancel, "": closeOtherwise}

var (
	errNoSuchOutcome = problem.Invalid(`There is no such "outcome". The outcomes are done, refused and cancelled.`)
	errEnded         = problem.Conflict("This request has already ended, so nothing was changed.")
	errSent          = problem.Conflict("This request was not cancelled, because its withdrawal has already been sent to Attestr, " +
		"and that cannot be undone. The customer can give a new consent.")
)

// Closing says who closes a request, and how.
type Closing struct {
	By      audit.Actor
	Outcome Outcome
	Reason  string // masked
}

// Close ends a request for the consents that still wait, and returns them. A withdrawal
// that was sent is still followed. Cancelling also ends the stop of a request that was closed as done.
func (s *Service) Close(tx db.Tx, r Request, closing Closing) (consentIDs []string, err error) {
	e, known := closingEvents[closing.Outcome]
	switch {
	case !known:
		return nil, errNoSuchOutcome
	case e == cancel && r.WasSent():
		return nil, errSent
	}
	rows, err := tx.RequestConsents(r.Reference)
	if err != nil {
		return nil, err
	}
	if consentIDs, err = s.move(tx, e, rows, closing); err == nil && consentIDs == nil {
		return nil, errEnded
	}
	return consentIDs, err
}

// Dismiss closes the waiting requests to withdraw one consent, for that consent alone and with no outcome.
func (s *Service) Dismiss(tx db.Tx, consentID string, by audit.Actor) error {
	rows, err := withdrawalRows(tx.Reader, consentID)
	if err != nil {
		return err
	}
	changed, err := s.move(tx, closeOtherwise, rows, Closing{By: by})
	if err == nil && changed == nil {
		return problem.Conflict("There was nothing to dismiss: no request to withdraw this consent is waiting.")
	}
	return err
}

// withdrawalRows returns the rows of the requests to withdraw a consent.
func withdrawalRows(r db.Reader, consentID string) ([]db.RequestConsent, error) {
	rows, err := r.RequestsFor(consentID)
	return slices.DeleteFunc(rows, func(row db.RequestConsent) bool { return Kind(row.Kind) != Withdraw }), err
}

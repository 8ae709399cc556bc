package request

import (
	"cmp"
	"slices"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/clock"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/webhook"
)

// ErrNotFound refuses a reference that no request has.
var ErrNotFound = problem.Expired("Request not found", "No request has that reference.",
	"Check the reference, which looks like RQ-7K3-M9X, or search for the ticket or the caller.")

// Service stores requests. Its changes are made in the caller's transaction.
type Service struct {
	DB        *db.DB
	Keys      *keyring.Keyring
	Clock     *clock.Clock
	Directory *directory.Directory
	Outbox    *webhook.Outbox
	Zone      *time.Location // where a day and a month start
	DueDays   DueDays
}

func reasonPlace(reference string) keyring.Place { return keyring.Place{"requests.reason", reference} }

func ticketPlace(reference string) keyring.Place { return keyring.Place{"requests.ticket", reference} }

func closingPlace(row db.RequestConsent) keyring.Place {
	return keyring.Place{"request_consents.closing_reason", row.Reference, row.ConsentID}
}

func authorOf(by audit.Actor) db.Author {
	if by.OperatorID == 0 {
		return db.Author{KeyName: by.Name}
	}
	return db.Author{OperatorID: by.OperatorID}
}

// Get returns the request whose reference stands in a text, or ErrNotFound.
func (s *Service) Get(r db.Reader, reference string) (Request, error) {
	requests, err := s.Read(r, []string{FindReference(reference)})
	if len(requests) == 0 {
		return Request{}, cmp.Or(err, ErrNotFound)
	}
	return requests[0], nil
}

// Read returns requests in the order of their references. It leaves out those that have just been pruned.
func (s *Service) Read(r db.Reader, references []string) ([]Request, error) {
	if len(references) == 0 {
		return nil, nil
	}
	rows, err := r.RequestConsents(references...)
	byReference := map[string]Request{}
	for _, request := range s.open(rows) {
		byReference[request.Reference] = request
	}
	var requests []Request
	for _, reference := range references {
		if request, found := byReference[reference]; found {
			requests = append(requests, request)
		}
	}
	return requests, err
}

// For returns the requests about some consents, the oldest first. Each has only the parts of those consents.
func (s *Service) For(r db.Reader, consentIDs ...string) ([]Request, error) {
	rows, err := r.RequestsFor(consentIDs...)
	requests := s.open(rows)
	slices.SortStableFunc(requests, func(a, b Request) int { return a.ReceivedAt.Compare(b.ReceivedAt) })
	return requests, err
}

// open reads rows, in which those of each request stand together.
func (s *Service) open(rows []db.RequestConsent) []Request {
	var requests []Request
	for i, row := range rows {
		if i == 0 || row.Reference != rows[i-1].Reference {
			requests = append(requests, s.openRequest(row.Request))
		}
		last := &requests[len(requests)-1]
		last.Parts = append(last.Parts, Part{
			ConsentID:     row.ConsentID,
			Owner:         s.Directory.OpenOwner(row.Reference, row.ConsentID, row.Owner),
			State:         State(row.State),
			Stops:         row.Stopped,
			SentAt:        row.SentAt,
			EndedAt:       row.ClosedAt,
			Outcome:       Outcome(row.Outcome),
			ClosedBy:      Author(row.ClosedBy),
			ClosingReason: s.openText(closingPlace(row), row.ClosingReason),
		})
	}
	return requests
}

func (s *Service) openRequest(row db.Request) Request {
	return Request{
		Reference:       row.Reference,
		Kind:            Kind(row.Kind),
		Ticket:          s.openText(ticketPlace(row.Reference), row.Ticket),
		Reason:          s.openText(reasonPlace(row.Reference), row.Reason),
		ReceivedAt:      row.ReceivedAt,
		ReceivedBy:      Author(row.ReceivedBy),
		TakenAt:         row.TakenAt,
		ChangedAt:       row.ChangedAt,
		DueAt:           row.DueAt.In(s.Zone),
		CallerConfirmed: row.CallerConfirmed,
		Notes:           row.Notes,
	}
}

// seal stores no text as nothing.
func (s *Service) seal(place keyring.Place, text string) []byte {
	if text == "" {
		return nil
	}
	return s.Keys.Seal(place, []byte(text))
}

func (s *Service) openText(place keyring.Place, sealed []byte) string {
	text, err := s.Keys.Open(place, sealed)
	if err != nil {
		return "(The stored text is damaged.)"
	}
	return string(text)
}

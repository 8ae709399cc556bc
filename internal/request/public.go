package request

import (
	"context"
	"encoding/json"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/webhook"
)

// Public is a request as the API and the webhook give it to other systems. It has no
// reason, note or personal data.
type Public struct {
	Reference  string             `json:"reference"`
	Kind       string             `json:"kind"`
	Ticket     string             `json:"ticket"`
	State      string             `json:"state" enum:"open,sent,confirmed,closed"`
	Outcome    *string            `json:"outcome" doc:"done, refused or cancelled. It is null while the request waits, and if it was closed with none."`
	ReceivedAt time.Time          `json:"received_at"`
	DueOn      string             `json:"due_on" format:"date"`
	EndedAt    *time.Time         `json:"ended_at"`
	URL        string             `json:"url" doc:"The request's page, for an operator."`
	Consents   []RequestedConsent `json:"consents" nullable:"false"`
}

// RequestedConsent is how a request stands for one of its consents.
type RequestedConsent struct {
	ConsentID string `json:"consent_id"`
	State     string `json:"state" enum:"open,sent,confirmed,closed"`
	Stopped   bool   `json:"stopped" doc:"A request to withdraw stops the consent. This turns false once Attestr shows that it has ended."`
}

// Public returns one request for another system, or ErrNotFound. The caller adds the URL.
func (s *Service) Public(ctx context.Context, reference string) (Public, error) {
	request, err := s.Get(s.DB.Read(ctx), reference)
	if err != nil {
		return Public{}, err
	}
	return s.publish(s.DB.Read(ctx), request)
}

func (s *Service) publish(r db.Reader, request Request) (Public, error) {
	stamp := func(t time.Time) time.Time { return t.In(s.Zone).Truncate(time.Second) }
	public := Public{
		Reference:  request.Reference,
		Kind:       string(request.Kind),
		Ticket:     request.Ticket,
		State:      string(request.State()),
		ReceivedAt: stamp(request.ReceivedAt),
		DueOn:      request.DueDay().Format(time.DateOnly),
		Consents:   []RequestedConsent{},
	}
	if outcome := request.Outcome(); outcome != "" {
		public.Outcome = new(string(outcome))
	}
	if !request.Waiting() {
		public.EndedAt = new(stamp(request.EndedAt()))
	}
	stops, err := r.Stops(request.ConsentIDs()...)
	for _, part := range request.Parts {
		if id := part.ConsentID; id != "" {
			public.Consents = append(public.Consents, RequestedConsent{ConsentID: id, State: string(part.State), Stopped: stops[id].Exists()})
		}
	}
	return public, err
}

// announce queues a webhook message about a request, in the transaction that changed it.
func (s *Service) announce(tx db.Tx, messageType string, request Request) error {
	public, err := s.publish(tx.Reader, request)
	if err != nil {
		return err
	}
	data, err := json.Marshal(public)
	if err != nil {
		return err
	}
	return s.Outbox.Announce(tx, webhook.Message{Type: messageType, Reference: request.Reference, Data: data})
}

// Changes returns the requests that were made or changed after a revision, in the order of
// their last change, and the revision to go on from. ticket filters them unless it is empty.
func (s *Service) Changes(ctx context.Context, after int64, ticket string, limit int) (changed []Public, next int64, err error) {
	r := s.DB.Read(ctx)
	switch last, err := r.LastRevision(); {
	case err != nil:
		return nil, 0, err
	case after > last: // going on from here would skip the next changes
		return nil, 0, problem.Invalid(`The cursor in "after" is ahead of this portal, whose data may have been restored from a backup. Start again without it.`)
	}
	revisions, err := r.RevisedRequests(db.RequestFilter{TicketHash: s.hashTicket(ticket)}, after, limit)
	if err != nil {
		return nil, 0, err
	}
	references := make([]string, len(revisions))
	for i, revision := range revisions {
		references[i], after = revision.Reference, revision.Number
	}
	requests, err := s.Read(r, references)
	for _, request := range requests {
		public, err := s.publish(r, request)
		if err != nil {
			return nil, 0, err
		}
		changed = append(changed, public)
	}
	return changed, after, err
}

// changingStops runs a change. Other systems read in every request whether its consents are
// stopped, so if a stop begins or ends, each request about that consent counts as changed.
func changingStops(tx db.Tx, consentIDs []string, change func() error) error {
	before, err := tx.Stops(consentIDs...)
	if err != nil {
		return err
	}
	if err := change(); err != nil {
		return err
	}
	after, err := tx.Stops(consentIDs...)
	for _, id := range consentIDs {
		if err == nil && before[id].Exists() != after[id].Exists() {
			err = tx.TouchRequestsFor(id)
		}
	}
	return err
}

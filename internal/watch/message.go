package watch

import (
	"encoding/json"
	"slices"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/webhook"
)

// change is the data of the webhook's consent.changed.
type change struct {
	ConsentID string               `json:"consent_id"`
	Number    string               `json:"number,omitempty"`
	Changes   []consent.ChangeKind `json:"changes,omitempty"`
	Before    state                `json:"before"`
	After     state                `json:"after"`
}

type state struct {
	Status  string         `json:"status"`
	Verdict consent.Answer `json:"verdict"`
}

func (s *Service) announce(tx db.Tx, consentID string, before, after consent.Snapshot) error {
	c := change{
		ConsentID: consentID, Number: after.Number,
		Before: state{before.Status, before.Answer}, After: state{after.Status, after.Answer},
	}
	for _, one := range after.ChangesSince(before) {
		c.Changes = append(c.Changes, one.Kind)
	}
	c.Changes = slices.Compact(c.Changes)
	data, err := json.Marshal(c)
	if err != nil {
		return err
	}
	return s.Outbox.Announce(tx, webhook.Message{Type: "consent.changed", ConsentID: consentID, Data: data})
}

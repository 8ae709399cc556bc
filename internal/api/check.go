package api

import (
	"context"
	"net/http"
	"net/url"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/consentdesk/consentdesk/internal/access/apikey"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/desk"
)

type checkInput struct {
	ID         string   `path:"id" doc:"The consent's ID."`
	On         string   `query:"on" doc:"Ask about a day, as YYYY-MM-DD in the portal's time zone."`
	Purpose    string   `query:"purpose" maxLength:"200" doc:"The purpose that the record must have."`
	Operations []string `query:"operation,explode" maxItems:"50" doc:"An operation that the record must list. It may repeat."`
	Data       []string `query:"data,explode" maxItems:"50" doc:"A kind of data, such as pan or identity.other, that the record must list. It may repeat."`
	Services   []string `query:"service,explode" maxItems:"50" doc:"One of Attestr's services that the consent must be registered for. It may repeat."`
}

// Answer says whether a consent allows a use. It holds no personal data.
type Answer struct {
	ConsentID           string    `json:"consent_id"`
	Number              string    `json:"number"`
	Status              string    `json:"status" doc:"Attestr's own word."`
	Verdict             string    `json:"verdict" enum:"valid,not-valid,partly,unknown" doc:"Only a day can be partly valid."`
	Reason              string    `json:"reason" doc:"For people. Its wording may change."`
	Allowed             bool      `json:"allowed" doc:"The one field to act on."`
	ValidFrom           *string   `json:"valid_from" doc:"An RFC 3339 time, or a date where the record has no hour."`
	ValidTill           *string   `json:"valid_till" doc:"An RFC 3339 time, or a date where the record has no hour."`
	CheckedAt           time.Time `json:"checked_at" doc:"When Attestr gave the record."`
	Stale               bool      `json:"stale" doc:"Attestr could not be asked, and this is a stored copy."`
	WithdrawalRequested bool      `json:"withdrawal_requested" doc:"The consent is stopped: its customer has asked to withdraw it, and Attestr does not show the ending yet."`
	Findings            []Finding `json:"findings" nullable:"false"`
	URL                 string    `json:"url" doc:"The consent's page, for an operator."`
}

// Finding is a use that the record places after a withdrawal or outside the validity.
type Finding struct {
	Kind   string  `json:"kind" enum:"used-after-withdrawal,used-outside-validity"`
	UsedAt *string `json:"used_at"`
	Text   string  `json:"text"`
}

type checkOutput struct{ Body Answer }

func (s *server) addCheck() {
	huma.Register(s.huma, s.operation("check", http.MethodGet, consentPath, apikey.Check, "Ask whether a consent allows a use"), s.check)
}

func (s *server) check(ctx context.Context, in *checkInput) (*checkOutput, error) {
	who := callerOf(ctx)
	question := desk.Question{
		Query: who.query(in.ID),
		KeyID: who.key.ID,
		Use:   consent.Use{Purpose: in.Purpose, Operations: in.Operations, Data: in.Data, Services: in.Services},
	}
	if in.On != "" {
		day, err := s.Rules.ParseDay(in.On)
		if err != nil {
			return nil, newProblem(http.StatusBadRequest, `The parameter "on" is `+err.Error()+".")
		}
		question.Day = day
	}

	decision, err := s.Desk.Decide(ctx, question)
	if err != nil {
		return nil, s.explain(ctx, err)
	}
	return &checkOutput{Body: s.answer(decision)}, nil
}

func (s *server) answer(d desk.Decision) Answer {
	record := d.Record
	findings := make([]Finding, len(record.Findings))
	for i, f := range record.Findings {
		findings[i] = Finding{Kind: string(f.Kind), UsedAt: orNull(f.Use), Text: f.Text.String()}
	}
	return Answer{
		ConsentID:           record.ID,
		Number:              record.Number,
		Status:              record.Status,
		Verdict:             string(d.Decisive.Answer),
		Reason:              d.Reason,
		Allowed:             d.Allowed,
		ValidFrom:           orNull(record.From.Moment),
		ValidTill:           orNull(record.Till.Moment),
		CheckedAt:           d.FetchedAt.In(s.Rules.Zone()).Truncate(time.Second),
		Stale:               d.Trouble != nil,
		WithdrawalRequested: d.Stop.Exists(),
		Findings:            findings,
		URL:                 s.BaseURL + "/consents/" + url.PathEscape(record.ID),
	}
}

func orNull(m consent.Moment) *string {
	if m.IsZero() {
		return nil
	}
	return new(m.ISO())
}

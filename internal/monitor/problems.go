package monitor

import (
	"context"
	"log/slog"
	"slices"
	"sync"

	"github.com/consentdesk/consentdesk/attestr"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/clock"
	"github.com/consentdesk/consentdesk/internal/webhook"
)

// Problem is something that needs an admin now.
type Problem struct {
	Name    string // one word, which alerts rely on, so it never changes
	Summary string // a sentence for the banner
	Advice  string // what an admin can do about it
}

// The names of the problems to which Status adds details.
const (
	AuditBroken  = "audit_broken"
	ClockDoubted = "clock"
)

// conditions is what the parts of the portal last noted about themselves.
type conditions struct {
	attestr      attestrCondition
	webhook      webhook.Condition
	audit        audit.Condition
	clockDoubted bool
}

// knownProblems lists every problem, the most serious first.
var knownProblems = []struct {
	Problem
	holds func(conditions) bool
}{
	{
		Problem{
			"audit_unwritable", "The audit log cannot be written, so no consent can be shown.",
			"The disk may be full. Check it, and read the portal’s log.",
		},
		func(c conditions) bool { return c.audit.Unwritable },
	},
	{
		Problem{
			"attestr_token", "Attestr refuses the portal’s token, so lookups fail.",
			"Set a valid ATTESTR_AUTH_TOKEN, and restart the portal.",
		},
		func(c conditions) bool { return c.attestr.refusal == attestr.KindUnauthorized },
	},
	{
		Problem{
			"attestr_access", "Attestr refuses the portal access, so lookups fail.",
			"Check the API app and its IP allow-list in Attestr’s dashboard. The warning ends when a lookup succeeds.",
		},
		func(c conditions) bool { return c.attestr.refusal == attestr.KindForbidden },
	},
	{
		Problem{
			"attestr_credits", "The Attestr account is low on credits, so lookups fail.",
			"Ask the account’s owner to add credits. The warning ends when a lookup succeeds.",
		},
		func(c conditions) bool { return c.attestr.refusal == attestr.KindLowCredits },
	},
	{
		Problem{
			"attestr_down", "Every call to Attestr has failed for five minutes or more.",
			"Read the last error below, and check the server’s network and proxy. The warning ends when a lookup succeeds.",
		},
		func(c conditions) bool { return c.attestr.failingFor >= outageAfter },
	},
	{
		Problem{
			"webhook_stopped", "The webhook has stopped, so your other systems are not told of changes.",
			"Its receiver answered 410 Gone, and new messages are held. To start again, send a test from the Webhook tab.",
		},
		func(c conditions) bool { return c.webhook.Stopped },
	},
	{
		Problem{
			"webhook_failing", "Webhook deliveries keep failing, so your other systems are not told of changes.",
			"The Webhook tab shows what the receiver answered. The warning ends when a message or a test is delivered.",
		},
		func(c conditions) bool { return c.webhook.Failures >= failedDeliveries },
	},
	{
		Problem{
			AuditBroken, "The audit log is not intact.",
			"Keep a copy of the data folder as it is, and tell whoever is responsible for security.",
		},
		func(c conditions) bool { return c.audit.Break != nil },
	},
	{
		Problem{
			ClockDoubted, "The server’s clock may be wrong.",
			"Check the server’s date and time. Nothing is deleted or ended by age until the doubt has ended.",
		},
		func(c conditions) bool { return c.clockDoubted },
	},
}

// failedDeliveries is how many attempts in a row must fail before that is a problem.
const failedDeliveries = 3

// Problems is the one list behind Status, the banner, /statusz, the metric and the log.
type Problems struct {
	Health *Health
	Audit  *audit.Log
	Clock  *clock.Clock
	Sender *webhook.Sender // nil without a webhook
	Logger *slog.Logger

	mu      sync.Mutex
	current []Problem
}

// Current returns the problems that hold now, and logs those that have begun or ended
// since it was last called. It reads only memory, so every page can afford it.
func (p *Problems) Current() []Problem {
	p.mu.Lock()
	defer p.mu.Unlock()
	now := conditions{attestr: p.Health.condition(), audit: p.Audit.Condition(), clockDoubted: !p.Clock.Believable()}
	if p.Sender != nil {
		now.webhook = p.Sender.Condition()
	}

	var current []Problem
	for _, known := range knownProblems {
		holds, held := known.holds(now), slices.Contains(p.current, known.Problem)
		if holds {
			current = append(current, known.Problem)
		}
		switch {
		case holds && !held:
			p.Logger.Error("a problem has begun", "problem", known.Name, "summary", known.Summary)
		case held && !holds:
			p.Logger.Info("a problem has ended", "problem", known.Name)
		}
	}
	p.current = current
	return current
}

// LogChanges is a background job, so that a problem is logged even if nobody opens a page.
func (p *Problems) LogChanges(context.Context) error {
	p.Current()
	return nil
}

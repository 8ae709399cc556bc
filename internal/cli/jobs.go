package cli

import (
	"context"
	"log/slog"
	"time"

	"github.com/consentdesk/consentdesk/internal/problem"
)

// often is how soon work that a page has queued is picked up.
const often = 250 * time.Millisecond

// job is background work. Each has a goroutine, so none can hold up another.
type job struct {
	name  string
	every time.Duration
	do    func(context.Context) error
}

func (j job) repeat(ctx context.Context, logger *slog.Logger) {
	for {
		wait := j.every
		if err := j.do(ctx); err != nil && ctx.Err() == nil {
			problem.Log(ctx, logger, "background work failed", err, slog.String("work", j.name))
			wait = max(wait, 5*time.Second)
		}
		select {
		case <-time.After(wait):
		case <-ctx.Done():
			return
		}
	}
}

func (p *portal) jobs() []job {
	jobs := []job{
		{"lists", often, p.bulk.RunDue},
		{"imports", often, p.importer.RunQueued},
		{"watching", often, p.desk.CheckWatched},
		{"withdrawals", often, p.desk.ConfirmWithdrawals},
		{"batches of withdrawals", often, p.desk.RunBatches},
		{"finishing erasures", time.Second, p.erasures.Scrub},
		{"finishing imports", time.Second, p.importer.IndexLeftovers},
		{"finishing lists", 10 * time.Second, p.bulk.Sweep},
		{"call count", 10 * time.Second, p.health.Save},
		{"readiness", 15 * time.Second, p.probeAudit},
		{"last known states", time.Minute, p.directory.Settle},
		{"audit head", time.Hour, p.logHead},
		{"audit check", time.Second, p.audit.VerifyDue},
		{"problems", often, p.problems.LogChanges},
		{"clock", often, p.clock.Check},
		{"new rules", often, p.desk.Rework},
		{"retention", time.Second, p.retention.PruneDue},
	}
	if p.sender == nil {
		return jobs
	}
	if p.webhookSecrets.Short {
		p.logger.Warn("CONSENTDESK_WEBHOOK_SECRET is shorter than the 24 bytes that Standard Webhooks asks for; it works, but replace it")
	}
	return append(jobs, job{"webhook", often, p.sender.SendDue})
}

// probeAudit logs the cause of a failure as a warning, since the list of problems has
// already logged one error for as long as it lasts.
func (p *portal) probeAudit(ctx context.Context) error {
	if err := p.audit.Probe(ctx); err != nil {
		p.logger.Warn("the audit log cannot be written", "error", err.Error())
	}
	return nil
}

// logHead writes the audit chain's head to the process's log, where it survives a rollback of the database.
func (p *portal) logHead(ctx context.Context) error {
	head, err := p.audit.Head(ctx)
	if err != nil {
		return err
	}
	p.logger.Info("audit head", "head", head.String())
	return nil
}

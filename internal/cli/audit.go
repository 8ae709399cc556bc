package cli

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/ops/datafolder"
)

type auditCommands struct {
	Verify auditVerify `cmd:"" help:"Check that no audit entry was edited, removed or inserted."`
	Export auditExport `cmd:"" help:"Print the log as JSON Lines, the oldest entry first."`
}

type auditVerify struct {
	Head *string `placeholder:"HEAD" help:"A head that an earlier run printed. With it, the check also finds out whether the newest entries were deleted."`
}

func (c auditVerify) Run(ctx context.Context, p *Process, s *settings) error {
	var earlier audit.Head
	if c.Head != nil { // even if empty, as from a script that has lost its file
		var err error
		if earlier, err = audit.ParseHead(*c.Head); err != nil {
			return fmt.Errorf("--head: %w", err)
		}
	}
	return s.withApp(ctx, p, needs{folder: datafolder.ReadAsItIs}, func(a *app) error {
		r, err := a.audit.Verify(ctx, earlier)
		if err != nil {
			// A damaged log is evidence, so nothing is added to it here.
			return fmt.Errorf("the audit log is not intact: %w", err)
		}
		defer a.recordReading(ctx, "audit verify")
		if r.Head.ID == 0 {
			fmt.Fprintln(p.Stdout, "The audit log is intact. It has no entries yet, so there is no head to keep.")
			return nil
		}
		fmt.Fprintf(p.Stdout, "The audit log is intact. Entries: %d.\nHead: %s\n", r.Head.ID-r.Anchor.ID, r.Head)
		if earlier.ID != 0 && earlier.ID < r.Anchor.ID {
			fmt.Fprintln(p.Stdout, "The earlier head has been pruned by age, so it could not be compared.")
		}
		fmt.Fprintln(p.Stdout, "Keep the head away from this server, and give it to the next run with --head.")
		return nil
	})
}

type auditExport struct {
	After  decimal `placeholder:"ID" help:"Start after this entry."`
	Follow bool    `help:"Keep printing new entries, until interrupted."`
}

func (c auditExport) Run(ctx context.Context, p *Process, s *settings) error {
	if c.After < 0 {
		return errors.New("--after cannot be negative")
	}
	return s.withApp(ctx, p, needs{folder: datafolder.ReadAsItIs}, func(a *app) error {
		after := int64(c.After)
		if err := a.checkResume(ctx, p, after); err != nil {
			return err
		}
		a.recordReading(ctx, fmt.Sprintf("audit export after entry %d", after))

		for {
			last, err := a.audit.WriteLines(ctx, p.Stdout, after, a.rules.Zone())
			if c.Follow && errors.Is(err, context.Canceled) {
				return nil
			}
			if err != nil || !c.Follow {
				return err
			}
			after = last
			time.Sleep(often)
		}
	})
}

// checkResume says so if a collector cannot go on from where it stopped.
func (a *app) checkResume(ctx context.Context, p *Process, after int64) error {
	span, err := a.audit.Span(ctx)
	if err != nil {
		return err
	}
	if after > span.Head.ID {
		fmt.Fprintf(p.Stderr, "The log ends at entry %d, before the one given. It may have been rolled back.\n", span.Head.ID)
	}
	if after > 0 && after < span.Anchor.ID {
		fmt.Fprintf(p.Stderr, "Entries %d to %d have been pruned by age, and are missing here.\n", after+1, span.Anchor.ID)
	}
	return nil
}

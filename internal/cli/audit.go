package cli

import (
	"context"
	"fmt"

	"github.com/consentdesk/consentdesk/internal/audit"
)

type auditCommands struct {
	Verify auditVerify `cmd:"" help:"Check that no audit entry was edited, removed or inserted."`
}

type auditVerify struct {
	Head *string `placeholder:"HEAD" help:"A head that an earlier run printed. It shows a cut-off tail."`
}

func (c auditVerify) Run(ctx context.Context, p *Process, s *settings) error {
	var earlier audit.Head
	if c.Head != nil { // even if empty, as from a script that has lost its file
		var err error
		if earlier, err = audit.ParseHead(*c.Head); err != nil {
			return fmt.Errorf("--head: %w", err)
		}
	}
	return s.withApp(ctx, p, needs{database: true}, func(a *app) error {
		r, err := a.audit.Verify(ctx, earlier)
		if err != nil {
			// A damaged log is evidence, so nothing is added to it here.
			return fmt.Errorf("the audit log is not intact: %w", err)
		}
		fmt.Fprintf(p.Stdout, "The audit log is intact. Entries: %d.\nHead: %s\n", r.Head.ID-r.Anchor.ID, r.Head)
		if earlier.ID != 0 && earlier.ID < r.Anchor.ID {
			fmt.Fprintln(p.Stdout, "The earlier head has been pruned by age, so it could not be compared.")
		}
		fmt.Fprintln(p.Stdout, "Keep the head away from this server, and give it to the next run with --head.")
		if err := a.recordCommand(ctx, "audit verify"); err != nil {
			fmt.Fprintln(p.Stderr, "This run was not logged:", err) // the exit code speaks of the log alone
		}
		return nil
	})
}

package cli

import (
	"context"
	"fmt"
	"text/tabwriter"
	"time"

	"github.com/consentdesk/consentdesk/internal/ops/datafolder"
)

type apiKeyCommands struct {
	Add    apiKeyAdd    `cmd:"" help:"Make an API key, and print it once."`
	List   apiKeyList   `cmd:"" help:"List the API keys."`
	Revoke apiKeyRevoke `cmd:"" help:"Stop an API key at once, and end its watches."`
}

type apiKeyAdd struct {
	Name  string   `arg:"" help:"The system that will use it, as the audit log will name it."`
	Scope []string `required:"" placeholder:"SCOPES" help:"check, link, watch, request or find, with commas."`
}

func (c apiKeyAdd) Run(ctx context.Context, p *Process, s *settings) error {
	return s.withApp(ctx, p, needs{}, func(a *app) error {
		secret, err := a.apiKeys.Add(ctx, commandActor(), c.Name, c.Scope)
		if err != nil {
			return err
		}
		fmt.Fprintln(p.Stdout, secret)
		fmt.Fprintln(p.Stderr, "Keep the key now. It is not stored, and will not be shown again.")
		return nil
	})
}

type apiKeyList struct{}

func (apiKeyList) Run(ctx context.Context, p *Process, s *settings) error {
	return s.withApp(ctx, p, needs{folder: datafolder.Read}, func(a *app) error {
		keys, err := a.apiKeys.All(ctx)
		if err != nil {
			return err
		}
		a.recordReading(ctx, "apikey list")

		table := tabwriter.NewWriter(p.Stdout, 0, 0, 2, ' ', 0)
		fmt.Fprintln(table, "NAME\tSCOPES\tSTATE\tLAST USED")
		for _, key := range keys {
			state, used := "active", "never"
			if !key.RevokedAt.IsZero() {
				state = "revoked"
			}
			if !key.UsedAt.IsZero() {
				used = key.UsedAt.In(a.rules.Zone()).Format(time.RFC3339)
			}
			fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", key.Name, key.Scopes, state, used)
		}
		return table.Flush()
	})
}

type apiKeyRevoke struct {
	Name string `arg:"" help:"The key's name."`
}

func (c apiKeyRevoke) Run(ctx context.Context, p *Process, s *settings) error {
	return s.withApp(ctx, p, needs{folder: datafolder.Change}, func(a *app) error {
		if err := a.apiKeys.Revoke(ctx, commandActor(), c.Name, 0); err != nil {
			return err
		}
		fmt.Fprintf(p.Stdout, "Revoked %s.\n", c.Name)
		return nil
	})
}

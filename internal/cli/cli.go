// Package cli owns the settings and the commands. It is the only place where the
// parts are wired together.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"
	"time"
	_ "time/tzdata" // minimal servers have no zone files

	"github.com/alecthomas/kong"
)

// Process is what a command sees of the world.
type Process struct {
	Stdin          io.Reader
	Stdout, Stderr io.Writer
	Getenv         func(string) string
	Now            func() time.Time
	// CheapHashes weakens new passwords' hashes. Only tests set it: it has no flag or variable.
	CheapHashes bool
}

type commands struct {
	Settings settings `embed:"" group:"Settings"`

	Serve    serveCommand     `cmd:"" help:"Run the portal against Attestr."`
	Demo     demoCommand      `cmd:"" help:"Run the portal against a simulator, with invented data."`
	Operator operatorCommands `cmd:"" help:"Manage operators."`
	APIKey   apiKeyCommands   `cmd:"" name:"apikey" help:"Manage the API's keys."`
	Import   importCommand    `cmd:"" help:"Tell the portal whose each consent is, from a file. It makes no call to Attestr."`
	Check    checkCommand     `cmd:"" help:"Test the set-up with one lookup."`
	Bulk     bulkCommand      `cmd:"" help:"Check a list of consents, and print the result as CSV."`
	Audit    auditCommands    `cmd:"" help:"Work with the audit log."`
	Evidence evidenceCommands `cmd:"" help:"Work with evidence packs."`
	Backup   backupCommand    `cmd:"" help:"Write a consistent copy of the database."`
	Data     dataCommands     `cmd:"" help:"Check the stored data."`
	Key      keyCommands      `cmd:"" help:"Work with secret.key."`
	Version  versionCommand   `cmd:"" help:"Print the version and commit."`
}

const description = `Look up consents that are registered with Attestr.

Secrets have no flag. Give ATTESTR_AUTH_TOKEN, CONSENTDESK_OIDC_CLIENT_SECRET and ` +
	`CONSENTDESK_WEBHOOK_SECRET in the environment, or add _FILE to the name and give a file's path.`

// softMemoryLimit makes Go collect garbage sooner as its memory nears this size. With
// SQLite's caches and the program's code, that keeps the process within 128 MB.
const softMemoryLimit = 80 << 20

// Main runs a command in this process, and returns the exit code.
func Main(args []string) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal ends it at once
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(softMemoryLimit)
	}
	return Run(ctx, args, &Process{Stdin: os.Stdin, Stdout: os.Stdout, Stderr: os.Stderr, Getenv: os.Getenv, Now: time.Now})
}

// Run runs a command. The exit code is 1 if it failed, and 2 if it was misspelt.
func Run(ctx context.Context, args []string, p *Process) int {
	var all commands
	helped := false
	parser := kong.Must(&all,
		kong.Name("consentdesk"), kong.Description(description),
		kong.Writers(p.Stdout, p.Stderr), kong.Exit(func(int) { helped = true }),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, FlagsLast: true}),
		kong.Resolvers(fromEnvironment(p)), kong.ValueFormatter(withVariable),
		kong.BindTo(ctx, (*context.Context)(nil)), kong.Bind(p, &all.Settings),
	)
	if len(args) == 0 || args[0] == "help" {
		args = append(args[min(1, len(args)):], "--help")
	}
	command, err := parser.Parse(args)
	switch {
	case helped:
		return 0
	case err != nil:
		fmt.Fprintf(p.Stderr, "consentdesk: %s\nRun \"consentdesk --help\" for the commands and settings.\n", nameVariable(parser, err))
		return 2
	}
	if err := command.Run(); err != nil {
		if errors.Is(err, context.Canceled) {
			err = errors.New("interrupted")
		}
		fmt.Fprintln(p.Stderr, "consentdesk:", err)
		return 1
	}
	return 0
}

// fromEnvironment treats a blank variable as unset, as a settings file leaves them.
func fromEnvironment(p *Process) kong.ResolverFunc {
	return func(_ *kong.Context, _ *kong.Path, flag *kong.Flag) (any, error) {
		if value := strings.TrimSpace(p.Getenv(flag.Tag.Get("variable"))); value != "" {
			return value, nil
		}
		return nil, nil
	}
}

func withVariable(value *kong.Value) string {
	if variable := value.Tag.Get("variable"); variable != "" {
		return value.Help + " ($" + variable + ")"
	}
	return value.Help
}

func nameVariable(parser *kong.Kong, err error) string {
	for _, flag := range parser.Model.Flags {
		if rest, ok := strings.CutPrefix(err.Error(), "--"+flag.Name+":"); ok && flag.Tag.Has("variable") {
			return fmt.Sprintf("%s (--%s):%s", flag.Tag.Get("variable"), flag.Name, rest)
		}
	}
	return err.Error()
}

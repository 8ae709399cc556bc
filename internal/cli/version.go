package cli

import (
	"cmp"
	"fmt"
	"runtime/debug"
	"strings"
)

// The Makefile and the packaging set these. A plain go build leaves them to
// what the Go toolchain recorded.
var release, commit string

type versionCommand struct{}

func (versionCommand) Run(p *Process) error {
	_, err := fmt.Fprintln(p.Stdout, "consentdesk", version())
	return err
}

func version() string {
	var recordedRelease, recordedCommit string
	if info, ok := debug.ReadBuildInfo(); ok {
		recordedRelease = strings.Trim(info.Main.Version, "()")
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				recordedCommit = setting.Value
			}
		}
	}
	return fmt.Sprintf("%s (commit %.12s)", cmp.Or(release, recordedRelease, "devel"), cmp.Or(commit, recordedCommit, "unknown"))
}

// Command consentdesk is a portal in which support agents look up consents that
// are registered with Attestr.
package main

import (
	"os"

	"github.com/consentdesk/consentdesk/internal/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:])) }

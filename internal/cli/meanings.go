package cli

import (
	"context"
	"fmt"
	"io"

	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/directory"
)

// adoptMeanings gives a command the meanings that the portal last started with, unless it was
// given its own. A shell seldom has the service's settings, and must not give other verdicts.
func (a *app) adoptMeanings(ctx context.Context, stderr io.Writer) error {
	stored, found, err := directory.PortalTeaching(a.folder.DB.Read(ctx))
	if err != nil || !found {
		return err
	}
	own := a.rules
	portals, err := stored.Rules(own.Zone())
	switch {
	case own.Taught() == consent.Teaching{} && err != nil:
		return fmt.Errorf("the meanings that the portal last started with cannot be used: %w", err)
	case own.Taught() == consent.Teaching{}:
		a.rules = portals
	case err != nil || portals.Fingerprint() != own.Fingerprint():
		fmt.Fprintln(stderr, "consentdesk: this command was given other meanings than the portal last started with, so its verdicts may differ from the portal's.")
	}
	return nil
}

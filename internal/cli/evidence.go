package cli

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/consentdesk/consentdesk/internal/evidence"
)

type evidenceCommands struct {
	Verify evidenceVerify `cmd:"" help:"Check an evidence pack. It needs no data folder, token or network."`
}

type evidenceVerify struct {
	File        string `arg:"" help:"The pack's ZIP file."`
	Fingerprint string `placeholder:"HEX" help:"Fail unless this key signed it. Admins find theirs on the status page."`
}

func (c evidenceVerify) Run(p *Process) error {
	file, err := os.Open(c.File)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	m, err := evidence.Verify(file, info.Size())
	if err != nil {
		return fmt.Errorf("the pack is not intact: %w", err)
	}
	signer := evidence.Fingerprint(m.PublicKey)
	if c.Fingerprint != "" && !strings.EqualFold(strings.TrimSpace(c.Fingerprint), signer) {
		return errors.New("the pack was signed by another key, with the fingerprint " + signer)
	}
	fmt.Fprintf(p.Stdout, "The pack is intact.\nConsent: %q\nFetched: %s\nMade by: %q\nSigner's fingerprint: %s\nSHA-256 of this file: %s\n",
		m.ConsentID, m.FetchedAt.Format(time.RFC3339), m.MadeBy, signer, m.FileSHA256)
	if m.Consents != nil {
		fmt.Fprintf(p.Stdout, "It is a customer's pack, with the records of: %q\n", m.Consents)
	}
	if m.Missing != nil {
		fmt.Fprintf(p.Stdout, "Missing, since Attestr gave no record: %q\n", m.Missing)
	}
	if m.Litter != nil {
		fmt.Fprintf(p.Stdout, "These look like an operating system's own files. They are no part of the pack, and were not checked: %q\n", m.Litter)
	}
	if m.Simulated {
		fmt.Fprintln(p.Stdout, "It comes from the demo: its contents are simulated.")
	}
	if c.Fingerprint == "" {
		fmt.Fprintln(p.Stdout, "Anyone can sign a pack. Compare the fingerprint with the portal's, or give it with --fingerprint.")
	}
	return nil
}

package directory

import (
	"context"
	"iter"
	"strconv"
	"time"

	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/files/sheet"
)

var heading = []string{
	"consent_id", "number", "state", "status", "ended_as", "purpose", "valid_from", "valid_till", "checked_at", "findings",
	"customer", "given_phone", "given_email", "given_customer", "given_reference", "given_at", "finding_kinds", "given_notice",
	"stopped",
}

// Table yields a heading and then every matching entry, masked.
func (d *Directory) Table(ctx context.Context, f Filter) iter.Seq2[[]string, error] {
	stamp := func(t time.Time) string { return consent.Exactly(t.In(d.Rules.Zone())).ISO() }
	return func(yield func([]string, error) bool) {
		if !yield(heading, nil) {
			return
		}
		for e, err := range d.all(ctx, f) {
			last, given := e.Last, e.Given()
			findings := ""
			if e.State != Unchecked {
				findings = strconv.Itoa(last.Findings)
			}
			row := []string{
				e.ID, last.Number, string(e.State), last.Status, last.Ended, last.Purpose,
				last.Start().ISO(), last.End().ISO(), stamp(e.CheckedAt), findings,
				last.Customer, given.Phone, given.Email, given.Customer, given.Reference, stamp(e.LinkedAt), findingKinds(last), given.Notice,
				sheet.YesOrNo(e.Stop.Exists()),
			}
			if !yield(row, err) {
				return
			}
		}
	}
}

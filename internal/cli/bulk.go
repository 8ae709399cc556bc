package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/consentdesk/consentdesk/internal/bulk"
	"github.com/consentdesk/consentdesk/internal/sheet"
)

type bulkCommand struct {
	File   string `arg:"" help:"A CSV, TSV, text or XLSX file, or - for standard input."`
	Column string `placeholder:"NAME" help:"The column's letter or heading, if two could be meant."`
	On     string `placeholder:"YYYY-MM-DD" help:"Give each verdict as of this day."`
}

func (c bulkCommand) Run(ctx context.Context, p *Process, s *settings) error {
	from := p.Stdin
	if c.File != "-" {
		file, err := os.Open(c.File)
		if err != nil {
			return err
		}
		defer file.Close()
		from = file
	}
	return s.withApp(ctx, p, needs{attestr: true}, func(a *app) error {
		day, err := a.rules.ParseDay(c.On)
		if err != nil && c.On != "" {
			return fmt.Errorf("--on is %w", err)
		}
		plans, err := a.bulk.Plans(ctx, c.File, from)
		if err != nil {
			return err
		}
		plan, err := c.choose(plans)
		if err != nil {
			return err
		}
		return a.checkList(ctx, p, plan, day)
	})
}

func (c bulkCommand) choose(plans []bulk.Plan) (bulk.Plan, error) {
	var options []string
	for _, plan := range plans {
		options = append(options, fmt.Sprintf("  --column %q for %q", plan.Source.Ref(), plan.Source.Place()))
	}
	if c.Column != "" {
		plans = slices.DeleteFunc(plans, func(plan bulk.Plan) bool { return !plan.Source.Is(c.Column) })
	}
	switch len(plans) {
	case 0:
		return bulk.Plan{}, fmt.Errorf("%q is not the column with the consents. Use:\n%s", c.Column, strings.Join(options, "\n"))
	case 1:
		return plans[0], nil
	}
	return bulk.Plan{}, fmt.Errorf("more than one column could be meant. Choose one:\n%s", strings.Join(options, "\n"))
}

// checkList prints every row, even if the checking stopped early.
func (a *app) checkList(ctx context.Context, p *Process, plan bulk.Plan, day time.Time) error {
	calls := len(plan.Consents())
	if err := a.recordCommand(ctx, fmt.Sprintf("bulk: %d rows, %d consents", len(plan.Lines), calls)); err != nil {
		return err
	}
	fmt.Fprintf(p.Stderr, "Reading %q. Rows: %d. Left out as title or heading: %d. Lookups: %d.\n",
		plan.Source.Place(), len(plan.Lines), plan.Source.Skipped, calls)
	bar := progressbar.NewOptions(calls,
		progressbar.OptionSetWriter(p.Stderr), progressbar.OptionSetVisibility(isTerminal(p.Stderr)),
		progressbar.OptionShowCount(), progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
	checkErr := a.bulk.CheckNow(ctx, plan, day, func() { _ = bar.Add(1) })
	_ = bar.Finish() // the bar is a courtesy

	unanswered := 0
	lines := func(yield func(bulk.Line, error) bool) {
		for _, line := range plan.Lines {
			if !line.Answered() {
				unanswered++
			}
			if !yield(line, nil) {
				return
			}
		}
	}
	if err := errors.Join(checkErr, sheet.WriteCSV(p.Stdout, bulk.Table(lines, a.rules.Zone()))); err != nil {
		return err
	}
	if unanswered > 0 {
		return fmt.Errorf("%d of %d rows were not answered; the error column says why", unanswered, len(plan.Lines))
	}
	fmt.Fprintln(p.Stderr, "Every row was answered.")
	return nil
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

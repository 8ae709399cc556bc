package cli

import (
	"context"
	"fmt"
	"io"
	"iter"
	"os"
	"strings"
	"time"

	"github.com/consentdesk/consentdesk/internal/bulk"
	"github.com/consentdesk/consentdesk/internal/idcolumn"
	"github.com/consentdesk/consentdesk/internal/sheet"
)

type bulkCommand struct {
	File   string `arg:"" help:"A CSV, TSV, text or XLSX file, or - for standard input."`
	Column string `placeholder:"NAME" help:"The column's heading, letters or Sheet!Letters, if two could be meant."`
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
		file, err := openTable(from, sheet.ListLimits)
		if err != nil {
			return err
		}
		column, err := chooseColumn(ctx, a.bulk.Finder(), file, c.Column)
		if err != nil {
			return err
		}
		plan, err := a.bulk.Plan(ctx, c.File, column)
		if err != nil {
			return err
		}
		return a.checkList(ctx, p, plan, day)
	})
}

// openTable reads a file on disk where it lies. Anything else, such as a pipe,
// cannot be read twice, so it is held in memory under the limits of a list.
func openTable(from io.Reader, limits sheet.Limits) (*sheet.File, error) {
	file, ok := from.(*os.File)
	if !ok || file == os.Stdin {
		return sheet.Read(from)
	}
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return sheet.Read(file)
	}
	return sheet.Open(file, info.Size(), limits)
}

// chooseColumn returns the column that --column names, or else the only likely one.
func chooseColumn(ctx context.Context, f idcolumn.Finder, file *sheet.File, name string) (*idcolumn.Column, error) {
	if name != "" {
		return f.Named(ctx, file, name)
	}
	columns, err := f.Find(ctx, file)
	if err != nil {
		return nil, err
	}
	if len(columns) == 1 {
		return columns[0], nil
	}
	var options strings.Builder
	for _, column := range columns {
		fmt.Fprintf(&options, "\n  --column %q for %q", column.Ref(), column.Place())
	}
	return nil, fmt.Errorf("more than one column could be meant. Choose one:%s", &options)
}

// checkList prints every row, even if the checking stopped early.
func (a *app) checkList(ctx context.Context, p *Process, plan bulk.Plan, day time.Time) error {
	calls := len(plan.Consents())
	if err := a.recordCommand(ctx, fmt.Sprintf("bulk: %d rows, %d consents", len(plan.Lines), calls)); err != nil {
		return err
	}
	fmt.Fprintf(p.Stderr, "Reading %q. Rows: %d. Left out as title or heading: %d. Lookups: %d.\n",
		plan.Source.Place(), len(plan.Lines), plan.Source.Skipped, calls)
	bar := newProgress(p.Stderr, calls)
	stopped := a.bulk.CheckNow(ctx, plan, day, bar.step)
	bar.finish()

	if err := sheet.WriteCSV(p.Stdout, bulk.Table(eachLine(plan), a.rules.Zone())); err != nil {
		return err
	}
	if stopped != nil {
		return stopped
	}
	unanswered := 0
	for _, line := range plan.Lines {
		if !line.Answered() {
			unanswered++
		}
	}
	if unanswered > 0 {
		return fmt.Errorf("%d of %d rows were not answered; the error column says why", unanswered, len(plan.Lines))
	}
	fmt.Fprintln(p.Stderr, "Every row was answered.")
	return nil
}

func eachLine(plan bulk.Plan) iter.Seq2[bulk.Line, error] {
	return func(yield func(bulk.Line, error) bool) {
		for _, line := range plan.Lines {
			if !yield(line, nil) {
				return
			}
		}
	}
}

package cli

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/files/idcolumn"
	"github.com/consentdesk/consentdesk/internal/files/importer"
	"github.com/consentdesk/consentdesk/internal/files/sheet"
)

type importCommand struct {
	File      string   `arg:"" help:"A CSV, TSV, text or XLSX file, or - for standard input."`
	Column    string   `placeholder:"NAME" help:"The column of consent IDs, if two could be meant."`
	Phone     []string `placeholder:"NAME" sep:"none" help:"A column of customers' phones, by heading or letter. It may repeat."`
	Email     []string `placeholder:"NAME" sep:"none" help:"A column of customers' emails. It may repeat."`
	Customer  []string `placeholder:"NAME" sep:"none" help:"The column of your own customer IDs."`
	Reference []string `placeholder:"NAME" sep:"none" help:"The column of your own references for the consents."`
	Notice    []string `placeholder:"NAME" sep:"none" help:"The column of each notice's version or address."`
}

func (c importCommand) Run(ctx context.Context, p *Process, s *settings) error {
	began := p.Now()
	from, err := openInput(p, c.File)
	if err != nil {
		return err
	}
	defer from.Close()

	return s.withApp(ctx, p, needs{}, func(a *app) error {
		done, err := a.importer.Announce() // reading a large file through takes a while
		if err != nil {
			return err
		}
		defer done()

		if err := a.upgrades.Run(ctx); err != nil {
			return err
		}
		file, err := openTable(from, sheet.ImportLimits)
		if err != nil {
			return err
		}
		ids, err := chooseColumn(ctx, a.importer.Finder, file, c.Column)
		if err != nil {
			return err
		}
		columns, err := c.columns(ids)
		if err != nil {
			return err
		}
		job := importer.Job{By: commandActor(), Name: filepath.Base(c.File), IDs: ids, Columns: columns, Began: began}
		return a.runImport(ctx, p, job)
	})
}

func (c importCommand) columns(ids *idcolumn.Column) (importer.Columns, error) {
	names := map[directory.Field][]string{
		directory.PhoneField:     c.Phone,
		directory.EmailField:     c.Email,
		directory.CustomerField:  c.Customer,
		directory.ReferenceField: c.Reference,
		directory.NoticeField:    c.Notice,
	}
	columns := importer.Columns{}
	for _, field := range directory.Fields {
		for _, name := range names[field] {
			index, err := ids.FindOther(name)
			if err != nil {
				return nil, fmt.Errorf("--%s: %w", field, err)
			}
			columns.Add(field, index)
		}
	}
	return columns, columns.Check(ids)
}

func (a *app) runImport(ctx context.Context, p *Process, job importer.Job) error {
	ids := job.IDs
	fmt.Fprintf(p.Stderr, "Reading %q. Rows: %d. Left out as title or heading: %d. Taking: %s.\n",
		ids.Place(), ids.Rows, ids.Skipped, job.Columns.Describe(ids))
	sayLeftOut(p, ids.LeftOut)
	if len(job.Columns) == 0 {
		fmt.Fprintln(p.Stderr, "No other column is read. To find callers, name one with --phone, --email or --customer.", ids.DescribeColumns())
	}

	bar := newProgress(p.Stderr, ids.Rows)
	counts, err := a.importer.Run(ctx, job, func(step importer.Step) {
		for _, note := range step.Notes {
			bar.say(fmt.Sprintf("Row %d: %s", note.Row, note.Text))
		}
		bar.set(step.Counts.Done())
	})
	bar.finish()
	if err != nil && counts.Done() == 0 {
		return err
	}

	fmt.Fprintf(p.Stdout, "New: %d. Changed: %d. Unchanged: %d. Not taken: %d.\n",
		counts.Added, counts.Changed+counts.Repeated, counts.Same+counts.Outdated, counts.Refused)
	for _, remark := range counts.Remarks() {
		fmt.Fprintln(p.Stdout, remark)
	}
	if err != nil {
		fmt.Fprintln(p.Stderr, "The import stopped early. The rows that it stored are kept. Run it again with the same file to finish.")
		return err
	}
	if failed := counts.Refused + counts.Partial; failed > 0 {
		return fmt.Errorf("%d of %d rows were not taken, or not in full; the rest is kept", failed, counts.Total)
	}
	return nil
}

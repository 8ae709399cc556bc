package importer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/files/sheet"
)

// maxStoredNotes bounds the stored notes about refused rows, and separately all other
// notes. It is enough for every row that an upload can have.
const maxStoredNotes = sheet.MaxRows

// sortedAtOnce bounds the rows in memory.
const sortedAtOnce = 100_000

// batchRows is how many rows the next transaction takes. A view may have to wait for it.
func batchRows(pacer *db.Pacer) int {
	if pacer.Busy() {
		return 16
	}
	return 200
}

const whyShifted = "The row has more cells than the heading, so its values may be in the wrong columns. " +
	"Quote any cell that holds the separator, or give every column a heading."

const noteInherited = "The customer ID changed. The consent keeps the earlier customer's phone, email or reference, " +
	"because the import has no column for it."

var mergeNotes = map[directory.Merged]string{
	directory.Restored:     "This row brought back a consent that an admin had erased.",
	directory.ChangedAgain: "This row replaces an earlier row for the same consent.",
	directory.Outdated:     "This consent was linked or unlinked after the import began. That newer change is kept.",
	directory.Erased:       "An admin erased this consent after the import began. Remove the row, or a later import will store it again.",
}

// run is one import under way.
type run struct {
	*Service
	job                         Job
	fields                      []directory.Field // those that have a column
	layout                      Layout
	row                         db.Import // as last committed
	counts                      Counts    // likewise
	storedNotes, storedRefusals int
	pacer                       *db.Pacer
	progress                    func(Step)
	done                        func() // releases the lock that Announce took
}

// line is a row of the file, read.
type line struct {
	row    int
	id     string // empty if the row cannot be taken
	folded string // the ID in lower case
	link   directory.Link
	cause  string // why the row, or some of its values, cannot be taken
	guess  string // which country codes were guessed
}

// toEnd imports the rows, and records whether the import finished.
func (r *run) toEnd(ctx context.Context) error {
	defer r.done()
	failure := r.takeAll(ctx)
	r.row.State, r.row.UpdatedAt = Finished, r.Now()
	event := audit.Event{Action: audit.Import}
	if failure != nil {
		r.row.State, event.Outcome = Interrupted, "error"
	}
	c := r.row.ImportCounts
	event.Detail = fmt.Sprintf("import %s %s: %d new, %d changed, %d unchanged, %d not taken",
		r.row.ID, r.row.State, c.Added, c.Changed+c.Repeated, c.Same+c.Outdated, c.Refused)
	err := r.Log.Do(ctx, r.job.By, event, func(tx db.Tx) error { return tx.UpdateImport(r.row) })
	return errors.Join(failure, err)
}

func (r *run) takeAll(ctx context.Context) error {
	var lines []line
	for row, err := range r.job.IDs.Body() {
		if err != nil {
			return err
		}
		read, err := r.read(ctx, row)
		if err != nil {
			return err
		}
		lines = append(lines, read)
		if len(lines) < sortedAtOnce {
			continue
		}
		if err := r.takeSorted(ctx, lines); err != nil {
			return err
		}
		lines = lines[:0]
	}
	return r.takeSorted(ctx, lines)
}

// takeSorted stores the rows in the order of their IDs, so that one transaction changes
// few index pages. Rows for one consent keep their order.
func (r *run) takeSorted(ctx context.Context, lines []line) error {
	slices.SortFunc(lines, func(a, b line) int { return cmp.Or(strings.Compare(a.folded, b.folded), a.row-b.row) })
	for len(lines) > 0 {
		n := min(len(lines), batchRows(r.pacer))
		if err := r.take(ctx, lines[:n]); err != nil {
			return err
		}
		lines = lines[n:]
	}
	return r.index(ctx, r.pacer)
}

func (r *run) read(ctx context.Context, row sheet.Row) (line, error) {
	if r.job.Columns.shifted(r.job.IDs, row) {
		return line{row: row.Number, cause: whyShifted}, nil
	}
	id, cause, err := r.Finder.Resolve(ctx, row.Cell(r.job.IDs.Index))
	if err != nil || id == "" {
		return line{row: row.Number, cause: cause}, err
	}
	if err := ctx.Err(); err != nil {
		return line{}, err
	}
	link, cause := r.job.Columns.read(row)
	guess := r.job.Columns.guesses(row, link)
	return line{row: row.Number, id: strings.Clone(id), folded: strings.ToLower(id), link: link, cause: cause, guess: guess}, nil
}

// take stores some rows, and the counts so far, in one short transaction.
func (r *run) take(ctx context.Context, lines []line) error {
	next := r.row
	next.UpdatedAt = r.Now()
	step := Step{Counts: r.counts}

	err := r.pacer.Write(ctx, func(tx db.Tx) (err error) {
		for _, l := range lines {
			if err := r.store(tx, l, &step); err != nil {
				return err
			}
		}
		next.ImportCounts = step.Counts.ImportCounts
		if next.Layout, err = r.sealDetails(next.ID, r.layout, step.Counts.Warnings); err != nil {
			return err
		}
		return tx.UpdateImport(next)
	})
	if err != nil {
		return err
	}
	r.row, r.counts = next, step.Counts
	r.progress(step)
	return nil
}

func (r *run) store(tx db.Tx, l line, step *Step) error {
	counts := &step.Counts
	if l.id == "" {
		counts.Refused++
		return r.note(tx, Note{Row: l.row, Text: l.cause, Refused: true}, step)
	}

	merge, err := r.Directory.MergeLink(tx, l.id, l.link, r.fields, r.row.StartedAt)
	if err != nil {
		return err
	}
	counts.add(merge)
	if merge.Result == directory.Erased {
		return r.note(tx, Note{Row: l.row, Text: mergeNotes[merge.Result], Refused: true}, step)
	}

	if l.cause != "" {
		counts.Partial++
	}
	if l.guess != "" {
		counts.GuessedCountry++
	}
	sentences := []string{l.cause, l.guess, mergeNotes[merge.Result]}
	if merge.Inherited {
		sentences = append(sentences, noteInherited)
	}
	text := strings.Join(slices.DeleteFunc(sentences, func(s string) bool { return s == "" }), " ")
	if text == "" {
		return nil
	}
	return r.note(tx, Note{Row: l.row, Text: text, Refused: l.cause != ""}, step)
}

func (r *run) note(tx db.Tx, note Note, step *Step) error {
	step.Notes = append(step.Notes, note)
	stored := &r.storedNotes
	if note.Refused {
		stored = &r.storedRefusals
	}
	if *stored == maxStoredNotes {
		return nil
	}
	*stored++
	return tx.AddImportNote(r.row.ID, note)
}

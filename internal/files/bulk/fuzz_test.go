package bulk_test

import (
	"bytes"
	"path/filepath"
	"testing"
	"unicode/utf8"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/directory/search"
	"github.com/consentdesk/consentdesk/internal/files/bulk"
	"github.com/consentdesk/consentdesk/internal/files/idcolumn"
	"github.com/consentdesk/consentdesk/internal/files/sheet"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

// FuzzPlans holds that any file is either refused in words, or gives rows in
// order that each name a consent or say why not.
func FuzzPlans(f *testing.F) {
	for _, list := range samples.Folder(f, "lists") {
		f.Add(list)
	}
	for name, list := range samples.Folder(f, "awkward-lists") {
		if name != "long-tickets.csv" { // too long to mutate to any purpose
			f.Add(list)
		}
	}
	f.Add(workbook(f, "", "Name,ID\nA,$1"))
	f.Add([]byte(spell("sep=;\n\"a\"\"\nb\";$1\n;\"$2")))

	dir := f.TempDir()
	database, err := db.Open(f.Context(), filepath.Join(dir, "db"))
	portaltest.Must(f, err)
	defer database.Close()
	keys, err := keyring.Create(filepath.Join(dir, "key"))
	portaltest.Must(f, err)
	lists := &bulk.Service{Index: search.Index{Directory: &directory.Directory{DB: database, Keys: keys}}}

	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := sheet.Read(bytes.NewReader(data))
		if isRefused(t, err) {
			return
		}
		columns, err := lists.Finder().Find(t.Context(), file)
		if isRefused(t, err) {
			return
		}
		if columns[0].Sheet.Hidden {
			t.Fatal("a hidden sheet comes first")
		}
		for _, column := range columns {
			plan, err := lists.Plan(t.Context(), "list", column)
			if !isRefused(t, err) {
				checkPlan(t, plan, column)
			}
		}
	})
}

func isRefused(t *testing.T, err error) bool {
	t.Helper()
	if err != nil && problem.AsRefusal(err) == nil {
		t.Fatalf("not a refusal: %v", err)
	}
	return err != nil
}

func checkPlan(t *testing.T, plan bulk.Plan, column *idcolumn.Column) {
	t.Helper()
	if len(plan.Lines) == 0 || len(plan.Lines) != column.Rows {
		t.Fatalf("%d lines for %d rows", len(plan.Lines), column.Rows)
	}
	last := column.Heading.Number
	for _, line := range plan.Lines {
		isExplained := pasted.IsID(line.ConsentID) != (line.Problem != "")
		if line.Row <= last || !isExplained || !utf8.ValidString(line.Input) {
			t.Fatalf("after row %d: %+v", last, line)
		}
		last = line.Row
	}
}

package bulk_test

import (
	"bytes"
	"path/filepath"
	"testing"
	"unicode/utf8"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/bulk"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/internal/portaltest"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/samples"
	"github.com/consentdesk/consentdesk/internal/search"
)

// FuzzPlans holds that any file is either refused in words, or gives rows in
// order that each name a consent or say why not.
func FuzzPlans(f *testing.F) {
	for _, list := range samples.Folder(f, "lists") {
		f.Add(list)
	}
	f.Add(workbook(f, "", "Name,ID\nA,$1"))
	f.Add([]byte(spell("sep=;\n\"a\"\"\nb\";$1\n;\"$2")))

	dir := f.TempDir()
	database, err := db.Open(f.Context(), filepath.Join(dir, "db"))
	portaltest.Must(f, err)
	defer database.Close()
	keys, err := keyring.Create(filepath.Join(dir, "key"))
	portaltest.Must(f, err)
	lists := &bulk.Service{Index: search.Index{DB: database, Keys: keys}}

	f.Fuzz(func(t *testing.T, file []byte) {
		plans, err := lists.Plans(t.Context(), "list", bytes.NewReader(file))
		if len(plans) == 0 && problem.AsRefusal(err) == nil {
			t.Fatalf("neither a plan nor a refusal: %v", err)
		}
		for _, plan := range plans {
			last := 0
			for _, line := range plan.Lines {
				if line.Row <= last || consent.IsID(line.ConsentID) == (line.Problem != "") || !utf8.ValidString(line.Input) {
					t.Fatalf("after row %d: %+v", last, line)
				}
				last = line.Row
			}
			if last == 0 {
				t.Fatal("a plan has no rows")
			}
		}
	})
}

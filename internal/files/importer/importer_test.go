package importer_test

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/consentdesk/consentdesk/internal/files/sheet"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

var one, two, three = samples.ID(1), samples.ID(2), samples.ID(3)

func TestPhonesAsExportsSpellThem(t *testing.T) {
	t.Parallel()
	spellings := []string{
		"9000012345", "+91 90000 12345", "919000012345", "09000012345", "0091-9000012345", "(+91) 90000-12345",
		"'9000012345", "9000012345.0", `"=""9000012345"""`, "९००००१२३४५", "9000054321 / 9000012345",
	}
	p := portaltest.Start(t)
	var rows, want []string
	for i, phone := range spellings {
		rows = append(rows, samples.ID(i)+","+phone)
		want = append(want, samples.ID(i), "unchecked")
	}
	done := p.Import("id,phone", rows...)
	portaltest.Equal(t, "exit code, with "+done.Err.String(), done.Code, 0)
	p.SignIn("agent").Post("/search", "q", "90000 12345").Lists(want...).Says("The last import was on 1 Sep 2026")
	portaltest.Equal(t, "lookups", p.Attestr.Lookups(), 0)
}

func TestARowThatCannotBeTakenIsNamedAndTheRestAreKept(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	done := p.Import("id,phone,email,customer",
		one+",9000011111,,",
		two+",9.00012E+09,,",
		three+",12345,,",
		samples.ID(4)+",,nobody at example,",
		"No consent,9000055555,,",
		samples.ID(6)+",,,N/A",
		samples.ID(7)+",NULL,seven@example.com,70007.0",
		samples.ID(8)+",,,Invented,C-8",
	)
	portaltest.Equal(t, "exit code", done.Code, 1)
	done.Out.Has("New: 6.", "Not taken: 2.", "a value that was not taken: 3.")
	done.Err.Has("Row 9: The row has more cells")
	done.Err.Has("Row 3: The phone was rounded", "Row 4: The phone is not", "Row 5: The email", "Row 6: This is not a consent ID")
	done.Err.Lacks("12345", "nobody", "9000055555")

	c := p.SignIn("supervisor")
	p.Holds(6, "directory")
	c.Post("/search", "q", "70007").Lists(samples.ID(7), "unchecked")
	c.Get("/audit?action=import").Says("8 rows, with IDs, phone, email, customer", "6 new, 0 changed, 0 unchanged, 2 not taken")
}

func TestImportingAgainChangesNothingAndANewValueReplacesTheOld(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	p.Put(samples.Record(1, "ACTIVE", samples.Far))
	c := p.SignIn("agent")
	rows := []string{one + ",9000011111,one@example.com,LOAN-1", two + ",9000011111,,"}
	p.Import("id,phone,email,reference", rows...).Out.Has("New: 2.")
	terms := p.Count("search_terms")
	p.Import("id,phone,email,reference", rows...).Out.Has("New: 0. Changed: 0. Unchanged: 2.")
	p.Holds(terms, "search_terms")

	p.Advance(time.Second)
	twice := p.Import("id,phone", one+",9000033333", one+",9000022222")
	twice.Out.Has("Changed: 2.", "The later row is kept")
	twice.Err.Has("Row 3: This row replaces an earlier row")
	c.Post("/search", "q", "9000011111").Lists(two, "unchecked")
	c.Post("/search", "q", "9000033333").Lists()
	c.Post("/search", "q", "9000022222").Lists(one, "unchecked")
	c.Post("/search", "q", "ONE@example.com").Lists(one, "unchecked")

	c.Post("/search", "q", "loan 1").At("/consents/"+one).Says("From your business", "••••••2222").Lacks("9000022222", "one@example")
	c.Post("/consents/"+one+"/reveal", "reason", "A test").Says("9000022222", "one@example.com")
	p.Stop()
	p.Stored().Lacks("9000022222", "one@example", "LOAN-1", "customers.csv")
	portaltest.TextOf(t, p.Log()).Lacks("9000022222", "one@example")
}

const export = "Name,Agent email,Consent ID,Mobile,Email,Customer ID\r\n" +
	"Invented Person,agent@example.com,CXinVented00000001,9000011111,one@example.com,C-100001\r\n" +
	"\"काल्पनिक, व्यक्ति\",agent@example.com,CXinVented00000002,+91 90000 11111,,C-100002\r\n" +
	"Invented Other,agent@example.com,CXinVented00000003,9.00012E+09,three@example.com,C-100003\r\n"

func TestOnlyNamedColumnsAreRead(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	file := portaltest.WriteFile(t, "export.csv", []byte(export))
	p.Refuse("import", file, "--phone", "Telephone").Has("--phone", "Telephone")
	p.Refuse("import", file, "--phone", "").Has("--phone")
	p.Refuse("import", file, "--phone", "C").Has("holds the consents")
	p.Refuse("import", file, "--customer", "A", "--customer", "F").Has("Only one column")
	p.Holds(0, "directory")

	p.Run("import", file, "--email", "e")
	c := p.SignIn("agent")
	c.Post("/search", "q", "three@example.com").Lists(three, "unchecked")
	c.Post("/search", "q", "agent@example.com").Lists()
	c.Post("/search", "q", "9000011111").Lists()
}

func TestTheSameImportInOtherEncodingsAndLayouts(t *testing.T) {
	t.Parallel()
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(export, ",", "\t"))
	portaltest.Must(t, err)
	records, err := csv.NewReader(strings.NewReader(export)).ReadAll()
	portaltest.Must(t, err)
	var workbook bytes.Buffer
	portaltest.Must(t, sheet.WriteXLSX(&workbook, make([]sheet.Column, 6), func(yield func([]string, error) bool) {
		for _, record := range records {
			if !yield(record, nil) {
				return
			}
		}
	}))

	for name, data := range map[string]string{
		"plain":             export,
		"with a mark":       "\ufeff" + export,
		"UTF-16 with tabs":  utf16,
		"semicolons":        strings.ReplaceAll(export, ",", ";"),
		"old Mac line ends": strings.ReplaceAll(export, "\r\n", "\r"),
		"under a title":     "Customer export\r\n\r\n" + export,
		"a workbook":        workbook.String(),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p := portaltest.Start(t)
			done := p.Try("", "import", portaltest.WriteFile(t, "export", []byte(data)), "--phone", "mobile", "--customer", "Customer ID")
			done.Out.Has("New: 3.", "a value that was not taken: 1.")
			p.SignIn("agent").Post("/search", "q", "9000011111").Lists(one, "unchecked", two, "unchecked")
		})
	}
}

func TestThePageProposesColumnsAndStoresNothingUntilTheyAreConfirmed(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c := p.SignIn("supervisor")
	page := c.UploadTo("/imports", "export.csv", []byte(export)).Is(http.StatusOK)
	page.Says("••••••1111").Lacks("9000011111", "one@example", "Invented Person", "व्यक्ति")
	portaltest.Equal(t, "the proposal", page.All("option[selected]"), []string{"D: Mobile", "E: Email", "F: Customer ID"})
	p.Holds(0, "directory")

	upload := page.Attr("[name=upload]", "value")
	p.SignIn("admin").Post("/imports/start", "upload", upload, "phone", "D").Is(http.StatusNotFound)
	report := finish(t, c, "upload", upload, "phone", "D").Says("Finished", "The phone was rounded").Path()
	portaltest.Equal(t, "refused rows", c.Get(report+"/refused.csv").Column("row"), []string{"4"})
	c.Post("/search", "q", "9000011111").Lists(one, "unchecked", two, "unchecked")
	c.Post("/search", "q", "one@example.com").Lists()

	c.Post("/imports/start", "upload", upload).Is(http.StatusNotFound).Says("That upload has expired")
	c.UploadTo("/imports", "empty.csv", nil).Is(http.StatusBadRequest)
}

func TestAnImportThatIsKilledCanBeRunAgain(t *testing.T) {
	t.Parallel()
	const rows = 20_000
	p := portaltest.New(t)
	binary, err := portaltest.Build(t.Context(), t.TempDir())
	portaltest.Must(t, err)
	p.Binary = binary
	p.Start("serve")
	c := p.SignIn("supervisor")
	data := []byte("id,phone\n")
	for i := range rows {
		data = fmt.Appendf(data, "%s,90000%05d\n", samples.ID(i), i)
	}
	file := portaltest.WriteFile(t, "export.csv", data)

	running := p.Begin("import", file, "--phone", "phone")
	portaltest.Eventually(t, "some rows are in", func() bool { return p.Count("directory") > 0 })
	c.Get("/consents/" + samples.Withdrawn).Verdict("not-valid")
	running.Kill()

	kept := p.Count("directory WHERE link IS NOT NULL")
	if kept == 0 || kept == rows {
		t.Fatalf("the kill did not land during the import: %d of %d rows were stored", kept, rows)
	}
	p.Run("import", file, "--phone", "phone").Has(fmt.Sprintf("New: %d. Changed: 0. Unchanged: %d.", rows-kept, kept))
	c.Post("/search", "q", "9000000000").Lists(samples.ID(0), "unchecked")
	c.Post("/search", "q", "9000019999").Lists(samples.ID(rows-1), "unchecked")
	p.Run("data", "verify")
	p.Run("audit", "verify")
}

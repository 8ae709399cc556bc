package idcolumn_test

import (
	"bytes"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/directory/search"
	"github.com/consentdesk/consentdesk/internal/files/idcolumn"
	"github.com/consentdesk/consentdesk/internal/files/sheet"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

// spell puts consent IDs in place of $1, $2 and $3.
var spell = strings.NewReplacer("$1", samples.Active, "$2", samples.AtNight, "$3", samples.Withdrawn).Replace

func newFinder(t *testing.T) idcolumn.Finder {
	t.Helper()
	dir := t.TempDir()
	database, err := db.Open(t.Context(), filepath.Join(dir, "db"))
	portaltest.Must(t, err)
	t.Cleanup(func() { portaltest.Must(t, database.Close()) })
	keys, err := keyring.Create(filepath.Join(dir, "key"))
	portaltest.Must(t, err)
	return idcolumn.Finder{Index: search.Index{Directory: &directory.Directory{DB: database, Keys: keys}}}
}

func text(t *testing.T, rows string) *sheet.File {
	t.Helper()
	file, err := sheet.Read(strings.NewReader(spell(rows)))
	portaltest.Must(t, err)
	return file
}

// workbook has the sheets S1, S2 and so on, with commas between their cells. A
// sheet that starts with ~ is hidden, and a cell that starts with = is a formula.
func workbook(t *testing.T, sheets ...string) *sheet.File {
	t.Helper()
	book := excelize.NewFile()
	defer book.Close()
	for i, rows := range sheets {
		name := fmt.Sprint("S", i+1)
		_, err := book.NewSheet(name)
		portaltest.Must(t, err)
		rows, hidden := strings.CutPrefix(spell(rows), "~")
		portaltest.Must(t, book.SetSheetVisible(name, !hidden, i%2 == 0))
		for n, row := range strings.Split(rows, "\n") {
			for column, value := range strings.Split(row, ",") {
				set := book.SetCellStr
				if strings.HasPrefix(value, "=") {
					set = func(name, cell, formula string) error { return book.SetCellFormula(name, cell, formula) }
				}
				portaltest.Must(t, set(name, fmt.Sprint(sheet.ColumnName(column), n+1), value))
			}
		}
	}
	var data bytes.Buffer
	portaltest.Must(t, book.Write(&data))
	file, err := sheet.Read(&data)
	portaltest.Must(t, err)
	return file
}

func wantRefusal(t *testing.T, err error, causes ...string) {
	t.Helper()
	if problem.AsRefusal(err) == nil {
		t.Fatalf("got %v, want a refusal that says %q", err, causes)
	}
	portaltest.TextOf(t, err.Error()).Has(causes...)
}

func TestTheColumnsThatCouldBeMeantAreOffered(t *testing.T) {
	t.Parallel()
	finder := newFinder(t)
	for name, c := range map[string]struct {
		file *sheet.File
		want string
	}{
		"notes that mention an ID": {text(t, "$1,see $2\n$2,a\n$3,b"), "A"},
		"IDs and their links":      {text(t, "$1,https://x.example/$1\n$2,https://x.example/$2"), "A"},
		"few IDs, plainly headed":  {text(t, "Old,Consent ID\n$1,$2\n$2,none\n$3,none"), "A B"},
		"a heading that is B":      {text(t, "B,Name,C\n$1,a,$2\n$2,b,$3"), "A !C"},
		"a ticket over two lines":  {text(t, "Note,ID\n\"About $2,\nthanks\",$1"), "A B"},
		"a fuller hidden sheet":    {workbook(t, "~$1\n$2\n$3", "a\nb\nsee $1"), "S2!A S1!A"},
		"a hidden copy":            {workbook(t, "$1\n$2", "~$1\n$2"), "S1!A"},
		"a short second list":      {workbook(t, "$1\n$2\n$3", "Consent\nConsent $1"), "S1!A S2!A"},
		"other formulas":           {workbook(t, "ID,Consent status\n$1,=A2"), "S1!A"},
	} {
		t.Run(name, func(t *testing.T) {
			columns, err := finder.Find(t.Context(), c.file)
			portaltest.Must(t, err)
			var refs []string
			for _, column := range columns {
				refs = append(refs, column.Ref())
				named, err := finder.Named(t.Context(), c.file, column.Ref())
				portaltest.Must(t, err)
				portaltest.Equal(t, "by its Ref", named.Place(), column.Place())
			}
			portaltest.Equal(t, "columns", strings.Join(refs, " "), c.want)
		})
	}
}

func TestWhatWouldTakeAGuessIsRefused(t *testing.T) {
	t.Parallel()
	finder := newFinder(t)
	for cause, file := range map[string]*sheet.File{
		"Only a hidden sheet":           workbook(t, "Read me", "~$1"),
		"hold formulas":                 workbook(t, "Name,Token\nA,=C2"),
		"formulas in column B":          workbook(t, "Old,Consent ID\n$1,=C2"),
		"A quote in row 2 runs on over": text(t, "Note,ID\n\"5 inch,$1\nx,$2\n6\",$3"),
		"A quote in row 1 runs on over": text(t, "$1,\"\n$2,\"\n$3,a"),
	} {
		_, err := finder.Find(t.Context(), file)
		wantRefusal(t, err, cause)
	}
}

func TestEverySheetIsOfferedHoweverManyThereAre(t *testing.T) {
	t.Parallel()
	var sheets []string
	for i := range 30 {
		sheets = append(sheets, fmt.Sprintf("CX3many%011d", i))
	}
	columns, err := newFinder(t).Find(t.Context(), workbook(t, sheets...))
	portaltest.Must(t, err)
	portaltest.Equal(t, "columns", len(columns), 30)
}

func TestOnlyTheSheetThatIsUsedIsHeldToTheLimitOnRows(t *testing.T) {
	t.Parallel()
	finder := newFinder(t)
	file := workbook(t, strings.Repeat("$1\n", sheet.MaxRows+1), "$2")
	columns, err := finder.Find(t.Context(), file)
	portaltest.Must(t, err)
	portaltest.Equal(t, "rows of the short list", rowNumbers(t, columns[1]), "1")
	for _, err := range columns[0].Body() {
		wantRefusal(t, err, "50,000 rows")
	}
}

func TestAColumnIsNamedByItsHeadingLettersOrSheet(t *testing.T) {
	t.Parallel()
	finder := newFinder(t)
	file := workbook(t, "Name,ID,Ref,A\nx,$1,r,y", "Name,Consent ID\nx,$2", "~Token\n$3", "Kunde,Einwilligung\nx,$3")
	for name, want := range map[string]string{
		"consentid": "S2!B", "id": "S1!B", "Ref": "S1!C", "c": "S1!C", "A": "S1!D", "Einwilligung": "S4!B",
		"s3!a": "S3!A", "'S3'!Token": "S3!A", "S3": "S3!A",
	} {
		column, err := finder.Named(t.Context(), file, name)
		portaltest.Must(t, err)
		portaltest.Equal(t, name, column.Ref(), want)
		portaltest.Equal(t, name+": rows", rowNumbers(t, column), "2")
	}
	for name, cause := range map[string]string{"B": "More than one", "Token": "No column", "tel": "No column"} {
		_, err := finder.Named(t.Context(), file, name)
		wantRefusal(t, err, cause, `"S1!B"`, `"S2!B"`)
	}
}

func TestAnotherColumnIsFoundBesideTheIDs(t *testing.T) {
	t.Parallel()
	columns, err := newFinder(t).Find(t.Context(), text(t, "Consent ID,Mobile  No,B,Email,email\n$1,1,2,3,4"))
	portaltest.Must(t, err)
	for name, want := range map[string]int{"mobile no": 1, "b": 2, "E": 4} {
		got, err := columns[0].FindOther(name)
		portaltest.Must(t, err)
		portaltest.Equal(t, name, got, want)
	}
	for name, cause := range map[string]string{"Email": "Columns D and E", "tel": "B (Mobile No)", "": "No column"} {
		_, err := columns[0].FindOther(name)
		wantRefusal(t, err, cause)
	}
}

func TestACellNamesOneConsentOrSaysWhyNot(t *testing.T) {
	t.Parallel()
	finder := newFinder(t)
	link := spell("https://x.example/$1")
	for _, c := range []struct {
		cell    sheet.Cell
		id, why string
	}{
		{cell: sheet.Cell{Text: "Open", Link: link}, id: samples.Active},
		{cell: sheet.Cell{Text: samples.Active, Link: link}, id: samples.Active},
		{cell: sheet.Cell{Text: samples.AtNight, Link: "https://x.example/"}, id: samples.AtNight},
		{cell: sheet.Cell{Text: samples.AtNight, Link: link}, why: "different consents"},
		{cell: sheet.Cell{Text: spell("$1 $2"), Link: link}, why: "more than one"},
		{cell: sheet.Cell{Text: "#N/A", Fault: sheet.ErrorValue}, why: "formula's error"},
		{cell: sheet.Cell{Fault: sheet.Uncalculated}, why: "never calculated"},
	} {
		id, why, err := finder.Resolve(t.Context(), c.cell)
		portaltest.Must(t, err)
		portaltest.Equal(t, why, id, c.id)
		portaltest.TextOf(t, why).Has(c.why)
	}
}

package importer_test

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/unicode"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

func customer(n int) string { return fmt.Sprintf("CX3cUs_%011d", n) }

// found returns the consents that a search lists, whether as results or on a customer's page.
func found(c *portaltest.Client, text string) []string {
	return slices.Sorted(maps.Keys(c.Post("/search", "q", text).Is(http.StatusOK).Rows("main")))
}

// spellings returns a file as other programs would save it.
func spellings(t *testing.T, plain string) map[string]string {
	t.Helper()
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(plain, ",", "\t"))
	portaltest.Must(t, err)
	return map[string]string{
		"as it is":                 plain,
		"UTF-16 with tabs":         utf16,
		"a mark, semicolons, CRLF": "\ufeff" + strings.NewReplacer(",", ";", "\n", "\r\n").Replace(plain),
	}
}

func TestEachCustomerFileInEachSpelling(t *testing.T) {
	t.Parallel()
	twoRows := map[string][]int{"9000300041": {41}, "9000300042": {42}}
	files := map[string]struct {
		flags string
		code  int
		says  []string
		finds map[string][]int
	}{
		"family.csv": {
			flags: "--phone,Mobile,--email,Email,--customer,Customer ID",
			says:  []string{"New: 6.", "phone from C (Mobile), email from D (Email), customer from B (Customer ID)"},
			finds: map[string][]int{"meena@example.org": {4}, "cust-2001": {1, 2, 3}},
		},
		"case-sensitive-ids.csv": {
			flags: "--phone,Mobile,--customer,Contact ID",
			says:  []string{"New: 2."},
			finds: map[string][]int{"9000300011": {11}, "9000300012": {12}},
		},
		"two-phone-columns.csv": {
			flags: "--phone,Mobile,--phone,Alt mobile,--email,Email",
			says:  []string{"phone from B (Mobile), phone from C (Alt mobile)"},
			finds: map[string][]int{"9000300021": {21}, "9000300121": {21}, "9000300022": {22}, "b@example.org": {22}},
		},
		"phones.csv": {
			flags: "--phone,Phone,--email,Email",
			code:  1,
			says:  []string{"New: 7.", "Row 7: The phone is not a phone number", "Row 8: The phone is not a phone number", "a value that was not taken: 2."},
			finds: map[string][]int{
				"022 2000 0031": {31}, "08020000032": {32}, "971500000133": {33}, "+447911100034": {34}, "9000300135": {35},
				"9000300035": {35}, "p36@example.org": {36}, "p37@example.org": {37}, "+91 90003000": nil, "+9800300037": nil,
			},
		},
		"no-customer-ids.csv": {
			flags: "--phone,Mobile,--email,Email",
			says: []string{
				"New: 8.", "Rows without a customer ID: 8.", "one person can appear as several customers", "country code was guessed: 1.",
				"Row 9: The phone has no plus and is not an Indian number, so it was read as a number from abroad with the country code +7 (column B).",
			},
			finds: map[string][]int{"9999999999": nil, "+7 900 030 0058": {58}},
		},
		"psql.txt":          {flags: "--phone,phone", says: []string{"Left out: a rule (row 2), a row count (row 5)."}, finds: twoRows},
		"mysql.txt":         {flags: "--phone,phone", says: []string{"Left out: rules (rows 1, 3, 6)."}, finds: twoRows},
		"report-footer.csv": {flags: "--phone,phone", says: []string{"Left out: a footer (rows 6, 7)."}, finds: twoRows},
	}
	for name, data := range samples.Folder(t, "customers") {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			want := files[name]
			p := portaltest.Start(t)
			c := p.SignIn("agent")
			for spelling, text := range spellings(t, string(data)) {
				p.Exec(`PRAGMA foreign_keys = ON; DELETE FROM directory`)
				path := portaltest.WriteFile(t, name, []byte(text))
				done := p.Try("", append([]string{"import", path}, strings.Split(want.flags, ",")...)...)
				portaltest.Equal(t, spelling+": exit code", done.Code, want.code)
				portaltest.TextOf(t, done.Out.String()+done.Err.String()).Has(want.says...)
				for query, numbers := range want.finds {
					var ids []string
					for _, n := range numbers {
						ids = append(ids, customer(n))
					}
					portaltest.Equal(t, spelling+": "+query, found(c, query), ids)
				}

				if strings.HasPrefix(want.says[0], "Left out") {
					checked := p.Try("", "bulk", path)
					portaltest.Equal(t, spelling+": bulk's exit code", checked.Code, 0)
					portaltest.Equal(t, spelling+": bulk's rows", checked.Out.Column("consent_id"), []string{customer(41), customer(42)})
					checked.Err.Has(want.says...)
				}
			}
		})
	}
}

func TestCustomerIDsAreStoredAsWritten(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	p.Put(samples.Record(1, "ACTIVE", samples.Far))
	p.Import("id,customer", one+",Cu-7").Out.Has("New: 1.")
	p.Import("id,customer", one+",cU-7").Out.Has("Changed: 1.")
	p.SignIn("agent").Post("/consents/"+one+"/reveal", "reason", "A test").Says("cU-7")
}

func TestARoundedNumberInAWorkbookJoinsNobody(t *testing.T) {
	t.Parallel()
	book := excelize.NewFile()
	defer book.Close()
	portaltest.Must(t, book.SetSheetRow("Sheet1", "A1", &[]string{"Consent ID", "Customer", "Phone"}))
	for i, number := range []string{"1234567890123450000", "1.23456789012345E+18", "123456789012345"} {
		row := strconv.Itoa(i + 2)
		portaltest.Must(t, book.SetCellStr("Sheet1", "A"+row, samples.ID(i+1)))
		portaltest.Must(t, book.SetCellDefault("Sheet1", "B"+row, number))
		portaltest.Must(t, book.SetCellDefault("Sheet1", "C"+row, "900001111"+row))
	}
	data, err := book.WriteToBuffer()
	portaltest.Must(t, err)

	p := portaltest.Start(t)
	p.Refuse("import", portaltest.WriteFile(t, "export.xlsx", data.Bytes()), "--customer", "Customer", "--phone", "Phone").
		Has("Row 2: The customer was rounded", "Row 3: The customer was rounded").Lacks("Row 4")
	c := p.SignIn("agent")
	portaltest.Equal(t, "by the rounded ID", found(c, "1234567890123450000"), nil)
	portaltest.Equal(t, "by its phone", found(c, "9000011112"), []string{one})
	portaltest.Equal(t, "by 15 digits", found(c, "123456789012345"), []string{three})
}

func TestABadValueCostsOnlyItselfAndAFillerNothing(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	p.Import("id,phone,email", one+",90000 ::: 9000011111,one@example.com; two at example").
		Err.Has("Row 2: The phone is not a phone number, or is cut off or invalid (column B). The email is not an email address (column C).")
	c := p.SignIn("agent")
	portaltest.Equal(t, "by the good phone", found(c, "9000011111"), []string{one})
	portaltest.Equal(t, "by the good email", found(c, "one@example.com"), []string{one})

	var rows []string
	for _, filler := range []string{"N/A", "n.a.", "-", "—", "#N/A", "NULL", `\N`, "(none)", "Not available", "0", "NaN"} {
		rows = append(rows, one+strings.Repeat(","+filler, 4))
	}
	done := p.Import("id,phone,email,customer,notice", append(rows, one+",N/A / 9000011111,,,", one+",+91 99999 99999,,,", one+",9000011111 / 0000000000,,,")...)
	portaltest.Equal(t, "exit code, with "+done.Err.String(), done.Code, 0)
	done.Out.Has("Unchanged: 14.")
}

func TestThePageTakesSeveralColumnsAndAsksIfNoneIsChosen(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c := p.SignIn("supervisor")
	file := []byte("Name,Consent ID,Phone 1 - Value,Phone 2 - Value,Nominee mobile,E-mail 1 - Value\n" +
		"Invented Person," + one + ",9000011111 ::: 9000011112,9000011113,9000099999,N/A\n(1 row)\n")
	page := c.UploadTo("/imports", "contacts.csv", file).Says("I•••••• P•••••", "Left out: a row count (row 3).")
	portaltest.Equal(t, "the proposal", page.All("option[selected]"), []string{"C: Phone 1 - Value", "D: Phone 2 - Value", "F: E-mail 1 - Value"})
	portaltest.Equal(t, "choices of phone", page.Count("select[name=phone]"), 3)

	upload := page.Attr("[name=upload]", "value")
	c.Post("/imports/start", "upload", upload, "phone", "").Is(http.StatusBadRequest).Says("No column was chosen", "Import the IDs alone")
	p.Holds(0, "imports")
	finish(t, c, "upload", upload, "phone", "C", "phone", "D", "phone", "").
		Says("Finished", "phone from C (Phone 1 - Value), phone from D (Phone 2 - Value)", "a row count (row 3)")
	for _, phone := range []string{"9000011111", "9000011112", "9000011113"} {
		portaltest.Equal(t, phone, found(c, phone), []string{one})
	}
	portaltest.Equal(t, "the nominee's", found(c, "9000099999"), nil)

	finish(t, c, "upload", c.UploadTo("/imports", "contacts.csv", file).Attr("[name=upload]", "value"), "ids_alone", "on").Says("Finished")
	finish(t, c, "upload", c.UploadTo("/imports", "ids.txt", []byte(two)).Attr("[name=upload]", "value")).Says("Finished")
}

// finish starts an import from the page, and returns its report.
func finish(t *testing.T, c *portaltest.Client, fields ...string) *portaltest.Page {
	t.Helper()
	report := c.Post("/imports/start", fields...).Is(http.StatusOK).Path()
	portaltest.Eventually(t, "it ends", func() bool { return c.Get(report).Count("[data-progress]") == 0 })
	return c.Get(report)
}

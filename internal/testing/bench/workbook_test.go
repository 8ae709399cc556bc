package bench

import (
	"archive/zip"
	"bytes"
	"fmt"
	"math/rand/v2"
	"net/http"
	"strings"
	"testing"

	"github.com/consentdesk/consentdesk/internal/files/sheet"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

const workbookRows = 50_000

// wideWorkbook has many short texts.
func wideWorkbook(b *testing.B) []byte {
	b.Helper()
	return workbookOf(b, 30, func(n int) string { return fmt.Sprintf("text %010d", n*6151) })
}

// wordyWorkbook has the most text that the limits allow, which takes the most memory.
func wordyWorkbook(b *testing.B) []byte {
	b.Helper()
	random := rand.New(rand.NewPCG(1, 2))
	return workbookOf(b, 3, func(int) string {
		var text strings.Builder
		for range 10 {
			fmt.Fprintf(&text, "%016x%s", random.Uint64(), strings.Repeat("x", 76))
		}
		return text.String()
	})
}

// workbookOf keeps its texts as Excel does, in a part that a reader must hold whole. No
// two are the same, and they nearly fill the limit on unpacked bytes. Column C has the IDs.
func workbookOf(b *testing.B, columns int, textOf func(n int) string) []byte {
	b.Helper()
	var rows, texts strings.Builder
	for row := range workbookRows {
		fmt.Fprintf(&rows, `<row r="%d">`, row+1)
		for column := range columns {
			index := row*columns + column
			text := textOf(index)
			if column == 2 {
				text = samples.ID(row)
			}
			fmt.Fprintf(&rows, `<c r="%s%d" t="s"><v>%d</v></c>`, sheet.ColumnName(column), row+1, index)
			fmt.Fprintf(&texts, `<si><t>%s</t></si>`, text)
		}
		rows.WriteString(`</row>`)
	}
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for name, text := range map[string]string{
		"xl/workbook.xml":            `<workbook xmlns:r="r"><sheets><sheet name="Data" r:id="a"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="a" Target="sheet.xml"/></Relationships>`,
		"xl/sheet.xml":               `<worksheet><sheetData>` + rows.String() + `</sheetData></worksheet>`,
		"xl/sharedStrings.xml":       `<sst>` + texts.String() + `</sst>`,
	} {
		part, err := archive.Create(name)
		portaltest.Must(b, err)
		_, err = part.Write([]byte(text))
		portaltest.Must(b, err)
	}
	portaltest.Must(b, archive.Close())
	return file.Bytes()
}

// BenchmarkWideWorkbook goes from the upload to the list that is ready to start.
func BenchmarkWideWorkbook(b *testing.B) {
	file := wideWorkbook(b)
	p := prepare(b, 0)
	p.Start("serve")
	c := p.SignIn("supervisor")
	took := timed(func() { c.Upload("list.xlsx", file).Says("50,000 rows") })
	p.Holds(workbookRows, "list_rows")
	b.Logf("%.1f MB read in %v", float64(len(file))/1e6, took)
	atMost(b, "MB", peakMemory(b, p), 200)
}

// BenchmarkWorkbooksDuringAnImport must stay well under 512 MiB, a common cap on a container.
func BenchmarkWorkbooksDuringAnImport(b *testing.B) {
	file := wordyWorkbook(b)
	p := prepare(b, 0)
	p.Start("serve")
	c := p.SignIn("supervisor")
	upload := func() string {
		return c.UploadTo("/imports", "export.xlsx", file).Is(http.StatusOK).Attr("[name=upload]", "value")
	}
	for _, token := range []string{upload(), upload(), upload()} {
		c.Post("/imports/start", "upload", token, "ids_alone", "on").Is(http.StatusOK)
	}
	if p.Count("imports WHERE state = 'running'") == 0 {
		b.Fatal("the imports ended before the next workbook was given")
	}

	c.Upload("list.xlsx", file).Says("50,000 rows")
	upload()
	for p.Count("imports WHERE state = 'running'") > 0 {
		upload()
	}
	p.Holds(workbookRows, "directory")
	b.Logf("each file has %.1f MB", float64(len(file))/1e6)
	atMost(b, "MB", peakMemory(b, p), 450)
}

package sheet

import (
	"bytes"
	"io"
	"regexp"

	"github.com/consentdesk/consentdesk/internal/problem"
)

const (
	zipMark    = "PK\x03\x04"
	officeMark = "\xd0\xcf\x11\xe0"
	// The name of a stream in a protected workbook, in UTF-16.
	encryptedMark = "E\x00n\x00c\x00r\x00y\x00p\x00t\x00"
)

// These tell a person what to do with a file in a format that we do not read.
const (
	saveAs   = "Open it in Excel or LibreOffice, and save it as .xlsx or CSV."
	unpack   = "Unpack it, and give the CSV or XLSX file inside."
	export   = "Export the data as CSV or XLSX instead."
	original = "Use the CSV or XLSX file that it was made from, or paste the IDs."
)

var (
	errNotText   = problem.Invalid("This file is not text or a workbook. Use CSV, TSV, plain text or XLSX.")
	errProtected = problem.Invalid("This workbook is protected by a password. Save a copy without one.")
	errOldOffice = unread("an old Office file, such as an .xls workbook", saveAs)
	errZIP       = unread("a ZIP archive, not an XLSX workbook", unpack)
	errNumbers   = unread("an Apple Numbers document", "In Numbers, choose File, Export To, and Excel or CSV.")
)

func unread(format, advice string) error { return problem.Invalid("This is " + format + ". " + advice) }

// binaryFormats are recognised by their first bytes.
var binaryFormats = map[string]error{
	"%PDF-":               unread("a PDF, which holds no table that can be read", original),
	"\x1f\x8b":            unread("a gzip archive", unpack),
	"7z\xbc\xaf":          unread("a 7-Zip archive", unpack),
	"Rar!\x1a":            unread("a RAR archive", unpack),
	"\xfd7zXZ":            unread("an xz archive", unpack),
	"\x28\xb5\x2f\xfd":    unread("a Zstandard archive", unpack),
	"BZh91AY":             unread("a bzip2 archive", unpack),
	"PAR1\x15":            unread("a Parquet file", export),
	"SQLite format 3\x00": unread("an SQLite database", export),
}

// zippedFormats are recognised by the name of a part that they hold, given here in lower
// case.
var zippedFormats = []struct {
	part    string
	refusal error
}{
	{"xl/workbook.bin", unread("a binary Excel workbook (XLSB)", saveAs)},
	{"meta-inf/manifest.xml", unread("an OpenDocument file, such as an ODS spreadsheet", saveAs)},
	{"index/document.iwa", errNumbers},
	{"index.zip", errNumbers},
	{"word/document.xml", unread("a Word document", original)},
	{"ppt/presentation.xml", unread("a PowerPoint presentation", original)},
}

// textFormats are recognised by how their text starts. The first match counts.
var textFormats = []struct {
	start   *regexp.Regexp
	refusal error
}{
	{
		starting(`<.*<office:document\b`),
		unread("a flat OpenDocument file (FODS), the XML form of ODS", saveAs),
	},
	{
		starting(`<.*urn:schemas-microsoft-com:office:spreadsheet`),
		unread("an Excel 2003 XML spreadsheet (SpreadsheetML)", saveAs),
	},
	{
		starting(`(<[?!][^>]*>\s*)*<(!doctype html|html|head|meta|style|link|title|body|div|table|h\d|p|br)[\s/>]`),
		unread("a web page (HTML), whatever its name says", saveAs),
	},
	{
		starting(`([\w-]+:[^\n]*\n(\s[^\n]*\n)*)*content-type:\s*multipart/related`),
		unread("a web archive (MHTML), which holds HTML", saveAs),
	},
	{starting(`<\?xml\s|<[a-z][\w:.-]*(\s[^<>]*)?>\s*<[a-z]`), unread("XML", export)},
	// A flat array on one line is let through, since it reads as IDs side by side.
	{starting(`\{\s*"[^"\n]*"\s*:|\[\s*[\[{]\s*["\d\[{]|\[ *\n\s*"`), unread("JSON", export)},
	{starting(`\{\x5crtf`), unread("a Rich Text document (RTF)", original)},
	{starting(`ID;P(WXL|CALC|SheetJS)`), unread("a SYLK file", saveAs)},
	{starting(`TABLE\n0,1\n`), unread("a DIF file", saveAs)},
}

func starting(pattern string) *regexp.Regexp {
	return regexp.MustCompile(`(?is)^\s*(?:` + pattern + `)`)
}

func refuseBinary(head []byte, data content) error {
	for mark, refusal := range binaryFormats {
		if bytes.HasPrefix(head, []byte(mark)) {
			return refusal
		}
	}
	if !bytes.HasPrefix(head, []byte(officeMark)) {
		return nil
	}
	protected, err := holdsAny(io.LimitReader(data.reader(), MaxBytes), encryptedMark)
	if err != nil {
		return err
	}
	if protected {
		return errProtected
	}
	return errOldOffice
}

func refuseZipped(parts archive) error {
	for _, format := range zippedFormats {
		if parts.has(format.part) {
			return format.refusal
		}
	}
	return nil
}

// refuseText takes the start of the decoded text.
func refuseText(head []byte) error {
	if isBinary(bytes.TrimRight(head, endPadding)) {
		return errNotText
	}
	for _, format := range textFormats {
		if format.start.Match(head) {
			return format.refusal
		}
	}
	return nil
}

// isBinary tolerates a stray control character, since some exports leave one in a cell.
func isBinary(sample []byte) bool {
	controls := 0
	for _, b := range sample {
		if b < '\t' {
			controls++
		}
	}
	return controls > max(2, len(sample)/64)
}

package sheet

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/consentdesk/consentdesk/internal/problem"
)

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\u0085", "\n", "\u2028", "\n", "\ufeff", "")

// decode returns a file's text as UTF-8, with plain line ends.
func decode(data []byte) (string, error) {
	decoded, err := encodingOf(data).NewDecoder().Bytes(data)
	text := strings.TrimRight(string(decoded), "\x00\x1a")
	if err != nil || isBinary(text[:min(len(text), 4096)]) {
		return "", problem.Invalid("This file is not text or a workbook. Use CSV, TSV, plain text or XLSX.")
	}
	return lineEnds.Replace(text), nil
}

// isBinary lets a stray control character pass, as some exports leave in a cell.
func isBinary(sample string) bool {
	controls := 0
	for _, b := range []byte(sample) {
		if b < '\t' {
			controls++
		}
	}
	return controls > max(2, len(sample)/64)
}

func encodingOf(data []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	// Without a mark, UTF-16 shows by a zero in every other byte of ASCII.
	var zeros [2]int
	sample := data[:min(len(data), 4096)]
	for i, b := range sample {
		if b == 0 {
			zeros[i%2]++
		}
	}
	mostly := func(side int) bool { return zeros[side] > len(sample)/8 && zeros[side] > 8*zeros[1-side] }
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"), mostly(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case mostly(0):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case starts("\xef\xbb\xbf"), utf8.Valid(data):
		return unicode.UTF8
	}
	// IDs and numbers are ASCII, which every Windows code page spells alike.
	return charmap.Windows1252
}

package sheet

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

const (
	byteOrderMark = "\ufeff"
	readSize      = 64 << 10 // bytes asked of a file at a time
)

// encodingOf reads the whole file if its first bytes do not show the encoding, since the
// first letter outside ASCII may be in the last row.
func encodingOf(head []byte, data content) (encoding.Encoding, error) {
	if marked := markedEncoding(head); marked != nil {
		return marked, nil
	}
	buffered := bufio.NewReaderSize(data.reader(), readSize)
	_, err := io.Copy(io.Discard, transform.NewReader(buffered, encoding.UTF8Validator))
	if errors.Is(err, encoding.ErrInvalidUTF8) {
		// IDs and numbers are ASCII, which every Windows code page spells alike.
		return charmap.Windows1252, nil
	}
	if err != nil {
		return nil, err
	}
	return encoding.Nop, nil
}

// markedEncoding returns the encoding that a file's first bytes show, or nil.
func markedEncoding(head []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	// Without a mark, UTF-16 shows by a zero in every other byte of ASCII.
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	mostly := func(side int) bool { return zeros[side] > len(head)/8 && zeros[side] > 8*zeros[1-side] }
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"), mostly(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case mostly(0):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case starts(byteOrderMark):
		return unicode.UTF8
	}
	return nil
}

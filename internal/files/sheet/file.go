package sheet

import (
	"bytes"
	"errors"
	"io"
)

// headSize is how many bytes tell a file's format and encoding.
const headSize = 4096

// File is a workbook or a text file, ready to be read row by row.
type File struct {
	Sheets []*Sheet

	maxRows int
	held    int
}

// Open opens a workbook or a text file. It goes by the contents, not the name.
// from must stay open and unchanged while the file is in use.
func Open(from io.ReaderAt, size int64, limits Limits) (*File, error) {
	data := content{from: from, size: size}
	head, err := readHead(data.reader())
	if err != nil {
		return nil, err
	}
	if bytes.HasPrefix(head, []byte(zipMark)) {
		return openWorkbook(data, limits)
	}
	if err := refuseBinary(head, data); err != nil {
		return nil, err
	}
	return openText(head, data, limits.Text)
}

// Read opens a stream, which it holds in memory, under the limits of a list.
func Read(from io.Reader) (*File, error) {
	data, err := io.ReadAll(io.LimitReader(from, MaxBytes+1))
	if err != nil {
		return nil, err
	}
	return FromBytes(data)
}

// FromBytes opens a file that is in memory, under the limits of a list.
func FromBytes(data []byte) (*File, error) {
	if len(data) > MaxBytes {
		return nil, ErrTooLarge
	}
	file, err := Open(bytes.NewReader(data), int64(len(data)), ListLimits)
	if err != nil {
		return nil, err
	}
	file.held += len(data)
	return file, nil
}

// CheckRows refuses a count of rows that is past the file's limit. The caller must do this
// check, since only it knows which sheet is used and where the heading is.
func (f *File) CheckRows(count int) error {
	if count > f.maxRows {
		return tooManyRows(f.maxRows)
	}
	return nil
}

// Held returns roughly how many bytes of memory the open file takes.
func (f *File) Held() int { return f.held }

// content is a file's bytes, which can be read any number of times.
type content struct {
	from io.ReaderAt
	size int64
}

func (c content) reader() io.Reader { return io.NewSectionReader(c.from, 0, c.size) }

func readHead(from io.Reader) ([]byte, error) { return io.ReadAll(io.LimitReader(from, headSize)) }

// holdsAny reports whether a stream holds any of some short words.
func holdsAny(from io.Reader, words ...string) (bool, error) {
	const overlap = 64 // bytes, more than any word has
	window := make([]byte, 32<<10)
	for {
		n, err := fullReader{from}.Read(window[overlap:])
		if errors.Is(err, io.EOF) && n == 0 {
			return false, nil
		}
		if err != nil && !errors.Is(err, io.EOF) {
			return false, err
		}
		for _, word := range words {
			if bytes.Contains(window[:overlap+n], []byte(word)) {
				return true, nil
			}
		}
		copy(window, window[n:n+overlap])
	}
}

// fullReader fills every buffer that it is given. A decoder hands over 4 KiB at a
// time, and a long row would be searched again after each.
type fullReader struct{ from io.Reader }

func (r fullReader) Read(buffer []byte) (int, error) {
	filled := 0
	for filled < len(buffer) {
		n, err := r.from.Read(buffer[filled:])
		filled += n
		if err != nil {
			return filled, err
		}
	}
	return filled, nil
}

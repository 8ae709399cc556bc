package sheet

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"strings"

	"github.com/consentdesk/consentdesk/internal/problem"
)

// These bound the memory that one row takes. They are large because one row may be a whole
// list of IDs side by side.
const (
	maxRecordBytes = MaxBytes
	maxFields      = 2 * MaxRows
)

// endPadding is what old programs put after the last row.
const endPadding = "\x00\x1a"

var errTooWide = errors.New("too many fields")

// record is one row of a text file. Its fields are valid only until the next record is
// read.
type record struct {
	number int
	text   string
	fields []field
}

// field is a stretch of a record's text.
type field struct {
	start, end int // without its quotes
	stop       int // where its separator or line end is
	quoted     bool
}

func (r record) value(f field) string {
	if f.quoted {
		return strings.ReplaceAll(r.text[f.start:f.end], `""`, `"`)
	}
	return r.text[f.start:f.end]
}

// records splits text into rows of fields. encoding/csv is not suitable: it drops empty
// lines, which have row numbers, and after one stray quote it either stops or swallows the
// rows that follow.
func records(text io.Reader, separators string) iter.Seq2[record, error] {
	return func(yield func(record, error) bool) {
		split := newSplitter(separators)
		scanner := bufio.NewScanner(fullReader{text})
		scanner.Buffer(make([]byte, readSize), maxRecordBytes+1)
		scanner.Split(split.record)
		number := 1
		// After a failed read a scanner still hands over what it has, cut short.
		for scanner.Scan() && scanner.Err() == nil {
			if !yield(record{number: number, text: scanner.Text(), fields: split.fields}, nil) {
				return
			}
			number++
		}
		if err := scanner.Err(); err != nil {
			yield(record{}, explainRecord(number, err))
		}
	}
}

func explainRecord(number int, err error) error {
	switch {
	case errors.Is(err, bufio.ErrTooLong):
		const text = "Row %d is longer than the limit of %s. Look there for a quote that is never closed."
		return problem.TooLarge(fmt.Sprintf(text, number, inUnits(maxRecordBytes)))
	case errors.Is(err, errTooWide):
		const text = "Row %d has more than the limit of %s cells. Put each consent on a line of its own."
		return problem.TooLarge(fmt.Sprintf(text, number, problem.Figure(maxFields)))
	}
	return err
}

// splitter finds where a record ends, and its fields on the way.
type splitter struct {
	stops  [256]bool // the bytes that end a field
	fields []field
}

func newSplitter(separators string) *splitter {
	s := &splitter{}
	for _, b := range []byte(separators + "\n") {
		s.stops[b] = true
	}
	return s
}

// record is a bufio.SplitFunc.
func (s *splitter) record(data []byte, atEOF bool) (advance int, token []byte, err error) {
	if len(data) == 0 {
		return 0, nil, nil
	}
	s.fields = s.fields[:0]
	for start := 0; len(s.fields) < maxFields; {
		next := s.field(data, start, atEOF)
		if next.stop == len(data) && !atEOF {
			return 0, nil, nil
		}
		s.fields = append(s.fields, next)
		if next.stop == len(data) || data[next.stop] == '\n' {
			return min(next.stop+1, len(data)), data[:next.stop], nil
		}
		start = next.stop + 1
	}
	return 0, nil, errTooWide
}

// field reads the field at start. A field counts as quoted only if its closing quote is
// also its end. Any other quote is a stray one, and part of the text. A field that reaches
// the end of data may continue in bytes that have not been read yet.
func (s *splitter) field(data []byte, start int, atEOF bool) field {
	if open := s.skip(data, start, " "); open < len(data) && data[open] == '"' {
		closing := closingQuote(data, open+1)
		if closing < 0 && !atEOF {
			return field{stop: len(data)}
		}
		if closing >= 0 {
			stop := s.skip(data, closing+1, " "+endPadding)
			if stop == len(data) || s.stops[data[stop]] {
				return field{start: open + 1, end: closing, stop: stop, quoted: true}
			}
		}
	}
	stop := start
	for stop < len(data) && !s.stops[data[stop]] {
		stop++
	}
	return field{start: start, end: stop, stop: stop}
}

// skip returns the first place from at that holds no padding.
func (s *splitter) skip(data []byte, at int, padding string) int {
	for at < len(data) && !s.stops[data[at]] && strings.IndexByte(padding, data[at]) >= 0 {
		at++
	}
	return at
}

// closingQuote returns the place of the first quote from at that is not doubled,
// or -1.
func closingQuote(data []byte, at int) int {
	for {
		offset := bytes.IndexByte(data[at:], '"')
		if offset < 0 {
			return -1
		}
		at += offset
		if at+1 == len(data) || data[at+1] != '"' {
			return at
		}
		at += 2
	}
}

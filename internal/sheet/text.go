package sheet

import (
	"iter"
	"regexp"
	"strings"
)

var (
	separatorLine = regexp.MustCompile(`^(?i)"?sep=([[:ascii:]])"?[,;\t ]*\n`)
	codeFence     = regexp.MustCompile("(?m)^```[a-z]* *$") // around a list that was copied from a chat
)

func readText(text string) (Sheet, error) {
	text = codeFence.ReplaceAllString(text, "")
	var separator byte
	if declared := separatorLine.FindStringSubmatch(text); declared != nil {
		// Excel hides this line, so it has no row number.
		separator, text = declared[1][0], text[len(declared[0]):]
	} else {
		separator = guessSeparator(text)
	}
	var s Sheet
	number := 0
	for fields := range records(text, separator) {
		number++
		if err := s.add(number, fields); err != nil {
			return Sheet{}, err
		}
	}
	return s, nil
}

// guessSeparator picks the one that splits the most of the first rows alike.
func guessSeparator(text string) byte {
	sample := text[:min(len(text), 64<<10)]
	best, bestScore := byte('\n'), 0
	for _, separator := range []byte("\t;|,") {
		widths, rows, split, alike := map[int]int{}, 0, 0, 0
		for fields := range records(sample, separator) {
			if len(fields) > 1 {
				widths[len(fields)]++
				split, alike = split+1, max(alike, widths[len(fields)])
			}
			if len(fields) > 1 || strings.TrimSpace(fields[0]) != "" {
				rows++
			}
		}
		if 2*split >= rows && alike > bestScore {
			best, bestScore = separator, alike
		}
	}
	return best
}

// records splits text into rows of fields. encoding/csv does not do here: it
// drops empty lines, which have row numbers, and after one stray quote it either
// stops or swallows the rows that follow.
func records(text string, separator byte) iter.Seq[[]string] {
	ends := string([]byte{separator, '\n'})
	return func(yield func([]string) bool) {
		var fields []string
		for rest := text; rest != ""; {
			field, after, quoted := cutQuoted(rest, ends)
			if !quoted {
				end := strings.IndexAny(rest, ends)
				if end < 0 {
					end = len(rest)
				}
				field, after = rest[:end], rest[end:]
			}
			fields, rest = append(fields, field), after[min(1, len(after)):]
			if rest == "" || after[0] == '\n' {
				if !yield(fields) {
					return
				}
				fields = fields[:0]
			}
		}
	}
}

// cutQuoted reads a quoted field, if its closing quote ends the field.
func cutQuoted(text, ends string) (field, after string, ok bool) {
	body, ok := strings.CutPrefix(strings.TrimLeft(text, " "), `"`)
	for end := 0; ok; end += 2 {
		quote := strings.IndexByte(body[end:], '"')
		if quote < 0 {
			break
		}
		if end += quote; !strings.HasPrefix(body[end:], `""`) {
			after = strings.TrimLeft(body[end+1:], " ")
			return strings.ReplaceAll(body[:end], `""`, `"`), after, after == "" || strings.Contains(ends, after[:1])
		}
	}
	return "", "", false
}

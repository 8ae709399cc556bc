package sheet

import (
	"io"
	"strings"
)

const (
	separators = "\t;|," // of two that do equally well, the earlier is taken
	sampleRows = 1000
)

// guessSeparator picks the separator that splits the most of the first rows into the same
// number of cells, or none. It parses with all the separators at once, so that none is
// counted inside quotes.
func guessSeparator(text io.Reader) (string, error) {
	var tallies [len(separators)]widthTally
	rows := 0
	for record, err := range records(text, separators) {
		if err != nil {
			return "", err
		}
		if IsRule(record.text) {
			continue
		}
		blank := len(record.fields) == 1 && trim(record.value(record.fields[0])) == ""
		if !blank {
			rows++
		}
		for i := range tallies {
			tallies[i].add(record.count(separators[i]), blank, rows)
		}
		if rows == sampleRows {
			break
		}
	}

	best, mostAlike := "", 0
	for i, tally := range tallies {
		if 2*tally.split >= tally.tableRows && tally.alike > mostAlike {
			best, mostAlike = separators[i:i+1], tally.alike
		}
	}
	return best, nil
}

// IsRule reports whether text is a line that a program draws between rows.
func IsRule(text string) bool {
	const strokes = "-=_─═━"
	drawn := 0
	for _, r := range text {
		isBox := '─' <= r && r <= '╿'
		if strings.ContainsRune(strokes, r) {
			drawn++
		} else if !isBox && !strings.ContainsRune("+|: \t", r) {
			return false
		}
	}
	return drawn >= 3
}

// widthTally is how one separator splits rows.
type widthTally struct {
	rows  map[int]int // by how often they hold it
	split int         // rows that hold it at all
	alike int         // the most rows that hold it equally often

	// A footer below an empty line does not count against the separator.
	tableRows int
	ended     bool
}

func (t *widthTally) add(count int, blank bool, rowsSoFar int) {
	if blank {
		t.ended = t.split > 1
		return
	}
	if count > 0 {
		if t.rows == nil {
			t.rows = map[int]int{}
		}
		t.rows[count]++
		t.split++
		t.alike = max(t.alike, t.rows[count])
		t.ended = false
	}
	if !t.ended {
		t.tableRows = rowsSoFar
	}
}

// count returns how many of the record's fields end at a separator.
func (r record) count(separator byte) int {
	count := 0
	for _, field := range r.fields[:len(r.fields)-1] {
		if r.text[field.stop] == separator {
			count++
		}
	}
	return count
}

// runOn detects a quoted cell that may really be several rows between two stray quotes. If
// every line of the record has the same number of cells when the quotes are ignored, it
// returns the texts of those cells.
func (r record) runOn(separator string) []string {
	if separator == "" || !strings.Contains(r.text, "\n") {
		return nil
	}
	width := 0
	for line := range strings.Lines(r.text) {
		if line == "\n" {
			continue
		}
		count := strings.Count(line, separator) + 1
		if count == 1 || width != 0 && count != width {
			return nil
		}
		width = count
	}
	var texts []string
	for _, field := range r.fields {
		if value := r.value(field); strings.Contains(value, "\n") {
			texts = append(texts, strings.Split(strings.ReplaceAll(value, "\n", separator), separator)...)
		}
	}
	return texts
}

package reply

import (
	"slices"
	"strconv"
	"strings"
	"time"
)

// severalConsents returns a numbered entry for each consent, and then a paragraph for
// each set of consents that have something in common.
//
// A passage that several consents share is said once, after the entries. A fact of the
// record leaves the entries only if they all share it, so that each can be read alone.
func (in *Language) severalConsents(statements []Statement, zone *time.Location) []string {
	passages := make([][]passage, len(statements))
	sharedBy := map[passage][]string{} // the numbers of the entries that have each passage
	for i, s := range statements {
		passages[i] = in.passages(s, shortened(s.lines()), zone)
		for _, p := range passages[i] {
			sharedBy[p] = append(sharedBy[p], strconv.Itoa(i+1))
		}
	}

	var entries, headings []string
	shared := map[string][]string{} // by heading
	for i, s := range statements {
		entry := strconv.Itoa(i+1) + ". " + in.name("Entry", s)
		for _, p := range passages[i] {
			numbers := sharedBy[p]
			if len(numbers) == 1 || p.fromRecord && len(numbers) < len(statements) {
				entry = join(entry, p.text)
				continue
			}
			heading := in.sharedHeading(numbers, len(statements))
			if shared[heading] == nil {
				headings = append(headings, heading)
			}
			if !slices.Contains(shared[heading], p.text) {
				shared[heading] = append(shared[heading], p.text)
			}
		}
		entries = append(entries, entry)
	}

	paragraphs := []string{in.say("AboutSeveral", nil), strings.Join(entries, "\n")}
	for _, heading := range headings {
		paragraphs = append(paragraphs, join(heading, join(shared[heading]...)))
	}
	return paragraphs
}

// shortened leaves out "It is no longer valid" where the next line says how it ended.
func shortened(lines []line) []line {
	if len(lines) > 1 && lines[0].message == "Ended" && !strings.HasPrefix(lines[1].message, "Day") {
		return lines[1:]
	}
	return lines
}

// sharedHeading introduces what is said of two or more of the entries.
func (in *Language) sharedHeading(numbers []string, entries int) string {
	if len(numbers) == entries {
		return in.say("ForAll", nil)
	}
	last := len(numbers) - 1
	return in.say("ForSome", values{"Numbers": strings.Join(numbers[:last], ", "), "Last": numbers[last]})
}

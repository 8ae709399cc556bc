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
// record, such as an end date, moves there only if every consent shares it. Otherwise the
// customer would have to search the letter for each consent's dates.
func (in *Language) severalConsents(statements []Statement, zone *time.Location) []string {
	passages := make([][]passage, len(statements))
	sharedBy := map[passage][]string{} // the numbers of the entries that have each passage
	for i, s := range statements {
		passages[i] = in.passages(s, withoutNoLongerValid(s.lines()), zone)
		for _, p := range passages[i] {
			sharedBy[p] = append(sharedBy[p], strconv.Itoa(i+1))
		}
	}

	paragraphs := []string{in.say("AboutSeveral", nil)}
	var headings []string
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
		paragraphs = append(paragraphs, entry)
	}
	for _, heading := range headings {
		paragraphs = append(paragraphs, join(heading, join(shared[heading]...)))
	}
	return paragraphs
}

// withoutNoLongerValid leaves that line out if the next one says how the consent ended.
func withoutNoLongerValid(lines []line) []line {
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

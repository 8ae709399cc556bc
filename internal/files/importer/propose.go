package importer

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/consentdesk/consentdesk/internal/consent/personal"
	"github.com/consentdesk/consentdesk/internal/consent/words"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/files/idcolumn"
)

const (
	sampleRows  = 200
	maxExamples = 3
)

// Words in headings.
var (
	staffWords     = words.SetOf("agent operator staff employee owner manager officer by support assignee rm branch office admin sales")
	customerWords  = words.SetOf("customer cust client user principal member borrower caller")
	idWords        = words.SetOf("id no number code key ref reference")
	referenceWords = words.SetOf("reference ref application order")
	numberWords    = words.SetOf("id account loan policy")
	phoneWords     = words.SetOf("phone mobile mob cell tel telephone landline whatsapp")
	emailWords     = words.SetOf("email mail")
	// ownWords can stand in the heading of a customer's own phone or email. Any other
	// word, such as "nominee", raises a doubt.
	ownWords = words.SetOf("e no number address value contact alt alternate alternative primary secondary second other " +
		"home work personal registered")
)

// figures matches the numbering in a heading, as in "Phone 2" and "Mobile (1)".
var figures = regexp.MustCompile(`[\d()#]`)

// Candidate is a column that someone could choose. Its texts are masked.
type Candidate struct {
	Index    int
	Title    string
	Examples []string

	words                  []string // of the title
	filled, phones, emails int
}

// Proposal is what to offer a person, who must confirm it.
type Proposal struct {
	Candidates []Candidate
	Columns    Columns
}

// Propose suggests a column for each field, from the first rows. Where it cannot tell, it
// suggests none.
func Propose(ids *idcolumn.Column) (Proposal, error) {
	found := map[int]*Candidate{}
	candidate := func(index int) *Candidate {
		if found[index] == nil {
			found[index] = &Candidate{Index: index}
		}
		return found[index]
	}
	for _, cell := range ids.Heading.Cells {
		c := candidate(cell.Column)
		c.Title = fmt.Sprintf("%.100s", personal.Mask(cell.Text))
		c.words = words.Split(figures.ReplaceAllString(c.Title, " "))
	}

	seen := 0
	for row, err := range ids.Body() {
		if err != nil {
			return Proposal{}, err
		}
		for _, cell := range row.Cells {
			candidate(cell.Column).note(cell.Text)
		}
		if seen++; seen == sampleRows {
			break
		}
	}
	delete(found, ids.Index)

	p := Proposal{Columns: Columns{}}
	for _, index := range slices.Sorted(maps.Keys(found)) {
		p.Candidates = append(p.Candidates, *found[index])
	}
	for _, field := range directory.Fields {
		if columns := p.choose(field); len(columns) > 0 {
			p.Columns[field] = columns
		}
	}
	return p, nil
}

func (c *Candidate) note(text string) {
	if directory.IsEmpty(text) {
		return
	}

	var link directory.Link
	c.filled++
	if link.Add(directory.PhoneField, text) == directory.WasRounded || link.Phone != "" {
		c.phones++
	}
	if link.Add(directory.EmailField, text); link.Email != "" {
		c.emails++
	}
	if len(c.Examples) < maxExamples {
		first, _, _ := strings.Cut(cmp.Or(link.Phone, link.Email), ",") // of a cell with several values
		c.Examples = append(c.Examples, example(cmp.Or(first, fmt.Sprintf("%.320s", text))))
	}
}

// example masks a value as a whole, since any column may hold names. Where that would
// leave nothing to tell the column by, it keeps the first character of a few words.
func example(text string) string {
	const maxWords, maxDots = 3, 6
	if masked := directory.MaskValue(text); masked != personal.Dots {
		return masked
	}

	all := strings.Fields(text)
	shown := all[:min(len(all), maxWords)]
	for i, word := range shown {
		letters := []rune(word)
		shown[i] = "•"
		if len(letters) > 1 {
			shown[i] = string(letters[0]) + strings.Repeat("•", min(len(letters)-1, maxDots))
		}
	}
	return strings.Join(shown, " ")
}

// mayHold reports whether a column has any phones or emails, or is headed as if it had.
func (c Candidate) mayHold(field directory.Field) bool {
	if field == directory.PhoneField {
		return c.phones > 0 || phoneWords.HasAny(c.words)
	}
	return c.emails > 0 || emailWords.HasAny(c.words)
}

func (c Candidate) fits(field directory.Field) bool {
	switch {
	case staffWords.HasAny(c.words):
		return false
	case field.Repeats() && c.filled == 0:
		return c.mayHold(field) && c.isOwn()
	case field == directory.PhoneField:
		return 2*c.phones > c.filled && !numberWords.HasAny(c.words) && !referenceWords.HasAny(c.words)
	case field == directory.EmailField:
		return 2*c.emails > c.filled
	case field == directory.NoticeField:
		return slices.Contains(c.words, "notice")
	case field == directory.CustomerField:
		isID := customerWords.HasAny(c.words) && idWords.HasAny(c.words) || slices.Equal(c.words, []string{"contact", "id"})
		return isID && !c.fits(directory.PhoneField) && !c.fits(directory.EmailField)
	}
	return referenceWords.HasAny(c.words) && !c.fits(directory.CustomerField)
}

// isOwn reports whether the heading suggests the customer's own value, as "Alt mobile"
// does and "Nominee mobile" does not.
func (c Candidate) isOwn() bool {
	isOther := func(word string) bool {
		return !phoneWords[word] && !emailWords[word] && !ownWords[word] && !customerWords[word] && word != "id"
	}
	return len(c.words) > 0 && !slices.ContainsFunc(c.words, isOther)
}

func (p Proposal) choose(field directory.Field) []int {
	var fitting, likely []int
	for _, c := range p.Candidates {
		if !c.fits(field) {
			continue
		}
		fitting = append(fitting, c.Index)
		if field.Repeats() && c.isOwn() || !field.Repeats() && customerWords.HasAny(c.words) {
			likely = append(likely, c.Index)
		}
	}

	switch {
	case len(fitting) == 1:
		return fitting
	case len(likely) == 1 || field.Repeats():
		return likely
	}
	return nil
}

// Choices is how many columns a person may want to choose for a field.
func (p Proposal) Choices(field directory.Field) int {
	choices := 0
	for _, c := range p.Candidates {
		if field.Repeats() && c.mayHold(field) {
			choices++
		}
	}
	return max(choices, len(p.Columns[field]), 1)
}

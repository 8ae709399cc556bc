package idcolumn

import (
	"hash/maphash"
	"strings"
	"unicode"

	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/files/sheet"
)

const (
	idLength     = 18
	numberDigits = 14
)

var digestSeed = maphash.MakeSeed()

// columnStats counts the signs that a column holds the consents.
type columnStats struct {
	index        int
	filled       int // cells with content
	uncalculated int // of those, formulas without a result
	hits         int // cells that name a consent
	ids          int // of the hits, those that hold an ID
	bare         int // of the hits, those that hold nothing else

	firstHit int    // an index into the sheet's rows, or -1
	digest   uint64 // of what the hits name, and where
	sampled  bool   // set if the hits are only those of the first rows
}

// hit is a cell that names a consent.
type hit struct {
	names      string // the consent, in one spelling; empty if the cell names none
	isID, bare bool
}

func (t *columnStats) add(row int, h hit) {
	if t.hits == 0 {
		t.firstHit = row
	}
	t.hits++
	if h.isID {
		t.ids++
	}
	if h.bare {
		t.bare++
	}
	type link struct {
		before uint64
		row    int
		names  string
	}
	t.digest = maphash.Comparable(digestSeed, link{t.digest, row - t.firstHit, h.names})
}

func (t *columnStats) onlyFormulas() bool { return t.hits == 0 && t.uncalculated > 0 }

// byShape recognises an ID or a consent number without the index.
func byShape(cell sheet.Cell) hit {
	inText := idsIn(cell.Text)
	inLink := idsIn(cell.Link)
	switch {
	case len(inText) > 0 && len(inLink) > 0 && inText[0] != inLink[0]:
		return hit{names: inText[0] + " " + inLink[0], isID: true, bare: true}
	case len(inText) > 0:
		return hit{names: strings.Join(inText, " "), isID: true, bare: !strings.Contains(cell.Text, " ")}
	case len(inLink) > 0:
		return hit{names: strings.Join(inLink, " "), isID: true, bare: true}
	case isNumber(cell.Text):
		return hit{names: strings.Map(keepDigit, cell.Text), bare: true}
	}
	return hit{}
}

// idsIn returns the IDs in text. It makes a cheap test first, since most cells of a large
// file hold no ID.
func idsIn(text string) []string {
	if len(text) < idLength || !strings.Contains(text, "X") && !strings.Contains(text, "Ｘ") {
		return nil
	}
	return pasted.FindIDs(text)
}

// isNumber reports whether text is a consent number. It counts the digits first, which is
// cheaper than matching the pattern.
func isNumber(text string) bool {
	if len(text) < numberDigits || len(text) >= 40 {
		return false
	}
	digits := 0
	for _, r := range text {
		if unicode.IsDigit(r) {
			digits++
		}
	}
	return digits == numberDigits && pasted.IsNumber(text)
}

func keepDigit(r rune) rune {
	if unicode.IsDigit(r) {
		return r
	}
	return -1
}

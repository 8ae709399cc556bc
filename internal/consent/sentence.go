package consent

import (
	"slices"
	"strings"
	"time"

	"github.com/consentdesk/consentdesk/internal/words"
)

// Sentence is text that keeps its moments apart, so a page can mark them up.
type Sentence []Part

// Part is a run of text, or a moment if At is set.
type Part struct {
	Text string
	At   time.Time
}

func say(text string) Sentence { return Sentence{{Text: text}} }

func (s Sentence) then(text string) Sentence { return append(slices.Clip(s), Part{Text: text}) }

func (s Sentence) at(m Moment) Sentence {
	return append(slices.Clip(s), Part{Text: m.Format(momentLayout), At: m.At})
}

func (s Sentence) String() string {
	var text strings.Builder
	for _, part := range s {
		text.WriteString(part.Text)
	}
	return text.String()
}

func quote(text string) string { return "“" + words.Shorten(text) + "”" }

package views

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/a-h/templ"
)

// once renders a part once for each answer, however many people open it. The
// part must not depend on the operator or the clock, unless its name does too.
// What is revealed is never kept.
func (p *Consent) once(name string, part templ.Component) templ.Component {
	if p.Revealed {
		return part
	}
	return templ.ComponentFunc(func(ctx context.Context, w io.Writer) error {
		html, err := p.Memo.Text(name, func() (string, error) {
			var html strings.Builder
			err := part.Render(ctx, &html)
			return html.String(), err
		})
		if err == nil {
			_, err = io.WriteString(w, html)
		}
		return err
	})
}

// timeline is named by its length, since all that the clock can do to a timeline
// is add the end of its validity.
func (p *Consent) timeline() templ.Component {
	entries := p.Shown.Timeline(p.Circumstances.Now)
	return p.once(fmt.Sprint("timeline", len(entries), p.Unfolded), timelineCard(p.Shown, entries, p.Unfolded))
}

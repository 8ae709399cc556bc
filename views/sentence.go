package views

import (
	"context"
	"io"
	"strings"
	"time"

	"github.com/a-h/templ"

	"github.com/consentdesk/consentdesk/internal/consent"
)

// sentence is written in Go because a template would put spaces between its parts.
func sentence(s consent.Sentence) templ.Component {
	return templ.ComponentFunc(func(ctx context.Context, w io.Writer) error {
		var html strings.Builder
		for _, part := range s {
			if part.At.IsZero() {
				html.WriteString(templ.EscapeString(part.Text))
				continue
			}
			html.WriteString(`<time datetime="` + local(ctx, part.At).Format(time.RFC3339) + `">` + templ.EscapeString(part.Text) + `</time>`)
		}
		_, err := io.WriteString(w, html.String())
		return err
	})
}

// fullStop ends a sentence straight after a component, for the same reason.
func fullStop(last templ.Component) templ.Component { return templ.Join(last, templ.Raw(".")) }

package views

import (
	"bytes"
	"context"
	"errors"
	"io"

	"github.com/a-h/templ"
)

// Limits on the parts of a page that a record fills, in bytes of HTML. Together they
// keep a page under 5 MiB, whatever the record holds.
const (
	maxTimeline = 3 << 20
	maxEvent    = 4 << 10 // for each event, once a timeline is too large to show in full
	maxTerms    = 64 << 10
	maxSection  = 512 << 10
)

// maxStatement is the most HTML that all the consents of a statement may take together.
const maxStatement = 4 << 20

var errTooLarge = errors.New("this part of the page is too large")

// bounded renders whole if its HTML fits into limit bytes. Otherwise it renders short.
func bounded(limit int, whole, short templ.Component) templ.Component {
	return templ.ComponentFunc(func(ctx context.Context, w io.Writer) error {
		buffer := templ.GetBuffer()
		defer templ.ReleaseBuffer(buffer)
		switch err := whole.Render(ctx, boundedWriter{buffer, limit}); {
		case errors.Is(err, errTooLarge):
			return short.Render(ctx, w)
		case err != nil:
			return err
		}
		_, err := buffer.WriteTo(w)
		return err
	})
}

type boundedWriter struct {
	buffer *bytes.Buffer
	limit  int
}

func (b boundedWriter) Write(p []byte) (int, error) {
	if b.buffer.Len()+len(p) > b.limit {
		return 0, errTooLarge
	}
	return b.buffer.Write(p)
}

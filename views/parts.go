package views

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/a-h/templ"
	"github.com/maypok86/otter/v2"
)

const (
	partsRoom = 6 << 20 // bytes
	partsLife = time.Minute
)

// Parts keeps the HTML that depends on one answer alone, so that it is rendered
// once however many people open the consent. It holds nothing that is revealed.
type Parts struct{ html *otter.Cache[partKey, string] }

type partKey struct {
	consentID string
	fetchedAt int64
	name      string
}

// NewParts returns an empty set.
func NewParts() *Parts {
	return &Parts{otter.Must(&otter.Options[partKey, string]{
		MaximumWeight:    partsRoom,
		Weigher:          func(_ partKey, html string) uint32 { return uint32(min(len(html)+200, partsRoom/4)) },
		ExpiryCalculator: otter.ExpiryWriting[partKey, string](partsLife),
	})}
}

// Clear forgets every part.
func (p *Parts) Clear() { p.html.InvalidateAll() }

// once renders a part that does not depend on the operator or the clock, unless its
// name does too.
func (p *Consent) once(name string, part templ.Component) templ.Component {
	if p.Revealed {
		return part
	}
	key := partKey{consentID: p.Record.ID, fetchedAt: p.FetchedAt.UnixNano(), name: name}
	return templ.ComponentFunc(func(ctx context.Context, w io.Writer) error {
		html, ok := p.Parts.html.GetIfPresent(key)
		if !ok {
			rendered, err := templ.ToGoHTML(ctx, part)
			if err != nil {
				return err
			}
			html = string(rendered)
			p.Parts.html.Set(key, html)
		}
		_, err := io.WriteString(w, html)
		return err
	})
}

// timeline is named by its length, since all that the clock can do to a timeline
// is add the end of its validity.
func (p *Consent) timeline() templ.Component {
	entries := p.Shown.Timeline(p.Circumstances.Now)
	return p.once(fmt.Sprint("timeline", len(entries), p.Unfolded), timelineCard(p.Shown, entries, p.Unfolded))
}

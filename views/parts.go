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
	partsLife = 30 * time.Second
)

// Parts keeps the HTML that depends on one answer alone, so that it is rendered
// once however many people open the consent. It holds nothing that is revealed.
type Parts struct{ kept *otter.Cache[partKey, part] }

type partKey struct{ consentID, name string }

// part is replaced when its consent has a newer answer.
type part struct {
	fetchedAt time.Time
	html      string
}

// NewParts returns an empty set.
func NewParts() *Parts {
	return &Parts{otter.Must(&otter.Options[partKey, part]{
		MaximumWeight:    partsRoom,
		Weigher:          func(_ partKey, p part) uint32 { return uint32(min(len(p.html)+100, partsRoom/4)) },
		ExpiryCalculator: otter.ExpiryWriting[partKey, part](partsLife),
	})}
}

// Clear forgets every part.
func (p *Parts) Clear() { p.kept.InvalidateAll() }

// once renders a part that does not depend on the operator or the clock, unless its
// name does too. Most answers are seen once, so nothing is kept for the request
// that fetched one.
func (p *Consent) once(name string, content templ.Component) templ.Component {
	return templ.ComponentFunc(func(ctx context.Context, w io.Writer) error {
		if p.Revealed || p.FetchedAt.After(frame(ctx).Now) {
			return content.Render(ctx, w)
		}
		key := partKey{consentID: p.Record.ID, name: name}
		kept, _ := p.Parts.kept.GetIfPresent(key)
		if !kept.fetchedAt.Equal(p.FetchedAt) {
			html, err := templ.ToGoHTML(ctx, content)
			if err != nil {
				return err
			}
			kept = part{fetchedAt: p.FetchedAt, html: string(html)}
			p.Parts.kept.Set(key, kept)
		}
		_, err := io.WriteString(w, kept.html)
		return err
	})
}

// timeline is named by its length, since all that the clock can do to a timeline
// is add the end of its validity.
func (p *Consent) timeline() templ.Component {
	entries := p.Shown.Timeline(p.Circumstances.Now)
	return p.once(fmt.Sprint("timeline", len(entries), p.Unfolded), timelineCard(p.Shown, entries, p.Unfolded))
}

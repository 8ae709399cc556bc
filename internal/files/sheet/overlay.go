package sheet

import (
	"encoding/xml"
	"slices"
)

// patchOverhead is the bytes that a patch takes beside its link.
const patchOverhead = 48

// overlay is a sheet's merges and links, from the top down. The file lists them after the
// rows, so they are read in a separate pass first.
type overlay []patch

// patch is an area that is merged, or has a link.
type patch struct {
	area
	link string // empty for a merge
}

func readOverlay(parts archive, part string) (overlay, error) {
	wanted, err := mayHaveOverlay(parts, part)
	if err != nil || !wanted {
		return nil, err
	}
	related, err := parts.relationships(part)
	if err != nil {
		return nil, err
	}
	reader := overlayReader{related: related}
	err = parts.parse(part, "worksheet", func(p *parser, element xml.StartElement) error {
		switch element.Name.Local {
		case "mergeCells":
			return p.children(reader.visitMerge)
		case "hyperlinks":
			return p.children(reader.visitLink)
		}
		return p.skip()
	})
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(reader.found, func(a, b patch) int { return a.first.row - b.first.row })
	return reader.found, nil
}

// mayHaveOverlay only searches the bytes, which takes a fraction of the time of parsing.
func mayHaveOverlay(parts archive, name string) (bool, error) {
	part, err := parts.open(name)
	if err != nil {
		return false, err
	}
	defer part.Close()
	return holdsAny(withoutMark(part), "mergeCell", "hyperlink")
}

func (o overlay) held() int {
	bytes := 0
	for _, patch := range o {
		bytes += patchOverhead + len(patch.link)
	}
	return bytes
}

type overlayReader struct {
	related map[string]relationship
	found   overlay
}

func (r *overlayReader) visitMerge(p *parser, element xml.StartElement) error {
	merged, err := parseArea(attribute(element, "ref"))
	if err != nil {
		return err
	}
	if merged.last.row > merged.first.row {
		r.found = append(r.found, patch{area: merged})
	}
	return p.skip()
}

func (r *overlayReader) visitLink(p *parser, element xml.StartElement) error {
	id := attribute(element, "id")
	if id == "" {
		return p.skip() // it leads to a place in the workbook
	}
	pointer, found := r.related[id]
	if !found {
		return errMalformed
	}
	linked, err := parseArea(attribute(element, "ref"))
	if err != nil {
		return err
	}
	link := pointer.target
	if fragment := attribute(element, "location"); fragment != "" {
		link += "#" + fragment
	}
	if link != "" {
		r.found = append(r.found, patch{area: linked, link: link})
	}
	return p.skip()
}

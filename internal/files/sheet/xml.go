package sheet

import (
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// These bound the memory that parsing takes. Excel's cells end at 32,767 characters.
const (
	maxDepth      = 64
	maxTokenBytes = 4 << 20
)

var errMalformed = errors.New("not as the format has it")

// parser reads one part as a stream. It goes by local names, since writers choose
// their own prefixes and strict OOXML has other namespaces.
type parser struct {
	decoder *xml.Decoder
	input   *io.LimitedReader
	depth   int
}

// visitor is called with an element's start tag, and must read through its end tag.
type visitor func(p *parser, element xml.StartElement) error

// parse visits the children of a part's root. It then reads to the very end,
// where the archive compares the checksum.
func (a archive) parse(name, root string, visit visitor) error {
	part, err := a.open(name)
	if err != nil {
		return err
	}
	defer part.Close()
	p := newParser(part)
	roots := 0
	err = p.children(func(p *parser, element xml.StartElement) error {
		roots++
		if element.Name.Local != root {
			return errMalformed
		}
		return p.children(visit)
	})
	if !errors.Is(err, io.EOF) {
		return err
	}
	if roots != 1 {
		return errMalformed
	}
	return nil
}

func newParser(part io.Reader) *parser {
	input := &io.LimitedReader{R: withoutMark(part)}
	decoder := xml.NewDecoder(input)
	decoder.CharsetReader = declaredCharset
	return &parser{decoder: decoder, input: input}
}

// withoutMark decodes text that starts with a byte-order mark.
func withoutMark(text io.Reader) io.Reader {
	return transform.NewReader(text, unicode.BOMOverride(transform.Nop))
}

func declaredCharset(name string, text io.Reader) (io.Reader, error) {
	if strings.HasPrefix(strings.ToLower(name), "utf-16") {
		return text, nil // decoded already, or the declaration could not have been read
	}
	charset, err := htmlindex.Get(name)
	if err != nil {
		return nil, err
	}
	return charset.NewDecoder().Reader(text), nil
}

func (p *parser) next() (xml.Token, error) {
	p.input.N = maxTokenBytes
	token, err := p.decoder.Token()
	switch token.(type) {
	case xml.StartElement:
		p.depth++
	case xml.EndElement:
		p.depth--
	}
	if p.depth > maxDepth || p.input.N == 0 {
		return nil, errMalformed
	}
	return token, err
}

// children visits each child of the open element, and reads its end.
func (p *parser) children(visit visitor) error {
	for {
		token, err := p.next()
		if err != nil {
			return err
		}
		switch token := token.(type) {
		case xml.StartElement:
			if err := visit(p, token); err != nil {
				return err
			}
		case xml.EndElement:
			return nil
		}
	}
}

// skip reads to the end of the open element.
func (p *parser) skip() error {
	return p.children(func(p *parser, _ xml.StartElement) error { return p.skip() })
}

// text returns the characters in the open element, and reads its end.
func (p *parser) text() (string, error) {
	var text strings.Builder
	for {
		token, err := p.next()
		if err != nil {
			return "", err
		}
		switch token := token.(type) {
		case xml.CharData:
			text.Write(token)
		case xml.StartElement:
			return "", errMalformed
		case xml.EndElement:
			return text.String(), nil
		}
	}
}

func attribute(element xml.StartElement, name string) string {
	for _, attr := range element.Attr {
		if attr.Name.Local == name && attr.Name.Space != "xmlns" {
			return attr.Value
		}
	}
	return ""
}

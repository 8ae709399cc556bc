package jsontree

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"
)

// Parse reads one JSON value, with or without a byte-order mark.
func Parse(raw []byte) (Value, error) {
	raw = bytes.TrimPrefix(raw, []byte("\ufeff"))
	if len(raw) > maxSize || !json.Valid(raw) {
		return Value{}, ErrSyntax
	}
	values, err := countValues(raw)
	if err != nil {
		return Value{}, err
	}
	p := parser{tree: new(tree), rest: strings.ToValidUTF8(string(raw), "\ufffd"), pending: make([]Value, 0, 32)}
	// A usual record then needs no more room.
	p.tree.texts.Grow(len(raw) * 5 / 4)
	p.tree.nodes = make([]node, 0, values)
	return p.value(""), nil
}

// parser takes apart JSON that is known to be valid. json.Decoder's tokens would
// do, but cost more than all the rest of reading a record.
type parser struct {
	tree    *tree
	rest    string
	pending []Value // the children of the containers that are still open
}

// next skips to the next value or closing bracket, and returns its first byte.
func (p *parser) next() byte {
	skip := 0
	for p.rest[skip] <= ' ' || p.rest[skip] == ',' || p.rest[skip] == ':' {
		skip++
	}
	p.rest = p.rest[skip:]
	return p.rest[0]
}

func (p *parser) value(key string) Value {
	switch p.next() {
	case '{':
		return p.tree.add(kindObject, key, "", p.children('}'))
	case '[':
		return p.tree.add(kindList, key, "", p.children(']'))
	case '"':
		return p.tree.add(kindString, key, p.quoted(), nil)
	case 't', 'f':
		return p.tree.add(kindBool, key, p.literal(), nil)
	case 'n':
		p.literal()
		return p.tree.add(kindNull, key, "", nil)
	}
	return p.tree.add(kindNumber, key, p.literal(), nil)
}

func (p *parser) children(closing byte) []Value {
	p.rest = p.rest[1:]
	first := len(p.pending)
	for p.next() != closing {
		key := ""
		if closing == '}' {
			key = p.quoted()
		}
		child := p.value(key)
		p.pending = append(p.pending, child)
	}
	p.rest = p.rest[1:]
	children := slices.Clone(p.pending[first:])
	p.pending = p.pending[:first]
	return children
}

func (p *parser) literal() string {
	end := strings.IndexAny(p.rest, ",]} \t\r\n")
	if end < 0 {
		end = len(p.rest)
	}
	text := p.rest[:end]
	p.rest = p.rest[end:]
	return text
}

func (p *parser) quoted() string {
	end, escaped := 1, false
	for ; p.rest[end] != '"'; end++ {
		if p.rest[end] == '\\' {
			escaped = true
			end++
		}
	}
	token := p.rest[:end+1]
	p.rest = p.rest[end+1:]
	if !escaped {
		return token[1:end]
	}
	var text string
	_ = json.Unmarshal([]byte(token), &text) // it is valid
	return text
}

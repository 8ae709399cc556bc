package jsontree

import (
	"errors"
	"unsafe"
)

const (
	maxSize   = 64 << 20 // keeps a tree's offsets within 32 bits; Attestr's answers end at 8 MiB
	maxDepth  = 64
	maxValues = 1_000_000
)

// These are all of Parse's errors. They quote nothing, since the text may be personal.
var (
	ErrSyntax        = errors.New("not JSON")
	errTooDeep       = errors.New("it is nested deeper than the limit of 64 levels")
	errTooManyValues = errors.New("it has more than the limit of 1,000,000 values")
)

// countValues counts the scalars and containers in valid JSON, and stops at a limit.
// It allocates nothing, so refusing a document costs no memory.
func countValues(raw []byte) (int, error) {
	values, depth := 1, 0
	var previous byte
	for i := 0; i < len(raw); i++ {
		b := raw[i]
		if b <= ' ' {
			continue
		}
		justOpened := previous == '[' || previous == '{'
		if b == ',' || justOpened && b != ']' && b != '}' {
			values++
		}
		switch previous = b; b {
		case '"':
			i = closingQuote(raw, i)
		case '[', '{':
			depth++
		case ']', '}':
			depth--
		}
		switch {
		case depth > maxDepth:
			return 0, errTooDeep
		case values > maxValues:
			return 0, errTooManyValues
		}
	}
	return values, nil
}

func closingQuote(raw []byte, opening int) int {
	i := opening + 1
	for ; raw[i] != '"'; i++ {
		if raw[i] == '\\' {
			i++
		}
	}
	return i
}

// Weight is an upper estimate of the bytes that the value's document holds.
func (v Value) Weight() int { return v.tree.weight() + v.weightOutside(v.tree) }

// weightOutside weighs the values below v that Named has moved to trees of their own.
func (v Value) weightOutside(document *tree) (bytes int) {
	for _, child := range v.Children() {
		if child.tree != document {
			bytes += child.tree.weight()
		}
		bytes += child.weightOutside(document)
	}
	return bytes
}

func (t *tree) weight() int {
	if t == nil {
		return 0
	}
	bytes := unsafe.Sizeof(*t) + uintptr(t.texts.Cap()) +
		uintptr(cap(t.nodes))*unsafe.Sizeof(node{}) + uintptr(cap(t.families))*unsafe.Sizeof([]Value{})
	for _, family := range t.families {
		bytes += uintptr(cap(family)) * unsafe.Sizeof(Value{})
	}
	return int(bytes + bytes/8) // the allocator rounds sizes up
}

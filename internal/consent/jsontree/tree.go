package jsontree

import (
	"strings"

	"github.com/consentdesk/consentdesk/internal/consent/words"
)

type kind uint8

const (
	kindNull kind = iota
	kindBool
	kindNumber
	kindString
	kindList
	kindObject
)

// tree stores the values of one document. Hundreds of records wait in memory, so its
// nodes hold no pointers for the collector to follow.
type tree struct {
	texts    strings.Builder // every key, scalar and mask, end to end
	nodes    []node
	families [][]Value // the children of each container
}

type node struct {
	kind                    kind
	key, folded, text, mask span
	family                  int32 // counts from 1; 0 if there are no children
}

// span is a part of tree.texts.
type span struct{ from, to int32 }

var null node

func (v Value) node() *node {
	if v.tree == nil {
		return &null
	}
	return &v.tree.nodes[v.index]
}

func (t *tree) add(of kind, key, text string, children []Value) Value {
	n := node{kind: of, key: t.write(key), text: t.write(text)}
	n.folded = t.write(words.Fold(key))
	if len(children) > 0 {
		t.families = append(t.families, children)
		n.family = int32(len(t.families)) //nolint:gosec // see maxSize
	}
	t.nodes = append(t.nodes, n)
	return Value{t, len(t.nodes) - 1}
}

func (t *tree) write(text string) span {
	from := t.texts.Len()
	t.texts.WriteString(text)
	return span{int32(from), int32(t.texts.Len())} //nolint:gosec // see maxSize
}

func (t *tree) read(s span) string {
	if s.from == s.to {
		return ""
	}
	return t.texts.String()[s.from:s.to]
}

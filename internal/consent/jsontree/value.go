// Package jsontree holds open-ended JSON. Unlike a map it keeps the order of keys,
// repeated keys and every digit of a number. A value can have a mask, which String
// and JSON then return in its place.
package jsontree

import (
	"slices"
	"strings"
)

// Value is a piece of JSON. The zero value is null. Copies share their mask.
type Value struct {
	tree  *tree
	index int
}

// Text returns a string value.
func Text(text string) Value { return new(tree).add(kindString, "", text, nil) }

// Object returns an object of fields.
func Object(fields ...Value) Value { return new(tree).add(kindObject, "", "", fields) }

// Named returns a value like v, under another key.
func (v Value) Named(key string) Value {
	named := new(tree).add(v.node().kind, key, v.Unmasked(), v.Children())
	named.SetMask(v.mask())
	return named
}

// Key is the value's name in its parent object.
func (v Value) Key() string { return v.tree.read(v.node().key) }

// FoldedKey is Key without regard to case or separators.
func (v Value) FoldedKey() string { return v.tree.read(v.node().folded) }

// Unmasked is a scalar as it was sent. It is for rules to read, never to be shown.
func (v Value) Unmasked() string { return v.tree.read(v.node().text) }

func (v Value) mask() string { return v.tree.read(v.node().mask) }

// Children returns a list's items or an object's fields.
func (v Value) Children() []Value {
	if family := v.node().family; family > 0 {
		return v.tree.families[family-1]
	}
	return nil
}

// IsNull is true of null and of a missing field.
func (v Value) IsNull() bool { return v.node().kind == kindNull }

// IsBool is true of true and false.
func (v Value) IsBool() bool { return v.node().kind == kindBool }

// IsString is true of text in quotes.
func (v Value) IsString() bool { return v.node().kind == kindString }

// IsList reports whether the children are items.
func (v Value) IsList() bool { return v.node().kind == kindList }

// IsObject reports whether the children have keys.
func (v Value) IsObject() bool { return v.node().kind == kindObject }

// IsEmpty is true of null, a missing field, blank text and an empty container.
func (v Value) IsEmpty() bool { return len(v.Children()) == 0 && strings.TrimSpace(v.Unmasked()) == "" }

// IsScalar is true of text, a number or a Boolean that is not empty.
func (v Value) IsScalar() bool { return len(v.Children()) == 0 && !v.IsEmpty() }

// IsMasked reports whether anything in the value is hidden.
func (v Value) IsMasked() bool {
	return v.mask() != "" || slices.ContainsFunc(v.Children(), Value.IsMasked)
}

// SetMask makes a scalar show as mask.
func (v Value) SetMask(mask string) { v.node().mask = v.tree.write(mask) }

// Get returns an object's field. As in encoding/json, the last repeat wins.
func (v Value) Get(key string) Value {
	for _, child := range slices.Backward(v.Children()) {
		if child.Key() == key {
			return child
		}
	}
	return Value{}
}

// All returns the fields that have one of the given folded keys.
func (v Value) All(foldedKeys ...string) []Value {
	var found []Value
	for _, child := range v.Children() {
		if slices.Contains(foldedKeys, child.FoldedKey()) {
			found = append(found, child)
		}
	}
	return found
}

// Without returns an object's fields other than those named.
func (v Value) Without(keys ...string) []Value {
	return slices.DeleteFunc(slices.Clone(v.Children()), func(child Value) bool {
		return slices.Contains(keys, child.Key())
	})
}

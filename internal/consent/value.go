package consent

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

type valueKind uint8

const (
	kindNull valueKind = iota
	kindBool
	kindNumber
	kindString
	kindList
	kindObject
)

// Value is a piece of Attestr's open-ended JSON. Unlike a map it keeps the
// order of keys, repeated keys and every digit of a number. Its exported
// methods give the masked form, unless the record was revealed.
type Value struct {
	kind     valueKind
	key      string // its name in the parent object
	text     string // a scalar, as sent
	masked   string // set if text holds something personal
	children []Value
}

func parseValue(raw []byte) (Value, error) {
	dec := json.NewDecoder(bytes.NewReader(bytes.TrimPrefix(raw, []byte("\ufeff"))))
	dec.UseNumber()
	return nextValue(dec)
}

func nextValue(dec *json.Decoder) (Value, error) {
	token, err := dec.Token()
	switch t := token.(type) {
	case string:
		return Value{kind: kindString, text: t}, nil
	case json.Number:
		return Value{kind: kindNumber, text: t.String()}, nil
	case bool:
		return Value{kind: kindBool, text: strconv.FormatBool(t)}, nil
	case json.Delim:
		if t == '{' {
			return nextChildren(dec, kindObject)
		}
		return nextChildren(dec, kindList)
	}
	return Value{}, err
}

func nextChildren(dec *json.Decoder, kind valueKind) (Value, error) {
	parent := Value{kind: kind}
	for dec.More() {
		var key Value
		var err error
		if kind == kindObject {
			if key, err = nextValue(dec); err != nil {
				return Value{}, err
			}
		}
		child, err := nextValue(dec)
		if err != nil {
			return Value{}, err
		}
		child.key = key.text
		parent.children = append(parent.children, child)
	}
	_, err := dec.Token() // the closing bracket
	return parent, err
}

// Key is the value's name in its parent object.
func (v Value) Key() string { return v.key }

// Children returns a list's items or an object's fields.
func (v Value) Children() []Value { return v.children }

// IsObject reports whether the children have keys.
func (v Value) IsObject() bool { return v.kind == kindObject }

// IsEmpty is true of null, a missing field, blank text and an empty container.
func (v Value) IsEmpty() bool { return len(v.children) == 0 && strings.TrimSpace(v.text) == "" }

// IsMasked reports whether anything in the value is hidden.
func (v Value) IsMasked() bool {
	return v.masked != "" || slices.ContainsFunc(v.children, Value.IsMasked)
}

// Get returns an object's field. As in encoding/json, the last repeat wins.
func (v Value) Get(key string) Value {
	for _, child := range slices.Backward(v.children) {
		if child.key == key {
			return child
		}
	}
	return Value{}
}

// Without returns an object's fields other than those named.
func (v Value) Without(keys ...string) []Value {
	return slices.DeleteFunc(slices.Clone(v.children), func(child Value) bool {
		return slices.Contains(keys, child.key)
	})
}

// String gives a scalar's text, or a container on one line.
func (v Value) String() string {
	if v.masked != "" {
		return v.masked
	}
	if len(v.children) == 0 {
		return v.text
	}
	parts := make([]string, len(v.children))
	for i, child := range v.children {
		parts[i] = child.String()
		if v.IsObject() {
			parts[i] = child.key + ": " + parts[i]
		}
	}
	return strings.Join(parts, ", ")
}

// JSON gives the value as indented JSON.
func (v Value) JSON() string {
	var out strings.Builder
	v.writeJSON(&out, "\n")
	return out.String()
}

func (v Value) writeJSON(out *strings.Builder, newline string) {
	switch {
	case v.kind == kindString || v.masked != "":
		writeQuoted(out, v.String())
	case v.kind == kindNull:
		out.WriteString("null")
	case v.kind == kindList:
		v.writeChildren(out, newline, '[', ']')
	case v.kind == kindObject:
		v.writeChildren(out, newline, '{', '}')
	default:
		out.WriteString(v.text)
	}
}

func (v Value) writeChildren(out *strings.Builder, newline string, opening, closing byte) {
	out.WriteByte(opening)
	inner := newline + "  "
	for i, child := range v.children {
		if i > 0 {
			out.WriteByte(',')
		}
		out.WriteString(inner)
		if v.IsObject() {
			writeQuoted(out, child.key)
			out.WriteString(": ")
		}
		child.writeJSON(out, inner)
	}
	if len(v.children) > 0 {
		out.WriteString(newline)
	}
	out.WriteByte(closing)
}

// writeQuoted escapes only what JSON requires, so the text stays readable.
func writeQuoted(out *strings.Builder, text string) {
	out.WriteByte('"')
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			out.WriteByte('\\')
			out.WriteRune(r)
		case r < ' ':
			fmt.Fprintf(out, `\u%04x`, r)
		default:
			out.WriteRune(r)
		}
	}
	out.WriteByte('"')
}

// all returns the fields that have one of the given folded keys.
func (v Value) all(keys ...string) []Value {
	var found []Value
	for _, child := range v.children {
		if slices.Contains(keys, fold(child.key)) {
			found = append(found, child)
		}
	}
	return found
}

// walk visits v and everything below it.
func (v *Value) walk(visit func(*Value)) {
	visit(v)
	for i := range v.children {
		v.children[i].walk(visit)
	}
}

package jsontree

import (
	"fmt"
	"strings"
)

// String gives a scalar's text, or a container on one line.
func (v Value) String() string {
	if v.mask != "" {
		return v.mask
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
	case v.kind == kindString || v.mask != "":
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

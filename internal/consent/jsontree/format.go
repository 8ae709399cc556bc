package jsontree

import "strings"

// String gives a scalar's text, or a container on one line.
func (v Value) String() string {
	if mask := v.mask(); mask != "" {
		return mask
	}
	if len(v.Children()) == 0 {
		return v.Unmasked()
	}
	parts := make([]string, len(v.Children()))
	for i, child := range v.Children() {
		parts[i] = child.String()
		if v.IsObject() {
			parts[i] = child.Key() + ": " + parts[i]
		}
	}
	return strings.Join(parts, ", ")
}

// JSON gives the value as indented JSON.
func (v Value) JSON() string { return string(v.appendJSON(make([]byte, 0, 4096), 0)) }

func (v Value) appendJSON(out []byte, depth int) []byte {
	switch {
	case v.IsString() || v.mask() != "":
		return appendQuoted(out, v.String())
	case v.IsNull():
		return append(out, "null"...)
	case v.IsList():
		return v.appendChildren(out, depth, '[', ']')
	case v.IsObject():
		return v.appendChildren(out, depth, '{', '}')
	}
	return append(out, v.Unmasked()...)
}

func (v Value) appendChildren(out []byte, depth int, opening, closing byte) []byte {
	out = append(out, opening)
	for i, child := range v.Children() {
		if i > 0 {
			out = append(out, ',')
		}
		out = appendLineBreak(out, depth+1)
		if v.IsObject() {
			out = appendQuoted(out, child.Key())
			out = append(out, ": "...)
		}
		out = child.appendJSON(out, depth+1)
	}
	if len(v.Children()) > 0 {
		out = appendLineBreak(out, depth)
	}
	return append(out, closing)
}

func appendLineBreak(out []byte, depth int) []byte {
	out = append(out, '\n')
	for range depth {
		out = append(out, "  "...)
	}
	return out
}

// appendQuoted escapes only what JSON requires, so the text stays readable.
func appendQuoted(out []byte, text string) []byte {
	const hex = "0123456789abcdef"
	out = append(out, '"')
	for _, b := range []byte(text) {
		switch {
		case b == '"' || b == '\\':
			out = append(out, '\\', b)
		case b < ' ':
			out = append(out, '\\', 'u', '0', '0', hex[b/16], hex[b%16])
		default:
			out = append(out, b)
		}
	}
	return append(out, '"')
}

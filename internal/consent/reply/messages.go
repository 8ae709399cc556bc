package reply

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"regexp"
	"strings"
	"unicode/utf8"

	textunicode "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/consentdesk/consentdesk/internal/consent/words"
)

// messages are a language's texts, by key. A key such as "RequestWaiting.erase" is a
// variant of the message before the dot, for one kind of request, purpose or mode.
type messages map[string]string

// values are what a message's placeholders stand for.
type values map[string]string

var placeholder = regexp.MustCompile(`\{\{ *\.(\w+) *\}\}`)

// renamedKeys gives the present key for each one that an earlier release used.
var renamedKeys = map[string]string{
	"Asked":             "RequestWaiting.withdraw",
	"Complaint":         "RequestWaiting.complaint",
	"PurposeKYC":        "Purpose.kyc_verification",
	"PurposeBackground": "Purpose.background_verification",
}

// readMessages reads a file, and returns its messages under their present keys.
func readMessages(folder fs.FS, name string) (messages, error) {
	data, err := fs.ReadFile(folder, name)
	if err != nil {
		return nil, err
	}
	// Windows editors add a byte-order mark, and some save as UTF-16.
	data, _, err = transform.Bytes(textunicode.BOMOverride(transform.Nop), data)
	if err != nil || !utf8.Valid(data) {
		return nil, fmt.Errorf("%s is not saved as UTF-8", name)
	}
	var m messages
	if err := json.Unmarshal(data, &m); err != nil {
		return nil, fmt.Errorf("%s is not a JSON object of texts: %w", name, err)
	}
	for old, present := range renamedKeys {
		if text, ok := m[old]; ok && m[present] == "" {
			m[present] = text
			delete(m, old)
		}
	}
	return m, nil
}

// foldKey lets "Purpose.credit_check" match the codes CREDIT_CHECK and creditCheck too.
func foldKey(key string) string {
	if message, variant, found := strings.Cut(key, "."); found {
		return message + "." + words.Fold(variant)
	}
	return key
}

// overlay adds the messages of a file to m, in place of those with the same key.
func (m messages) overlay(file messages) {
	for key, text := range file {
		m[foldKey(key)] = text
	}
}

// variant returns the key of a message's variant, or of the message if it has no such variant.
func (m messages) variant(message, name string) string {
	if key := foldKey(message + "." + name); m[key] != "" {
		return key
	}
	return message
}

// say fills in a message's placeholders. Load has checked that they are well formed.
func (m messages) say(key string, v values) string {
	text, rest, found := strings.Cut(m[key], "{{")
	for found {
		var name, after string
		name, rest, _ = strings.Cut(rest, "}}")
		after, rest, found = strings.Cut(rest, "{{")
		text += v[strings.Trim(name, " .")] + after
	}
	return text
}

func (m messages) months() []string {
	names := strings.Split(m["Months"], ",")
	for i, name := range names {
		names[i] = strings.TrimSpace(name)
	}
	return names
}

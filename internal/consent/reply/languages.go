package reply

import (
	"embed"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"golang.org/x/text/language"
)

// English is the tag of the language that agents read, and that every other falls back on.
const English = "en"

//go:embed messages/*.json
var builtInFolder embed.FS

// builtInTags are in the order of the menu. Languages that an admin adds follow them.
var builtInTags = []string{English, "hi", "bn", "mr", "te", "ta", "gu", "kn", "ml"}

// englishNames are for an agent who cannot read a language's own script.
var englishNames = map[string]string{
	"hi": "Hindi", "bn": "Bengali", "mr": "Marathi", "te": "Telugu",
	"ta": "Tamil", "gu": "Gujarati", "kn": "Kannada", "ml": "Malayalam",
}

// Language is a language that replies can be written in.
type Language struct {
	Tag  string // as in the lang attribute
	Name string // for the menu
	// Unreviewed is set if any of its messages is a built-in translation, which a model made.
	Unreviewed bool
	// PartlyEnglish is set for an added language whose file lacks the newer messages.
	PartlyEnglish bool

	messages
}

// Languages are all the languages that replies can be written in.
type Languages struct {
	all     []*Language
	contact string
}

// wordings holds the messages of a folder's files, by language tag.
type wordings map[string]messages

// Load reads the built-in wordings, and the admin's in dir unless dir is "". contact
// ends each reply. An error names the file, and what is wrong in it.
func Load(dir, contact string) (*Languages, error) {
	builtIn, err := readBuiltIn()
	if err != nil {
		return nil, err
	}
	own, err := readFolder(dir, builtIn)
	if err != nil {
		return nil, err
	}
	added := slices.DeleteFunc(slices.Sorted(maps.Keys(own)), func(tag string) bool { return builtIn[tag] != nil })
	l := &Languages{contact: contact}
	for _, tag := range slices.Concat(builtInTags, added) {
		l.all = append(l.all, newLanguage(tag, builtIn, own))
	}
	return l, nil
}

var readBuiltIn = sync.OnceValues(func() (wordings, error) {
	builtIn := wordings{}
	for _, tag := range builtInTags {
		m, err := readMessages(builtInFolder, "messages/"+tag+".json")
		if err != nil {
			return nil, err
		}
		builtIn[tag] = m
	}
	return builtIn, nil
})

func readFolder(dir string, builtIn wordings) (wordings, error) {
	own := wordings{}
	if dir == "" {
		return own, nil
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		name, extension := entry.Name(), strings.ToLower(filepath.Ext(entry.Name()))
		if entry.IsDir() || strings.HasPrefix(name, ".") || extension == ".md" {
			continue
		}
		tag, err := language.Parse(name[:len(name)-len(extension)])
		if err != nil || extension != ".json" {
			return nil, fmt.Errorf("%s is not named for its language, as hi.json is", name)
		}
		m, err := readMessages(os.DirFS(dir), name)
		if err != nil {
			return nil, err
		}
		faults := m.faults(builtIn[English])
		if builtIn[tag.String()] == nil || !m.onlyNamesCodes() {
			faults = append(faults, m.missing()...)
		}
		if len(faults) > 0 {
			return nil, fmt.Errorf("%s %s", name, strings.Join(faults, ", and "))
		}
		own[tag.String()] = m
	}
	return own, nil
}

// newLanguage takes each message from the admin's file, or else from the built-in
// translation, or else from English.
func newLanguage(tag string, builtIn, own wordings) *Language {
	in := &Language{Tag: tag, messages: messages{}}
	in.overlay(builtIn[English])
	in.overlay(own[English])
	if parent := parentTag(tag); parent != English {
		in.overlay(builtIn[parent])
		borrows := own[tag].lacksAnyOf(builtIn[English])
		in.Unreviewed = borrows && builtIn[parent] != nil
		in.PartlyEnglish = borrows && builtIn[parent] == nil
	}
	in.overlay(own[tag])

	in.Name = in.say("Language", nil)
	if name := englishNames[tag]; name != "" {
		in.Name = name + " · " + in.Name
	}
	return in
}

func (m messages) lacksAnyOf(other messages) bool {
	for key := range other {
		if m[key] == "" {
			return true
		}
	}
	return false
}

// parentTag returns hi for hi-IN, and for hi itself.
func parentTag(tag string) string {
	parent, _, _ := strings.Cut(tag, "-")
	return parent
}

// All returns every language, English first.
func (l *Languages) All() []*Language { return l.all }

// Find returns the language with a tag, or its parent for one such as hi-IN. If
// there is none it returns English, and false.
func (l *Languages) Find(tag string) (*Language, bool) {
	for _, wanted := range []string{tag, parentTag(tag)} {
		for _, known := range l.all {
			if strings.EqualFold(known.Tag, wanted) {
				return known, true
			}
		}
	}
	return l.all[0], false
}

package consent

import (
	"slices"
	"strings"

	"github.com/consentdesk/consentdesk/internal/consent/words"
)

// Topic is the part of a record that a Recognition is about. The values are stored.
type Topic string

// The topics of recognitions.
const (
	TopicStatus     Topic = "Status"
	TopicField      Topic = "Field"
	TopicDate       Topic = "Date"
	TopicEventName  Topic = "Event name"
	TopicEventShape Topic = "Event shape"
)

var (
	knownTypes  = words.SetOf("singleuse multiuse reusable")
	noticeWords = words.SetOf("notice policy privacy terms purpose url link")
)

// Recognition says whether the portal recognised one word, path or shape. It never
// holds a personal value.
type Recognition struct {
	Topic      Topic  `json:"topic"`
	Word       string `json:"word"`
	Recognised bool   `json:"-"`
	Setting    string `json:"setting,omitempty"` // the setting that would teach it, if one can
}

// Knows reports whether a word that was once unrecognised has been taught since.
func (r *Rules) Knows(earlier Recognition) bool {
	switch earlier.Setting {
	case StatusSetting:
		return r.meaningOf(earlier.Word) != meansUnknown
	case EventSetting:
		return r.knows(earlier.Word)
	case FieldSetting:
		return r.meaningAt(earlier.Word) != "" || r.isBelow(earlier.Word, func(m fieldMeaning) bool { return m == fieldNone })
	}
	return false
}

// Recognitions reports, once each, the words, fields and shapes in the record.
func (r *Record) Recognitions() []Recognition {
	all := newRecognitions()
	if r.meaning != meansUnknown {
		all.add(Recognition{Topic: TopicStatus, Word: r.quotable(r.Status), Recognised: true})
	}
	walk("", r.Root.Children(), func(f field) bool {
		known := isBuiltIn(f) || r.rules.meaningAt(f.path) != ""
		if known {
			all.add(Recognition{Topic: TopicField, Word: r.quotablePath(f.path), Recognised: true})
		}
		return f.path != eventsPath
	})
	for _, e := range r.Events {
		if e.known {
			all.add(Recognition{Topic: TopicEventName, Word: r.quotable(e.word), Recognised: true})
		}
	}
	// Only an admin can say whether a word that they taught as "ended" means more.
	if r.meaning == meansEnded && !r.Till.IsZero() && r.Ending(forever) == (Ending{Label: labelEnded}) {
		all.unknown(TopicStatus, "whether "+r.quotable(r.Status)+" means that it ran to its end; if so, teach it as expired", "")
	}
	return append(all.list, r.Unrecognised()...)
}

// Unrecognised reports, once each, the words, fields and shapes that were not recognised.
func (r *Record) Unrecognised() []Recognition { return slices.Clone(r.unrecognised()) }

func (r *Record) findUnrecognised() []Recognition {
	all := newRecognitions()
	if r.meaning == meansUnknown {
		all.unknown(TopicStatus, r.quotable(r.Root.Get("status").String()), StatusSetting)
	}
	r.walkUnrecognised(func(f field) {
		if !r.rules.isOpenEnded(f) || r.isWorthTeaching(f) {
			r.addField(&all, f)
		}
	})
	if kind := r.consentType(); !kind.IsEmpty() && !knownTypes[words.Fold(kind.Unmasked())] {
		all.unknown(TopicField, "the consent type "+r.quotable(kind.String()), "")
	}
	for _, b := range []Bound{r.From, r.Till} {
		if b.unreadable {
			all.unknown(TopicDate, r.quotable(b.Value.Key()), "")
		}
	}
	for i := range r.Events {
		r.addEvent(&all, &r.Events[i])
	}
	return all.list
}

// isWorthTeaching picks, from the open-ended parts of a record, the values that a setting could give a meaning.
func (r *Record) isWorthTeaching(f field) bool {
	mayBeTheNotice := !r.rules.isBelow(f.path, func(m fieldMeaning) bool { return m != "" }) &&
		(noticeWords.HasAny(words.Split(f.path)) || strings.HasPrefix(f.Unmasked(), "https://"))
	return mayBeTheNotice || len(r.rules.datesIn(f)) > 0 || mayBeADuration(f) || r.isPreviousStatus(f, nil)
}

func (r *Record) addField(all *recognitions, f field) {
	if all.isFull(TopicField) || f.path == all.lastPath && f.path != "" {
		return
	}
	all.lastPath = f.path
	path, setting := r.quotablePath(f.path), FieldSetting
	if !agreesWithBuiltIn(path, fieldNone) {
		path, setting = strings.TrimPrefix(path+"."+withheld, "."), ""
	}
	all.unknown(TopicField, path, setting)
}

func (r *Record) addEvent(all *recognitions, e *Event) {
	if e.Name == "" && !all.isFull(TopicEventShape) {
		all.unknown(TopicEventShape, "no name"+r.keysOf(e), "")
	}
	if e.word != "" && !e.known {
		all.unknown(TopicEventName, r.quotable(e.word), EventSetting)
	}
	if e.IsZero() && !all.isFull(TopicEventShape) {
		all.unknown(TopicEventShape, "no time"+r.keysOf(e), "")
	}
	if e.openOutcome != "" && r.rules.meaningOf(e.openOutcome) == meansUnknown {
		all.unknown(TopicStatus, r.quotable(e.openOutcome), StatusSetting)
	}
	if f := e.endedBy; f != nil && mayBeAnothersStatus(*f) {
		r.addField(all, *f)
	}
	counts := r.rules.countsAt(e)
	r.rules.walkEvent(e, func(f field, m fieldMeaning) {
		switch m {
		case "":
			dates := r.rules.datesIn(f)
			if len(dates) > 0 && !counts.isAmong(dates) || len(dates) == 0 && mayBeADuration(f) {
				r.addField(all, f)
			} else if r.isPreviousStatus(f, e) && r.rules.meaningOf(f.Unmasked()) == meansUnknown {
				all.unknown(TopicStatus, r.quotable(f.String()), StatusSetting)
			}
		case fieldFrom, fieldTill, fieldPreviousTill, fieldTakesEffect:
			if !f.IsBool() && r.rules.readEnd(f.Value).unreadable {
				all.unknown(TopicDate, r.quotablePath(f.path), "")
			}
		}
	})
}

// mayBeAnothersStatus reports whether a status on an event may be that of something other than the consent.
func mayBeAnothersStatus(f field) bool {
	path := words.Split(f.path)
	return !slices.Contains(path, "consent") && (strings.Count(f.path, ".") > 1 || !statusKeyWords.HasAny(path))
}

// maxRecognitions bounds, for each topic, what one record can report.
const maxRecognitions = 200

type recognitions struct {
	list     []Recognition
	seen     map[Recognition]bool
	count    map[Topic]int
	lastPath string // the items of a list share a path, which needs judging only once
}

func newRecognitions() recognitions {
	return recognitions{seen: map[Recognition]bool{}, count: map[Topic]int{}}
}

func (all *recognitions) isFull(topic Topic) bool { return all.count[topic] >= maxRecognitions }

func (all *recognitions) add(r Recognition) {
	if !all.seen[r] && !all.isFull(r.Topic) {
		all.count[r.Topic]++
		all.list, all.seen[r] = append(all.list, r), true
	}
}

func (all *recognitions) unknown(topic Topic, word, setting string) {
	if strings.HasPrefix(word, "(") {
		setting = ""
	}
	all.add(Recognition{Topic: topic, Word: word, Setting: setting})
}

func (r *Record) keysOf(e *Event) string {
	var keys []string
	for _, v := range e.Details {
		if key := r.quotablePath(v.Key()); key != "" {
			keys = append(keys, quote(key))
		}
	}
	if len(keys) == 0 {
		return ""
	}
	slices.Sort(keys)
	return words.Shorten(", with the keys " + strings.Join(slices.Compact(keys), ", "))
}

package consent

import (
	"slices"
	"strings"

	"github.com/consentdesk/consentdesk/internal/consent/jsontree"
	"github.com/consentdesk/consentdesk/internal/consent/words"
)

// fieldMeaning is what an admin says that a field holds.
type fieldMeaning string

const (
	fieldFrom     fieldMeaning = "from"
	fieldTill     fieldMeaning = "till"
	fieldDays     fieldMeaning = "days"
	fieldMonths   fieldMeaning = "months"
	fieldPurpose  fieldMeaning = "purpose"
	fieldNotice   fieldMeaning = "notice"
	fieldCustomer fieldMeaning = "customer"
	fieldNone     fieldMeaning = "none"
)

var durationMeanings = []fieldMeaning{fieldDays, fieldMonths}

// isDate reports whether a field with this meaning gives a start or an end.
func (m fieldMeaning) isDate() bool {
	return m == fieldFrom || m == fieldTill || m == fieldPreviousTill || slices.Contains(durationMeanings, m)
}

const (
	eventsPath = "lifecycle"
	// maxPath bounds the work that long or deeply nested keys can cause.
	maxPath = 200
)

// field is a value with its path, such as data.period.upto. The items of a list
// share the list's path.
type field struct {
	jsontree.Value
	path string
}

func (f field) isUnder(path string) bool { return strings.HasPrefix(f.path, path+".") }

// walk visits the values below a path, and those below each for which visit returns true.
func walk(path string, values []jsontree.Value, visit func(field) bool) {
	for _, v := range values {
		f := field{v, path}
		if path == "" {
			f.path = words.Shorten(v.Key())
		} else if v.Key() != "" && len(path) < maxPath {
			f.path = path + "." + words.Shorten(v.Key())
		}
		if visit(f) {
			walk(f.path, v.Children(), visit)
		}
	}
}

// foldPath folds each key of a path, and keeps the dots between them.
func foldPath(path string) string {
	keys := strings.Split(path, ".")
	for i, key := range keys {
		keys[i] = words.Fold(key)
	}
	return strings.Join(keys, ".")
}

// meaningAt returns what was taught about a path, or "".
func (r *Rules) meaningAt(path string) fieldMeaning {
	if len(r.fields) == 0 {
		return ""
	}
	return r.fields[foldPath(path)]
}

// isBelow reports whether a field above a path was taught a meaning that fits.
func (r *Rules) isBelow(path string, fits func(fieldMeaning) bool) bool {
	for dot := strings.LastIndex(path, "."); dot > 0; dot = strings.LastIndex(path, ".") {
		if path = path[:dot]; fits(r.meaningAt(path)) {
			return true
		}
	}
	return false
}

// taughtIn gathers a record's taught values. The dates on an event are left out,
// since they belong to that event.
func (r *Rules) taughtIn(root jsontree.Value) map[fieldMeaning][]jsontree.Value {
	if len(r.fields) == 0 {
		return nil
	}
	taught := map[fieldMeaning][]jsontree.Value{}
	walk("", root.Children(), func(f field) bool {
		m := r.meaningAt(f.path)
		if m == "" || m == fieldNone || f.IsList() {
			return true
		}
		if m == fieldPurpose || m == fieldNotice || m == fieldCustomer || !f.isUnder(eventsPath) {
			taught[m] = append(taught[m], f.Value)
		}
		return true
	})
	return taught
}

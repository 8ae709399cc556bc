package consent

import (
	"slices"
	"strings"

	"github.com/consentdesk/consentdesk/internal/consent/jsontree"
)

// The fields that the portal knows, at the top of a record and in its data.
var (
	RecordKeys = []string{
		"_id", "number", "requestId", "status", "data", "metadata", "lifecycle",
		"created", "updated", "client", "createdBy", "updatedBy", "createdByOrg",
	}
	DataKeys = []string{
		"consentType", "consentMode", "consentPurpose", "consentPurposeDesc", "consentTimestamp",
		"consentValidFrom", "consentValidTill", "consentReferenceId", "consentEvidenceRef",
		principalKey, "consentOperations", "consentDataCategories", "services",
		"clientDeclaration", "webhook",
	}
)

// dateKeys are read in any spelling, both at the top of a record and in its data.
var dateKeys = slices.Concat(fromKeys, tillKeys, withdrawalKeys)

// isBuiltIn reports whether a path is one that the portal knows without being taught.
func isBuiltIn(f field) bool {
	key, inData := strings.CutPrefix(f.path, "data.")
	isDate := key == f.Key() && (slices.Contains(dateKeys, f.FoldedKey()) || inData && f.FoldedKey() == givenKey)
	return isDate || inData && slices.Contains(DataKeys, key) || !inData && slices.Contains(RecordKeys, key)
}

// isOpenEnded reports whether a field stands below a known one, where any key may appear.
func (r *Rules) isOpenEnded(f field) bool {
	if key, inData := strings.CutPrefix(f.path, "data."); inData {
		key, _, _ = strings.Cut(key, ".")
		if slices.Contains(DataKeys, key) {
			return true
		}
	} else if key, _, _ = strings.Cut(f.path, "."); key != "data" && slices.Contains(RecordKeys, key) {
		return true
	}
	return r.isBelow(f.path, func(m fieldMeaning) bool { return m != "" })
}

// holdsFields reports whether a value is a container, other than a date that is written in parts.
func (r *Rules) holdsFields(v jsontree.Value) bool {
	return len(v.Children()) > 0 && readMoment(v, r.zone).IsZero() && r.looseDates(v) == nil
}

// walkUnrecognised visits the values, outside the events, that have neither a built-in nor
// a taught meaning. Only "none" also covers what stands below a field.
func (r *Record) walkUnrecognised(visit func(field)) {
	walk("", r.Root.Children(), func(f field) bool {
		taught := r.rules.meaningAt(f.path)
		switch {
		case f.path == eventsPath || taught == fieldNone:
		case r.rules.holdsFields(f.Value):
			return true
		case taught == "" && !isBuiltIn(f):
			visit(f)
		}
		return false
	})
}

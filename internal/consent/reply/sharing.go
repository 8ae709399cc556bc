package reply

import (
	"strings"

	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/consent/words"
)

// Sharing says whether a consent's operations include sharing the data.
type Sharing uint8

// The answers.
const (
	SharingUnclear Sharing = iota // no operation is recorded, or one is not recognised
	SharingIncluded
	SharingNotIncluded
)

// otherOperations are the operations other than SHARE that Attestr's clients send.
var otherOperations = words.SetOf("verify fetch export store report")

// SharingIn reads a record's operations. One that is not recognised may be a way of sharing.
func SharingIn(r *consent.Record) Sharing {
	recorded := r.Data.Get("consentOperations")
	if recorded.IsEmpty() || recorded.IsObject() {
		return SharingUnclear
	}
	operations := strings.Split(recorded.String(), ",")
	if recorded.IsList() {
		operations = nil
		for _, item := range recorded.Children() {
			operations = append(operations, item.String())
		}
	}
	answer := SharingNotIncluded
	for _, operation := range operations {
		switch folded := words.Fold(operation); {
		case folded == "share":
			return SharingIncluded
		case !otherOperations[folded]:
			answer = SharingUnclear
		}
	}
	return answer
}

package request

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/consentdesk/consentdesk/internal/problem"
)

// Kind is what a customer asked for. The values are stored, and they name the kind's
// wording in the reply's language files.
type Kind string

// The portal treats these two kinds in ways of their own.
const (
	Withdraw  Kind = "withdraw"  // it stops its consents
	Complaint Kind = "complaint" // a finding offers it
)

// MaxDueDays is the longest period that the DPDP Rules let a business publish.
const MaxDueDays = 90

// KindRow is all that the portal knows of one kind.
type KindRow struct {
	Kind    Kind
	Label   string // names a request of this kind
	Wish    string // completes "The customer wants to"
	DueDays int    // unless CONSENTDESK_DUE_DAYS says otherwise
}

// Kinds is the table of kinds. Another kind is one row here, and its reply wordings.
var Kinds = []KindRow{
	{Withdraw, "Request to withdraw", "withdraw consent", 3},
	{Complaint, "Complaint", "complain", MaxDueDays},
	{"erase", "Request to delete data", "have their data deleted", MaxDueDays},
	{"correct", "Request to correct data", "have their data corrected", MaxDueDays},
	{"access", "Request for their data", "get a copy of their data", MaxDueDays},
}

// ErrNoSuchKind refuses any other kind.
var ErrNoSuchKind = problem.Invalid(`There is no such "kind" of request. The kinds are ` + kindNames() + ".")

func kindNames() string {
	names := make([]string, len(Kinds))
	for i, row := range Kinds {
		names[i] = string(row.Kind)
	}
	return strings.Join(names, ", ")
}

func (k Kind) row() KindRow {
	if i := slices.IndexFunc(Kinds, func(row KindRow) bool { return row.Kind == k }); i >= 0 {
		return Kinds[i]
	}
	return KindRow{}
}

// Known reports whether the table has the kind.
func (k Kind) Known() bool { return k.row().Kind != "" }

// Label names a request of this kind on a page.
func (k Kind) Label() string { return k.row().Label }

// DueDays holds the business's own periods, for the kinds that it has set one for.
type DueDays map[Kind]int

// ParseDueDays reads a setting such as "withdraw=1,complaint=30".
func ParseDueDays(text string) (DueDays, error) {
	days := DueDays{}
	for pair := range strings.SplitSeq(text, ",") {
		if strings.TrimSpace(pair) == "" {
			continue
		}
		name, number, _ := strings.Cut(pair, "=")
		kind := Kind(strings.ToLower(strings.TrimSpace(name)))
		n, err := strconv.Atoi(strings.TrimSpace(number))
		switch {
		case !kind.Known():
			return nil, fmt.Errorf("%q is not a kind of request; the kinds are %s", kind, kindNames())
		case err != nil || n < 1 || n > MaxDueDays:
			return nil, fmt.Errorf("give %s a whole number of days from 1 to %d, as in %[1]s=30", kind, MaxDueDays)
		case days[kind] != 0:
			return nil, fmt.Errorf("%s is given twice", kind)
		}
		days[kind] = n
	}
	return days, nil
}

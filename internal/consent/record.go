package consent

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/consentdesk/consentdesk/internal/consent/jsontree"
	"github.com/consentdesk/consentdesk/internal/consent/personal"
	"github.com/consentdesk/consentdesk/internal/consent/words"
)

const (
	givenKey     = "consenttimestamp"
	principalKey = "consentPrincipalUserId"
)

const maxEvents = 100_000

// The first key in each list has been seen in use. The others prevent a wrong "valid"
// if Attestr names the start or the end differently.
var (
	fromKeys = []string{"consentvalidfrom", "validfrom"}
	tillKeys = []string{
		"consentvalidtill", "consentvaliduntil", "consentvalidto",
		"validtill", "validuntil", "validto", "expiresat", "expirydate",
	}
)

// Record is a consent as the portal understands it. Its exported values are masked,
// unless Reveal made it. It never changes after it is read.
type Record struct {
	ID, Number, Status string
	Root, Data         jsontree.Value
	Created, Updated   Moment // zero if not recorded
	Given, From, Till  Bound
	Events             []Event // oldest first
	Findings           []Finding

	rules      *Rules
	quoted     *personal.Known // the personal values that other text may quote
	meaning    statusMeaning
	firstStart Bound     // the start of the first term; it equals From unless a renewal moved that date
	start      time.Time // see firstValidTime
	lifecycle  lifecycle
	doubts     doubts
	recorded   periods
	digest     uint64
	purpose    string

	unrecognised func() []Recognition // it searches the record once

	purposes, notices []jsontree.Value
	customerID        jsontree.Value // the field that was taught as the customer
}

// Read reads Attestr's answer, with personal values masked. Any JSON object
// makes a record.
func (r *Rules) Read(raw []byte) (*Record, error) { return r.read(raw, true) }

// Reveal is Read without the masking.
func (r *Rules) Reveal(raw []byte) (*Record, error) { return r.read(raw, false) }

func (r *Rules) read(raw []byte, masked bool) (*Record, error) {
	root, err := jsontree.Parse(raw)
	if err != nil {
		return nil, fmt.Errorf("reading a consent: %w", err)
	}
	if !root.IsObject() {
		return nil, errors.New("reading a consent: not a JSON object")
	}
	if countEntries(root.Get(eventsPath)) > maxEvents {
		return nil, errors.New("reading a consent: it has more than the limit of 100,000 events")
	}
	taught, quoted := r.taughtIn(root), &personal.Known{}
	if masked {
		quoted = r.mask(root, inRecord, taught)
	}
	data := root.Get("data")
	rec := &Record{
		ID:         root.Get("_id").Unmasked(),
		Number:     words.Shorten(root.Get("number").String()),
		Root:       root,
		Data:       data,
		Created:    readMoment(root.Get("created"), r.zone),
		Updated:    readMoment(root.Get("updated"), r.zone),
		Given:      readBound(data.All(givenKey), r.readGiven),
		From:       readBound(slices.Concat(data.All(fromKeys...), root.All(fromKeys...), taught[fieldFrom]), r.readStart),
		Till:       readBound(slices.Concat(data.All(tillKeys...), root.All(tillKeys...), taught[fieldTill]), r.readEnd),
		Events:     r.readEvents(root.Get(eventsPath)),
		rules:      r,
		quoted:     quoted,
		purposes:   append([]jsontree.Value{data.Get("consentPurpose")}, taught[fieldPurpose]...),
		notices:    taught[fieldNotice],
		customerID: onlyValue(taught[fieldCustomer]),
	}
	for _, unit := range durationMeanings {
		rec.Till = rec.Till.with(readBound(taught[unit], endAfter(rec.countsFrom(), unit)))
	}
	if !data.IsObject() && !data.IsEmpty() {
		rec.Till = Bound{Value: data, unreadable: true} // the dates may be in there
	}
	rec.purpose = words.Shorten(words.Readable(firstText(rec.purposes)))
	rec.unrecognised = sync.OnceValue(rec.findUnrecognised)
	rec.readStatus()
	lapses := rec.readLifecycle()
	rec.recorded = rec.recordedPeriods(append(lapses, rec.readDoubts()...))
	rec.noteFindings()
	rec.digest = digestOf(rec.Events)
	return rec, nil
}

// countsFrom is the moment from which a duration in the registration counts.
func (r *Record) countsFrom() Moment { return cmp.Or(r.From.Moment, r.Given.Moment, r.Created) }

// Ended reports whether the consent is over, by its status or by its end date.
func (r *Record) Ended(now time.Time) bool { return r.StatusEnded() || r.Till.reached(now) }

// Purpose is the registered purpose in plain words, or empty.
func (r *Record) Purpose() string { return r.purpose }

// PurposeCode is the purpose as registered, if that is a code with nothing masked.
func (r *Record) PurposeCode() string {
	if code := firstText(r.purposes); words.IsCode(code) {
		return code
	}
	return ""
}

// Notice is the value of a field that was taught as the notice, or empty.
func (r *Record) Notice() string { return firstText(r.notices) }

func firstText(values []jsontree.Value) string {
	for _, v := range values {
		if !v.IsEmpty() {
			return v.String()
		}
	}
	return ""
}

func (r *Record) consentType() jsontree.Value { return r.Data.Get("consentType") }

// Customer is the business's own ID for the customer, masked, or empty.
func (r *Record) Customer() string {
	return words.Shorten(cmp.Or(r.customerID.String(), r.Data.Get(principalKey).String()))
}

// onlyValue returns the value that all the fields hold. If they differ, it returns null.
func onlyValue(fields []jsontree.Value) (only jsontree.Value) {
	for _, v := range fields {
		switch {
		case !v.IsScalar() || v.IsBool():
		case only.IsNull():
			only = v
		case only.Unmasked() != v.Unmasked():
			return jsontree.Value{}
		}
	}
	return only
}

// Account names the Attestr account that holds the consent, or is empty. It is
// for comparing, and is not masked.
func (r *Record) Account() string { return r.Root.Get("createdByOrg").Unmasked() }

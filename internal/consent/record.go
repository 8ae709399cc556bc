package consent

import (
	"errors"
	"fmt"
	"slices"
	"time"
)

// The first key of each is the one seen in use. The others guard against a
// wrong "valid" should Attestr name the window differently.
var (
	fromKeys = []string{"consentvalidfrom", "validfrom"}
	tillKeys = []string{"consentvalidtill", "consentvaliduntil", "consentvalidto", "validtill", "validuntil", "validto", "expiresat", "expirydate"}
)

// Record is a consent as the portal understands it. All that it exports is
// masked, unless it came from Reveal. It is never changed once read.
type Record struct {
	ID, Number, Status      string
	Root, Data              Value
	Created, Updated, Given time.Time // zero if not recorded
	From, Till              Bound
	Events                  []Event // oldest first

	rules   *Rules
	quoted  *secrets
	meaning meaning
	mayEnd  Bound // see possibleEnd
	course  course
	digest  uint64
}

// Read reads Attestr's answer, with personal values masked. Any JSON object
// makes a record.
func (r *Rules) Read(raw []byte) (*Record, error) { return r.read(raw, true) }

// Reveal is Read without the masking.
func (r *Rules) Reveal(raw []byte) (*Record, error) { return r.read(raw, false) }

func (r *Rules) read(raw []byte, masked bool) (*Record, error) {
	root, err := parseValue(raw)
	if err != nil {
		return nil, fmt.Errorf("reading a consent: %w", err)
	}
	if !root.IsObject() {
		return nil, errors.New("reading a consent: not a JSON object")
	}
	quoted := &secrets{}
	if masked {
		quoted = maskRecord(&root)
	}
	data := root.Get("data")
	rec := &Record{
		ID:      root.Get("_id").text,
		Number:  shorten(root.Get("number").String()),
		Root:    root,
		Data:    data,
		From:    readBound(slices.Concat(data.all(fromKeys...), root.all(fromKeys...)), r.zone, false),
		Till:    readBound(slices.Concat(data.all(tillKeys...), root.all(tillKeys...)), r.zone, true),
		Events:  r.readEvents(root.Get("lifecycle")),
		rules:   r,
		quoted:  quoted,
		Created: r.Time(root.Get("created")),
		Updated: r.Time(root.Get("updated")),
		Given:   r.Time(data.Get("consentTimestamp")),
	}
	if !data.IsObject() && !data.IsEmpty() {
		rec.Till = Bound{Value: data, unreadable: true} // the dates may be in there
	}
	rec.readStatus()
	rec.mayEnd = rec.possibleEnd()
	rec.course = rec.readCourse()
	rec.digest = digestOf(rec.Events)
	return rec, nil
}

// Time reads a value as a moment, or returns the zero time.
func (r *Rules) Time(v Value) time.Time {
	at, _ := readMoment(v, r.zone)
	return at
}

func (r *Record) readStatus() {
	status := r.Root.Get("status")
	r.Status, r.meaning = shorten(status.String()), r.rules.statuses[fold(status.text)]
	for _, other := range r.Root.children {
		if other.key == status.key && other.key != "" && other.text != status.text {
			r.Status, r.meaning = shorten(other.String()+" and "+status.String()), meansUnknown
		}
	}
}

// StatusEnded reports whether Attestr's status says that the consent has ended.
func (r *Record) StatusEnded() bool { return r.meaning == meansEnded }

// Ended reports whether the consent is over, by its status or by its end date.
func (r *Record) Ended(now time.Time) bool { return r.StatusEnded() || r.Till.reached(now) }

// Purpose is the registered purpose in plain words, or empty.
func (r *Record) Purpose() string { return shorten(Readable(r.Data.Get("consentPurpose").String())) }

// Customer is the business's own ID for the customer, or empty.
func (r *Record) Customer() string { return shorten(r.Data.Get("consentPrincipalUserId").String()) }

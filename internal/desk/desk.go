// Package desk has one function for each thing that an operator, a system or the portal
// itself does with a consent, a customer or a request. Every lookup passes through recordLookup,
// which stores it and writes its audit entry before anything is shown.
package desk

import (
	"errors"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/clock"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/directory/search"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/internal/lookup"
	"github.com/consentdesk/consentdesk/internal/monitor"
	"github.com/consentdesk/consentdesk/internal/pending"
	"github.com/consentdesk/consentdesk/internal/request"
	"github.com/consentdesk/consentdesk/internal/saved"
	"github.com/consentdesk/consentdesk/internal/watch"
)

// Options are the parts that a Desk works with.
type Options struct {
	DB        *db.DB
	Keys      *keyring.Keyring
	Log       *audit.Log
	Rules     *consent.Rules
	Clock     *clock.Clock
	Lookup    *lookup.Service
	Directory *directory.Directory
	Requests  *request.Service
	Watches   *watch.Service
	Saved     *saved.Service
	Health    *monitor.Health
	Metrics   *monitor.Metrics

	AllowWithdrawal bool
}

// Desk shows consents to operators, and answers the business's systems.
type Desk struct {
	with     Options
	index    search.Index
	searches *pending.Store[pendingSearch]
	callers  callerStates
	reworked string // the version of the rules that Rework has finished applying to every entry
}

// New returns the desk.
func New(o Options) *Desk {
	return &Desk{
		with:     o,
		index:    search.Index{Directory: o.Directory},
		searches: pending.New(searchLife, searchBytes, pendingSearch.size),
		callers:  callerStates{store: pending.New(callerStateLife, callerStateBytes, callerState.size)},
	}
}

// Query asks for one consent.
type Query struct {
	By  audit.Actor
	ID  string
	Day time.Time // a day that is asked about as well, or zero
	// ShownAt is when the page that sent a form was made. It is zero if the form does not say.
	ShownAt time.Time
	// WithVisitors is for those who may read the audit log.
	WithVisitors bool
}

// Lookup is a masked record with its verdict, and with the requests about its consent.
type Lookup struct {
	ID     string
	Record *consent.Record
	// Trouble is why Attestr gave no record. If there is one all the same, it is a stored copy.
	Trouble       error
	FetchedAt     time.Time
	AttestrID     string
	Circumstances consent.Circumstances
	Verdict       consent.Verdict
	Day           time.Time // zero unless one was asked about
	DayVerdict    consent.Verdict
	request.Progress
	// Theirs are the requests that the consent's present customer made. It is set wherever a reply is written.
	Theirs []request.Request
	// Known is what the directory has, if Attestr has said that there is no such consent.
	Known directory.Entry

	raw []byte
}

// judge is the only place where a response becomes a verdict.
func (d *Desk) judge(response lookup.Response, progress request.Progress, day time.Time) Lookup {
	l := Lookup{
		ID:            response.ID,
		Record:        response.Record,
		Trouble:       response.Err,
		FetchedAt:     response.FetchedAt,
		AttestrID:     response.AttestrID,
		Circumstances: consent.Circumstances{Now: d.with.Clock.Now(), AttestrNow: d.with.Clock.Dissent()},
		Progress:      progress,
		Day:           day,
		raw:           response.Raw,
	}
	l.Circumstances.WithdrawalAt = progress.Withdrawal.RequestedAt
	if l.Record == nil {
		return l
	}
	if l.Trouble != nil {
		l.Circumstances.StoredAt = l.FetchedAt
	}
	l.Verdict = l.Record.Verdict(l.Circumstances)
	if !day.IsZero() {
		l.DayVerdict = l.Record.VerdictOn(day, l.Circumstances)
	}
	return l
}

// Size is that of the record as Attestr sent it, in bytes.
func (l Lookup) Size() int { return len(l.raw) }

// Failure is a lookup that gave nothing to show. It has been recorded.
type Failure struct{ Lookup }

func (f *Failure) Error() string { return f.Trouble.Error() }

func (f *Failure) Unwrap() error { return f.Trouble }

// ownFault returns nil for a Failure, which is Attestr's fault. It returns any other error as it is.
func ownFault(err error) error {
	if _, ok := errors.AsType[*Failure](err); ok {
		return nil
	}
	return err
}

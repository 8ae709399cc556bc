// Package audit owns the audit log: who did what to which consent, in a keyed
// hash chain. A typed reason may name a customer, so it is masked and sealed.
package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/consent/personal"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/internal/problem"
)

// MaxReason limits a typed reason, in characters.
const MaxReason = 1000

// Actor is who did something, and from where.
type Actor struct {
	OperatorID int64  // 0 for a command, the portal itself, or nobody signed in
	Name       string // an operator's email, or an API key's name
	Address    string
}

// Portal is the actor of the portal's own background work.
var Portal = Actor{Name: "portal"}

// Event is what was done.
type Event struct {
	Action    Action
	ConsentID string
	Reason    string // typed by the actor; masked before it is written
	Outcome   string // "ok" if empty
	Detail    string // written by the portal
}

// Log writes and reads the audit log.
type Log struct {
	db      *db.DB
	keys    *keyring.Keyring
	now     func() time.Time
	observe func(took time.Duration, written bool)
	health  health
}

// New returns the log. observe is called after every write.
func New(d *db.DB, keys *keyring.Keyring, now func() time.Time, observe func(took time.Duration, written bool)) *Log {
	return &Log{db: d, keys: keys, now: now, observe: observe}
}

// CheckReason refuses a reason that is missing or too long.
func CheckReason(reason string) error {
	if strings.TrimSpace(reason) == "" {
		return problem.Invalid("Give a reason. It goes into the audit log.")
	}
	return problem.CheckLength("reason", reason, MaxReason)
}

// Record returns once the entry is on disk.
func (l *Log) Record(ctx context.Context, by Actor, e Event) error {
	return l.Do(ctx, by, e, func(db.Tx) error { return nil })
}

// Do makes a change and records it, both or neither.
func (l *Log) Do(ctx context.Context, by Actor, e Event, change func(db.Tx) error) error {
	return l.Transact(ctx, by, func(tx db.Tx) ([]Event, error) { return []Event{e}, change(tx) })
}

// Transact is Do for work that learns inside the transaction what there is to record.
func (l *Log) Transact(ctx context.Context, by Actor, work func(db.Tx) ([]Event, error)) error {
	started := time.Now()
	var refused error
	// What was done stays on record even if its client has hung up.
	err := l.db.Write(context.WithoutCancel(ctx), func(tx db.Tx) error {
		var events []Event
		if events, refused = work(tx); refused != nil {
			return refused
		}
		for _, e := range events {
			e.Reason = personal.Mask(e.Reason)
			if err := l.Append(tx, by, e); err != nil {
				return err
			}
		}
		return nil
	})
	if refused != nil && !db.IsDiskFault(refused) {
		return refused
	}
	return l.noteWrite(started, err)
}

func (l *Log) noteWrite(started time.Time, err error) error {
	l.health.unwritable.Store(err != nil)
	l.observe(time.Since(started), err == nil)
	if err != nil {
		return fmt.Errorf("%w: %w", problem.ErrUnrecorded, err)
	}
	return nil
}

// Append adds an entry within the caller's transaction. Its reason must be masked.
func (l *Log) Append(tx db.Tx, by Actor, e Event) error {
	entry, err := l.next(tx.Reader, by, e)
	if err != nil {
		return err
	}
	if entry.ID == 1 {
		if err := tx.NoteAuditBegun(); err != nil {
			return err
		}
	}
	return tx.AddAuditEntry(entry)
}

// next reads the head inside the transaction, so that the chain holds when
// another process writes too.
func (l *Log) next(r db.Reader, by Actor, e Event) (Entry, error) {
	head, err := l.HeadIn(r)
	if err != nil {
		return Entry{}, err
	}
	entry := Entry{
		ID:         head.ID + 1,
		At:         l.now(),
		OperatorID: by.OperatorID,
		Actor:      by.Name,
		Address:    by.Address,
		Action:     string(e.Action),
		ConsentID:  e.ConsentID,
		Reason:     e.Reason,
		Outcome:    cmp.Or(e.Outcome, "ok"),
		Detail:     e.Detail,
	}
	entry.MAC = l.mac(head, entry)
	if e.Reason != "" {
		entry.SealedReason = l.keys.Seal(reasonPlace(entry.ID), []byte(e.Reason))
	}
	return entry, nil
}

func reasonPlace(id int64) keyring.Place {
	return keyring.Place{"audit_log.reason", strconv.FormatInt(id, 10)}
}

// mac covers the reason as it was typed, so that sealing it anew keeps the chain.
func (l *Log) mac(previous Head, e Entry) []byte {
	return l.keys.HashEntry(e.ID, "audit entry", string(previous.MAC),
		strconv.FormatInt(e.ID, 10), strconv.FormatInt(e.At.UnixMilli(), 10), strconv.FormatInt(e.OperatorID, 10),
		e.Actor, e.Address, e.Action, e.ConsentID, e.Reason, e.Outcome, e.Detail)
}

// Outcome names how a call to Attestr, or anything else, went.
func Outcome(err error) string {
	switch failure := problem.Explain(err).Attestr; {
	case err == nil:
		return "ok"
	case errors.Is(err, problem.ErrOutdated):
		return "outdated"
	case failure == nil:
		return "error"
	case failure.Code != 0:
		return fmt.Sprintf("%s (%d)", failure.Kind, failure.Code)
	default:
		return string(failure.Kind)
	}
}

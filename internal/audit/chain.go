package audit

import (
	"context"
	"crypto/hmac"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/keyring"
)

// The anchor is the last pruned entry's head, where the chain now starts. It is
// sealed, so that nobody without the key can pass a deletion off as pruning.
const anchorFact = "audit anchor"

var anchorPlace = keyring.Place{"facts.value", anchorFact}

// Head names the chain up to one entry.
type Head struct {
	ID  int64  `json:"id"`
	MAC []byte `json:"mac"`
}

func (h Head) String() string { return fmt.Sprintf("%d:%x", h.ID, h.MAC) }

// ParseHead undoes Head.String.
func ParseHead(text string) (Head, error) {
	number, digits, found := strings.Cut(strings.TrimSpace(text), ":")
	id, idErr := strconv.ParseInt(number, 10, 64)
	mac, macErr := hex.DecodeString(digits)
	if !found || idErr != nil || macErr != nil || id < 1 {
		return Head{}, errors.New("a head is an entry's number, a colon and its hash, as audit verify prints it")
	}
	return Head{id, mac}, nil
}

func (l *Log) anchor(r db.Reader) (Head, error) {
	sealed, err := r.Fact(anchorFact)
	if err != nil {
		return Head{}, err
	}
	return keyring.OpenJSON[Head](l.keys, anchorPlace, sealed)
}

// Head returns where the chain ends now. It verifies nothing.
func (l *Log) Head(ctx context.Context) (Head, error) { return l.HeadIn(l.db.Read(ctx)) }

// HeadIn is Head within a transaction.
func (l *Log) HeadIn(r db.Reader) (Head, error) {
	last, err := r.AuditHead()
	if errors.Is(err, db.ErrNotFound) {
		return l.anchor(r)
	}
	return Head{ID: last.ID, MAC: last.MAC}, err
}

// Span returns where the chain starts and ends. It verifies nothing.
func (l *Log) Span(ctx context.Context) (Report, error) {
	anchor, err := l.anchor(l.db.Read(ctx))
	if err != nil {
		return Report{}, err
	}
	head, err := l.Head(ctx)
	return Report{Anchor: anchor, Head: head}, err
}

// Report gives the ends of a chain.
type Report struct {
	Anchor, Head Head
}

// Verify checks every entry, and that the chain passes through an earlier head,
// if one is given and has not been pruned. The error names the first bad entry.
func (l *Log) Verify(ctx context.Context, earlier Head) (Report, error) {
	// This is read before the entries, so that a first entry written meanwhile is not missed.
	begun, err := l.db.Read(ctx).AuditBegun()
	if err != nil {
		return Report{}, err
	}
	anchor, err := l.anchor(l.db.Read(ctx))
	if err != nil {
		return Report{}, err
	}
	mismatch := func(h Head) error {
		if earlier.ID != 0 && h.ID == earlier.ID && !hmac.Equal(h.MAC, earlier.MAC) {
			return fmt.Errorf("entry %d is not the one that the earlier head names: the log was cut off or rewritten", h.ID)
		}
		return nil
	}
	head, err := l.walk(ctx, anchor, func(e Entry) (bool, error) { return true, mismatch(Head{e.ID, e.MAC}) })
	if err != nil {
		if moved, _ := l.anchor(l.db.Read(ctx)); moved.ID > anchor.ID {
			return l.Verify(ctx, earlier) // the portal pruned meanwhile
		}
		return Report{}, err
	}
	if head.ID == anchor.ID && begun { // even pruning leaves an entry
		return Report{}, fmt.Errorf("entry %d is missing: the log is empty", head.ID+1)
	}
	if head.ID < earlier.ID {
		return Report{}, fmt.Errorf("entry %d is missing: the log ends before the earlier head, entry %d", head.ID+1, earlier.ID)
	}
	return Report{anchor, head}, mismatch(anchor)
}

// walk checks entries in order for as long as accept agrees, and returns the
// head of those accepted.
func (l *Log) walk(ctx context.Context, head Head, accept func(Entry) (bool, error)) (Head, error) {
	for from := int64(math.MinInt64); ctx.Err() == nil; from = head.ID + 1 {
		entries, err := l.chain(ctx, from)
		if err != nil || len(entries) == 0 {
			return head, err
		}
		for _, e := range entries {
			switch {
			case e.ID <= head.ID:
				return head, fmt.Errorf("entry %d was inserted", e.ID)
			case e.ID > head.ID+1:
				return head, fmt.Errorf("entry %d is missing: the next one is entry %d", head.ID+1, e.ID)
			case !hmac.Equal(e.MAC, l.mac(head, e)):
				return head, fmt.Errorf("entry %d was edited or inserted", e.ID)
			}
			if more, err := accept(e); !more || err != nil {
				return head, err
			}
			head = Head{e.ID, e.MAC}
		}
	}
	return head, ctx.Err()
}

// Prune deletes the entries before a time. It stops at a damaged entry, since
// deleting that would destroy the evidence.
func (l *Log) Prune(ctx context.Context, before time.Time) error {
	const atOnce = 20 * batch // so that other writes get a turn
	for {
		anchor, err := l.anchor(l.db.Read(ctx))
		if err != nil {
			return err
		}
		head, err := l.walk(ctx, anchor, func(e Entry) (bool, error) { return e.At.Before(before) && e.ID <= anchor.ID+atOnce, nil })
		if err != nil || head.ID == anchor.ID {
			return err
		}
		sealed, err := keyring.SealJSON(l.keys, anchorPlace, head)
		if err != nil {
			return err
		}
		event := Event{Action: Prune, Detail: fmt.Sprintf("entries %d to %d", anchor.ID+1, head.ID)}
		err = l.Do(ctx, Portal, event, func(tx db.Tx) error {
			if err := tx.SetFact(anchorFact, sealed); err != nil {
				return err
			}
			return tx.PruneAudit(head.ID)
		})
		if err != nil || head.ID < anchor.ID+atOnce {
			return err
		}
	}
}

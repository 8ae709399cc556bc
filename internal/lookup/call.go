package lookup

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/consentdesk/consentdesk/attestr"
	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/problem"
)

// hangMemory is how long one time-out makes people impatient.
const hangMemory = time.Minute

// await joins or starts the call for a consent. While Attestr is known to hang,
// a person stops waiting early. The call goes on, and so notices a recovery.
func (s *Service) await(ctx context.Context, id string, person bool) (*directory.Answer, error) {
	call := s.calls.DoChan(id, func() (any, error) {
		// Another call may have ended since the caller looked.
		if person {
			if answer := s.fresh.get(id); answer != nil {
				return answer, nil
			}
		}
		// It is everyone's call, so the one who started it cannot cancel it.
		return s.fetch(context.WithoutCancel(ctx), id, person)
	})

	patience := time.NewTicker(min(time.Second, s.opts.Timeout/5+time.Millisecond))
	defer patience.Stop()
	for {
		select {
		case result := <-call:
			return result.Val.(*directory.Answer), result.Err
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-patience.C:
			hanging := s.opts.Now().Sub(time.Unix(0, s.hungAt.Load())) < hangMemory
			if person && hanging {
				return nil, &attestr.Error{Kind: attestr.KindTimeout, Message: "other lookups have just timed out, so this one was not waited for"}
			}
		}
	}
}

func (s *Service) fetch(ctx context.Context, id string, person bool) (*directory.Answer, error) {
	call := directory.Call{StartedAt: s.opts.Now(), Unattended: !person}
	raw, attestrID, err := s.opts.Client.RawConsent(ctx, id)
	if err != nil {
		s.Forget(id)
		return nil, s.noteFailure(ctx, id, err)
	}
	s.hungAt.Store(0)

	record, err := s.opts.Rules.Read(raw)
	if err != nil {
		return nil, &attestr.Error{Kind: attestr.KindUnreadable, Message: err.Error()}
	}
	s.opts.Notice(record)
	answer := &directory.Answer{Record: record, Raw: raw, AttestrID: attestrID, FetchedAt: s.opts.Now()}

	// A long list must not push out what people are looking at.
	if s.opts.FreshFor > 0 && (person || s.Holds(id)) {
		call.Stored = func() { s.fresh.keep(id, *answer) }
	}
	if err := s.opts.Directory.Store(ctx, answer, call); err != nil {
		s.Forget(id)
		return nil, unstored(err)
	}
	return answer, nil
}

// noteFailure returns the cause, unless it could not be noted.
func (s *Service) noteFailure(ctx context.Context, id string, cause error) error {
	failure, ok := errors.AsType[*attestr.Error](cause)
	switch {
	case !ok || failure.Kind == attestr.KindThrottled:
	case failure.Kind == attestr.KindTimeout:
		s.hungAt.Store(s.opts.Now().UnixNano())
	default:
		s.hungAt.Store(0)
	}

	if problem.IsAbsent(cause) {
		if err := s.opts.Directory.StoreAbsence(ctx, id); err != nil {
			return unstored(err)
		}
	}
	return cause
}

// unstored names a full disk as the audit entry would have, had it come to that.
func unstored(err error) error {
	if db.IsDiskFault(err) {
		return fmt.Errorf("%w: %w", problem.ErrUnrecorded, err)
	}
	return err
}

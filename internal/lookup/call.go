package lookup

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/consentdesk/consentdesk/attestr"
)

// hangMemory is how long one time-out makes people impatient.
const hangMemory = time.Minute

// await joins or starts the call for a consent. While Attestr is known to hang,
// a person stops waiting early. The call goes on, and so notices a recovery.
func (s *Service) await(ctx context.Context, id string, person bool) (*Answer, error) {
	if err := CheckID(id); err != nil {
		return nil, err
	}
	call := s.calls.DoChan(id, func() (any, error) {
		// Another call may have ended since the caller looked.
		if answer := s.reusable(id); answer != nil && person {
			return answer, nil
		}
		// It is everyone's call, so the one who started it cannot cancel it.
		return s.fetch(context.WithoutCancel(ctx), id, person)
	})
	patience := time.NewTicker(s.opts.Patience)
	defer patience.Stop()
	for {
		select {
		case result := <-call:
			return result.Val.(*Answer), result.Err
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-patience.C:
			if person && s.opts.Now().Sub(time.Unix(0, s.hungAt.Load())) < hangMemory {
				return nil, &attestr.Error{Kind: attestr.KindTimeout, Message: "other lookups have just timed out, so this one was not waited for"}
			}
		}
	}
}

func (s *Service) fetch(ctx context.Context, id string, person bool) (*Answer, error) {
	sent, err := s.opts.Client.Consent(ctx, id)
	if err != nil {
		s.Forget(id)
		return nil, s.noteFailure(ctx, id, err)
	}
	s.hungAt.Store(0)

	record, err := s.opts.Rules.Read(sent.Raw)
	if err != nil {
		return nil, &attestr.Error{Kind: attestr.KindUnreadable, Message: err.Error()}
	}
	answer := &Answer{Record: record, Raw: sent.Raw, FetchedAt: s.opts.Now()}
	if err := s.store(ctx, answer); err != nil {
		s.Forget(id)
		return nil, err
	}
	// A long list must not push out what people are looking at.
	if s.opts.FreshFor > 0 && (person || s.Holds(id)) {
		s.fresh.Set(id, answer)
	}
	return answer, nil
}

func (s *Service) noteFailure(ctx context.Context, id string, err error) error {
	failure, ok := errors.AsType[*attestr.Error](err)
	switch {
	case !ok || failure.Kind == attestr.KindThrottled:
	case failure.Kind == attestr.KindTimeout:
		s.hungAt.Store(s.opts.Now().UnixNano())
	default:
		s.hungAt.Store(0)
		if failure.Kind == attestr.KindNotFound {
			return cmp.Or(s.storeAbsence(ctx, id), err)
		}
	}
	return err
}

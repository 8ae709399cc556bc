package lookup

import (
	"context"
	"errors"
	"time"

	"github.com/consentdesk/consentdesk/attestr"
)

// recentTimeout is how long one time-out makes people impatient.
const recentTimeout = time.Minute

// call is a lookup under way, which everyone who asks meanwhile shares.
type call struct {
	done     chan struct{}
	response Response
	keep     bool // a long list must not push out of memory what people are looking at
}

// ask waits for a response. While Attestr is known to hang, a person stops waiting
// early. The call goes on, and so notices a recovery.
func (s *Service) ask(ctx context.Context, id string, person bool) Response {
	c, fresh := s.join(ctx, id, person)
	if c == nil {
		return fresh
	}
	patience := time.NewTicker(min(time.Second, s.opts.Timeout/5+time.Millisecond))
	defer patience.Stop()
	for {
		select {
		case <-c.done:
			return c.response
		case <-ctx.Done():
			return Response{ID: id, Err: ctx.Err()}
		case <-patience.C:
			hanging := s.opts.Now().Sub(time.Unix(0, s.timedOutAt.Load())).Abs() < recentTimeout
			if person && hanging {
				const why = "other lookups have just timed out, so this one was not waited for"
				return Response{ID: id, Err: &attestr.Error{Kind: attestr.KindTimeout, Message: why}}
			}
		}
	}
}

// join returns a fresh response for a person, or else the consent's call, which it may start.
func (s *Service) join(ctx context.Context, id string, person bool) (*call, Response) {
	s.mu.Lock()
	defer s.mu.Unlock()
	fresh := s.reuse(id)
	if person && fresh.Reused {
		return nil, fresh
	}
	c := s.calls[id]
	if c == nil {
		c = &call{done: make(chan struct{}), keep: fresh.Reused}
		s.calls[id] = c
		go s.run(context.WithoutCancel(ctx), id, c) // it is everyone's call, so its starter cannot cancel it
	}
	c.keep = c.keep || person
	return c, Response{}
}

func (s *Service) run(ctx context.Context, id string, c *call) {
	defer close(c.done)
	c.response = s.fetch(ctx, id)

	s.mu.Lock()
	defer s.mu.Unlock()
	if s.calls[id] != c {
		return // it was forgotten
	}
	delete(s.calls, id)
	if c.response.Err == nil && c.keep && s.opts.FreshFor > 0 {
		s.fresh.Set(id, c.response)
	} else {
		s.fresh.Invalidate(id)
	}
}

func (s *Service) fetch(ctx context.Context, id string) Response {
	r := Response{ID: id, AskedAt: s.opts.Now()}
	r.Raw, r.AttestrID, r.Err = s.opts.Client.RawConsent(ctx, id)
	r.FetchedAt = s.opts.Now()

	switch failure, _ := errors.AsType[*attestr.Error](r.Err); {
	case failure != nil && failure.Kind == attestr.KindThrottled: // nothing was sent
	case failure != nil && failure.Kind == attestr.KindTimeout:
		s.timedOutAt.Store(r.FetchedAt.UnixNano())
	default:
		s.timedOutAt.Store(0)
	}
	if r.Err != nil {
		return r
	}
	record, err := s.opts.Rules.Read(r.Raw)
	if err != nil {
		return Response{ID: id, Err: &attestr.Error{Kind: attestr.KindUnreadable, Message: err.Error()}}
	}
	r.Record = record
	return r
}

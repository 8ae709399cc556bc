package lookup

import (
	"bytes"
	"context"
	"errors"
	"time"

	"github.com/consentdesk/consentdesk/attestr"
	"github.com/consentdesk/consentdesk/internal/consent"
)

// recentTimeout is how long after a time-out Attestr is assumed to be hanging.
const recentTimeout = time.Minute

// call is a lookup under way, which everyone who asks meanwhile shares.
type call struct {
	done     chan struct{}
	response Response
	keep     bool // whether to cache the response; a long list must not evict what people are looking at
}

// ask waits for a response. While Attestr is known to hang, a person stops waiting
// early. The call goes on, and so notices a recovery.
func (s *Service) ask(ctx context.Context, id string, forPerson bool) Response {
	c, fresh := s.join(ctx, id, forPerson)
	if c == nil {
		return fresh
	}
	ticker := time.NewTicker(min(time.Second, s.opts.Timeout/5+time.Millisecond))
	defer ticker.Stop()
	for {
		select {
		case <-c.done:
			return c.response
		case <-ctx.Done():
			return Response{ID: id, Err: ctx.Err()}
		case <-ticker.C:
			hanging := s.opts.Now().Sub(time.Unix(0, s.timedOutAt.Load())).Abs() < recentTimeout
			if forPerson && hanging {
				const why = "other lookups have just timed out, so this one was not waited for"
				return Response{ID: id, Err: &attestr.Error{Kind: attestr.KindTimeout, Message: why}}
			}
		}
	}
}

// join returns a fresh response for a person, or else the consent's call, which it may start.
func (s *Service) join(ctx context.Context, id string, forPerson bool) (*call, Response) {
	s.mu.Lock()
	defer s.mu.Unlock()
	fresh := s.reuse(id)
	if forPerson && fresh.Reused {
		return nil, fresh
	}
	c := s.calls[id]
	if c == nil {
		c = &call{done: make(chan struct{}), keep: fresh.Reused}
		s.calls[id] = c
		go s.run(context.WithoutCancel(ctx), id, c) // others may share the call, so its first caller must not cancel it
	}
	c.keep = c.keep || forPerson
	return c, Response{}
}

func (s *Service) run(ctx context.Context, id string, c *call) {
	defer close(c.done)
	c.response = s.fetch(ctx, id)

	s.mu.Lock()
	defer s.mu.Unlock()
	if s.calls[id] != c {
		return // Forget was called meanwhile
	}
	delete(s.calls, id)
	if c.response.Err == nil && c.keep {
		s.recent.Set(id, c.response)
	} else {
		s.recent.Invalidate(id)
	}
}

func (s *Service) fetch(ctx context.Context, id string) Response {
	askedAt := s.opts.Now()
	found, err := s.opts.Client.UndecodedConsent(ctx, id)
	r := Response{ID: id, AskedAt: askedAt, FetchedAt: s.opts.Now(), Err: err}
	failure, _ := errors.AsType[*attestr.Error](err)
	s.noteTimeout(failure)
	if failure != nil {
		return s.backdate(r, failure.Age)
	}
	if err != nil {
		return r
	}

	if r.Record, err = s.read(id, found.Raw); err != nil {
		return Response{ID: id, Err: &attestr.Error{Kind: attestr.KindUnreadable, Message: err.Error()}}
	}
	r.Raw, r.AttestrID = found.Raw, found.AttestrID
	return s.backdate(r, found.Age)
}

// read returns the record in an answer. The same bytes always give the same record.
func (s *Service) read(id string, raw []byte) (*consent.Record, error) {
	if last, ok := s.recent.GetIfPresent(id); ok && bytes.Equal(last.Raw, raw) {
		return last.Record, nil
	}
	return s.opts.Rules.Read(raw)
}

// backdate dates a response from when Attestr gave it, if a cache has held it since.
func (s *Service) backdate(r Response, age time.Duration) Response {
	if age > s.opts.FreshFor {
		r.OutdatedBefore = r.FetchedAt.Add(-s.opts.FreshFor)
	}
	r.AskedAt, r.FetchedAt = r.AskedAt.Add(-age), r.FetchedAt.Add(-age)
	return r
}

// noteTimeout remembers whether the last call that was sent timed out.
func (s *Service) noteTimeout(failure *attestr.Error) {
	switch {
	case failure != nil && failure.Kind == attestr.KindThrottled: // nothing was sent
	case failure != nil && failure.Kind == attestr.KindTimeout:
		s.timedOutAt.Store(s.opts.Now().UnixNano())
	default:
		s.timedOutAt.Store(0)
	}
}

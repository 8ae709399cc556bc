package lookup

import (
	"time"

	"github.com/maypok86/otter/v2"

	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/directory"
)

// An answer that has been read takes about 13 times its size as JSON. Most are seen
// once, so each is kept as JSON until it is asked for again. There is room for some
// hundreds that are read, or some thousands that are not.
const (
	freshRoom   = 1600 << 10
	unreadShare = 4
)

// fresh keeps the answers that may be reused.
type fresh struct {
	answers *otter.Cache[string, *directory.Answer]
	rules   *consent.Rules
	now     func() time.Time
	life    time.Duration
}

func newFresh(opts Options) fresh {
	weigh := func(_ string, a *directory.Answer) uint32 {
		weight := len(a.Raw) + 512
		if a.Record == nil {
			weight /= unreadShare
		}
		return uint32(min(weight, freshRoom/4))
	}
	answers := otter.Must(&otter.Options[string, *directory.Answer]{
		MaximumWeight:    freshRoom,
		Weigher:          weigh,
		ExpiryCalculator: otter.ExpiryWriting[string, *directory.Answer](max(opts.FreshFor, time.Millisecond)),
	})
	return fresh{answers: answers, rules: opts.Rules, now: opts.Now, life: opts.FreshFor}
}

func (f fresh) keep(id string, a directory.Answer) {
	a.Record = nil
	f.answers.Set(id, &a)
}

func (f fresh) forget(id string) { f.answers.Invalidate(id) }

// kept returns nil if there is no fresh answer. It may not have been read.
func (f fresh) kept(id string) *directory.Answer {
	a, ok := f.answers.GetIfPresent(id)
	if !ok || f.now().Sub(a.FetchedAt) >= f.life {
		return nil
	}
	return a
}

// get returns nil if there is no fresh answer.
func (f fresh) get(id string) *directory.Answer {
	unread := f.kept(id)
	if unread == nil || unread.Record != nil {
		return unread
	}
	record, err := f.rules.Read(unread.Raw)
	if err != nil {
		return nil
	}
	read := *unread
	read.Record = record

	// It may have been forgotten or replaced meanwhile.
	f.answers.ComputeIfPresent(id, func(current *directory.Answer) (*directory.Answer, otter.ComputeOp) {
		if current != unread {
			return nil, otter.CancelOp
		}
		return &read, otter.WriteOp
	})
	return &read
}

// Package views holds the pages and their components. They format what they are
// given, and never fetch.
//
// It is not for other programs: its API may change in any release.
package views

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/consentdesk/consentdesk/internal/access/auth"
	"github.com/consentdesk/consentdesk/internal/monitor"
)

// Frame is what surrounds every page.
type Frame struct {
	Operator     auth.Operator // zero if nobody is fully signed in
	Route        string
	Query        string // what the search box holds
	Flash        string
	Interruption string            // what was not done because a session had ended
	Drafts       []Draft           // what had been typed then
	Problems     []monitor.Problem // only for supervisors and admins
	Demo         bool
	CanWithdraw  bool   // supervisors may send withdrawals
	Business     string // its name, or empty if the admin has not set one
	Zone         *time.Location
	Now          time.Time
}

// SignedIn reports whether the frame has an operator.
func (f *Frame) SignedIn() bool { return f.Operator.ID != 0 }

type frameKey struct{}

// WithFrame returns the context in which to render a page.
func WithFrame(ctx context.Context, f *Frame) context.Context {
	return context.WithValue(ctx, frameKey{}, f)
}

func frame(ctx context.Context) *Frame { return ctx.Value(frameKey{}).(*Frame) }

func may(ctx context.Context, role auth.Role) bool { return frame(ctx).Operator.Role.AtLeast(role) }

func under(ctx context.Context, paths ...string) bool {
	return slices.ContainsFunc(paths, func(path string) bool { return strings.HasPrefix(frame(ctx).Route, path) })
}

func local(ctx context.Context, t time.Time) time.Time { return t.In(frame(ctx).Zone) }

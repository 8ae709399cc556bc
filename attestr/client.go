// Package attestr is a client for Attestr's consent API. It owns the wire
// types, typed errors, retries and the rate limit, and imports nothing else
// from this module.
package attestr

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"net/http"
	"net/netip"
	"net/url"
	"regexp"
	"strings"
	"sync/atomic"
	"time"
)

// DefaultBaseURL is the address of Attestr's production API.
const DefaultBaseURL = "https://api.attestr.com"

const (
	defaultTimeout = 8 * time.Second
	defaultRate    = 5
	maxRetries     = 2
	firstBackoff   = 200 * time.Millisecond
)

// Errors that New returns for unusable options.
var (
	ErrBaseURL = errors.New("attestr: the base URL must be https, without a user, query or fragment (plain http only to loopback)")
	ErrToken   = errors.New("attestr: the token must be one word of printable ASCII, with or without a leading \"Basic \"")
)

var (
	idPattern    = regexp.MustCompile(`^[A-Za-z0-9_-]{1,64}$`)
	tokenPattern = regexp.MustCompile(`^\s*(?i:basic\s+)?([!-~]+)\s*$`)
)

// Options configure a Client. Only Token is required.
type Options struct {
	// Token comes ready-made from Attestr's dashboard.
	Token string
	// BaseURL defaults to DefaultBaseURL.
	BaseURL string
	// Timeout bounds a whole call, retries included. The default is 8s.
	Timeout time.Duration
	// Rate is the sustained number of requests a second. The default is 5.
	Rate float64
	// Observe, if set, is called after every HTTP request. err is nil on success.
	Observe func(took time.Duration, err *Error)
}

// Client calls Attestr. It is safe for concurrent use.
//
// A Retry-After holds for all of its calls, for up to five minutes. Meanwhile
// they send nothing, and fail with KindRateLimited unless the wait is nearly over.
type Client struct {
	http     *http.Client
	endpoint string
	token    string
	timeout  time.Duration
	limiter  *limiter
	hold     hold
	observe  func(time.Duration, *Error)
	lastDate atomic.Pointer[answerDate]
}

// answerDate is the Date header of an answer.
type answerDate struct{ stated, received time.Time }

// New returns a client, or ErrToken or ErrBaseURL.
func New(opts Options) (*Client, error) {
	token := tokenPattern.FindStringSubmatch(opts.Token)
	if token == nil || strings.EqualFold(token[1], "basic") {
		return nil, ErrToken
	}
	base := cmp.Or(opts.BaseURL, DefaultBaseURL)
	if !safeBaseURL(base) {
		return nil, ErrBaseURL
	}
	return &Client{
		http:     newHTTPClient(),
		endpoint: strings.TrimRight(base, "/") + "/api/v3/public/consent/",
		token:    token[1],
		timeout:  cmp.Or(opts.Timeout, defaultTimeout),
		limiter:  newLimiter(cmp.Or(opts.Rate, defaultRate)),
		observe:  opts.Observe,
	}, nil
}

func safeBaseURL(raw string) bool {
	u, err := url.Parse(raw)
	if err != nil || u.Hostname() == "" || u.User != nil || strings.ContainsAny(raw, "?#") {
		return false
	}
	addr, _ := netip.ParseAddr(u.Hostname())
	loopback := addr.IsLoopback() || u.Hostname() == "localhost"
	return u.Scheme == "https" || u.Scheme == "http" && loopback
}

// Consent fetches one consent with its lifecycle. Rate limits and faults are
// retried twice at most. The error is an *Error, unless ctx was cancelled.
func (c *Client) Consent(ctx context.Context, id string) (*Consent, error) {
	found, err := c.UndecodedConsent(ctx, id)
	if err != nil {
		return nil, err
	}
	found.takeKnownFields()
	return found, nil
}

// RawConsent is Consent for a caller that reads the JSON itself. It returns what
// Consent has as Raw and AttestrID.
func (c *Client) RawConsent(ctx context.Context, id string) (raw []byte, attestrID string, err error) {
	found, err := c.UndecodedConsent(ctx, id)
	if err != nil {
		return nil, "", err
	}
	return found.Raw, found.AttestrID, nil
}

// UndecodedConsent is RawConsent for a caller that also needs the answer's Age. It sets
// ID, Raw, AttestrID and Age, and leaves every other field in Extra.
func (c *Client) UndecodedConsent(ctx context.Context, id string) (*Consent, error) {
	ctx, cancel := context.WithTimeout(ctx, c.timeout)
	defer cancel()

	var found *Consent
	read := func(got answer) error {
		decoded, err := decodeConsent(got.body, id)
		if err != nil {
			return err
		}
		decoded.AttestrID, decoded.Age = got.attestrID, got.age
		found = decoded
		return nil
	}
	failure := c.call(ctx, http.MethodGet, id, "", read)
	for retry := 0; retry < maxRetries && failure != nil && failure.retryable(); retry++ {
		if c.hold.left() > shortWait || !pause(ctx, backoff(retry, failure.RetryAfter)) {
			break
		}
		again := c.call(ctx, http.MethodGet, id, "", read)
		if again != nil && again.unsent {
			break // what Attestr last said is the more useful cause
		}
		failure = again
	}
	if failure != nil {
		return nil, explain(ctx, failure)
	}
	return found, nil
}

// Revoke asks Attestr to revoke a consent. Success means only that the request
// is queued. It is never retried; see Error.Refused for what a failure means.
func (c *Client) Revoke(ctx context.Context, id string) error {
	_, err := c.RevokeWithID(ctx, id)
	return err
}

// RevokeWithID is Revoke, and returns the xattestrid header of a successful
// answer. That of a failure is in Error.Reference.
func (c *Client) RevokeWithID(ctx context.Context, id string) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, c.timeout)
	defer cancel()

	var received string
	read := func(got answer) error {
		received = got.attestrID
		return nil
	}
	if failure := c.call(ctx, http.MethodPost, id, "/revoke", read); failure != nil {
		return "", explain(ctx, failure)
	}
	return received, nil
}

// WaitSpare blocks until the rate limit has room that other callers are not
// using. Background work calls it before each request, so that people are
// served first. Its pace drops whenever Attestr reports a rate limit, and it
// waits out a Retry-After.
func (c *Client) WaitSpare(ctx context.Context) error {
	for {
		if err := c.limiter.waitSpare(ctx); err != nil {
			return err
		}
		left := c.hold.left()
		if left == 0 {
			return nil
		}
		if !pause(ctx, left) {
			return cmp.Or(ctx.Err(), context.DeadlineExceeded)
		}
	}
}

// ServerTime returns the time now by Attestr's clock: the Date header of its last
// answer, plus the time that has passed since. Only an answer with an xattestrid header
// and no Age counts, and the result is zero until there has been one.
func (c *Client) ServerTime() time.Time {
	date := c.lastDate.Load()
	if date == nil {
		return time.Time{}
	}
	return date.stated.Add(time.Since(date.received))
}

func explain(ctx context.Context, failure *Error) error {
	if errors.Is(ctx.Err(), context.Canceled) {
		return ctx.Err()
	}
	return failure
}

func backoff(retry int, retryAfter time.Duration) time.Duration {
	step := firstBackoff << retry
	return max(step/2, retryAfter) + rand.N(step/2) //nolint:gosec // jitter is no secret
}

// pause waits for d, unless that would use up the time that ctx has left.
func pause(ctx context.Context, d time.Duration) bool {
	if deadline, ok := ctx.Deadline(); ok && time.Until(deadline) <= d {
		return false
	}
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}

package attestr

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"sync/atomic"
	"time"
)

var errDropped = errors.New("the request was dropped before it was answered")

func newHTTPClient() *http.Client {
	return &http.Client{
		Transport: &http.Transport{
			Proxy:                  proxyUnlessReplayed,
			ForceAttemptHTTP2:      true,
			HTTP2:                  &http.HTTP2Config{SendPingTimeout: 15 * time.Second},
			MaxIdleConnsPerHost:    100,
			IdleConnTimeout:        90 * time.Second,
			TLSHandshakeTimeout:    10 * time.Second,
			MaxResponseHeaderBytes: 64 << 10,
		},
		// A redirect could carry the token to another host.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}

// sentKey finds, in a request's context, whether it has been written.
type sentKey struct{}

// sendOnce returns a context under which a request reaches the wire at most
// once. Left alone, net/http replays a request without a body when its stream
// or its connection is reset, unseen by the rate limit and even if it is a POST.
// It has no switch for that, so the replay is stopped where it looks for a
// connection: here for HTTP/2, and in proxyUnlessReplayed for HTTP/1.
func sendOnce(ctx context.Context) (context.Context, context.CancelFunc) {
	sent := new(atomic.Bool)
	ctx, cancel := context.WithCancelCause(context.WithValue(ctx, sentKey{}, sent))
	ctx = httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{
		WroteHeaderField: func(string, []string) { sent.Store(true) },
		GotConn: func(httptrace.GotConnInfo) {
			if sent.Load() {
				cancel(errDropped)
			}
		},
	})
	return ctx, func() { cancel(nil) }
}

func proxyUnlessReplayed(req *http.Request) (*url.URL, error) {
	if sent, ok := req.Context().Value(sentKey{}).(*atomic.Bool); ok && sent.Load() {
		return nil, errDropped
	}
	return http.ProxyFromEnvironment(req)
}

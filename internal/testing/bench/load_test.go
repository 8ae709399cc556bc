package bench

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
)

// connection is as lean a client as can be had, since it shares the machine with
// what it measures. It unpacks nothing, and follows no redirect.
type connection struct {
	net.Conn
	reader  *bufio.Reader
	headers string
}

// target is a server, and the header lines that get a client in.
type target struct{ address, headers string }

// asBrowser asks for compression as Chromium does.
func (t target) asBrowser() target {
	return target{t.address, t.headers + "Accept-Encoding: gzip, deflate, br, zstd\r\n"}
}

func withKey(p *portaltest.Portal) target {
	return target{strings.TrimPrefix(p.URL, "http://"), "Authorization: Bearer " + p.Key("bench", "check,find") + "\r\n"}
}

func signIn(b *testing.B, p *portaltest.Portal, role string) target {
	b.Helper()
	base, err := url.Parse(p.URL)
	portaltest.Must(b, err)
	return target{base.Host, "Cookie: " + p.SignIn(role).HTTP.Jar.Cookies(base)[0].String() + "\r\n"}
}

func (t target) dial(b *testing.B) connection {
	b.Helper()
	conn, err := new(net.Dialer).DialContext(b.Context(), "tcp", t.address)
	portaltest.Must(b, err)
	b.Cleanup(func() { _ = conn.Close() })
	return connection{conn, bufio.NewReaderSize(conn, 64<<10), t.headers}
}

// get posts instead, if a space and a JSON body follow the path.
func (c connection) get(path string) (time.Duration, error) {
	request := "GET " + path + " HTTP/1.1\r\nHost: bench\r\n" + c.headers + "\r\n"
	if path, body, isPost := strings.Cut(path, " "); isPost {
		const form = "POST %s HTTP/1.1\r\nHost: bench\r\nContent-Type: application/json\r\nContent-Length: %d\r\n%s\r\n%s"
		request = fmt.Sprintf(form, path, len(body), c.headers, body)
	}
	started := time.Now()
	if _, err := io.WriteString(c, request); err != nil {
		return 0, err
	}
	resp, err := http.ReadResponse(c.reader, nil)
	if err != nil {
		return 0, err
	}
	defer resp.Body.Close()
	if _, err := io.Copy(io.Discard, resp.Body); err != nil {
		return 0, err
	}
	if resp.StatusCode >= http.StatusBadRequest || strings.HasPrefix(resp.Header.Get("Location"), "/login") {
		return 0, fmt.Errorf("%s: %s", path, resp.Status)
	}
	return time.Since(started), nil
}

func (c connection) time(b *testing.B, path string) time.Duration {
	b.Helper()
	took, err := c.get(path)
	portaltest.Must(b, err)
	return took
}

// load is what 64 connections got in one round.
type load struct {
	requests  int
	perSecond float64
	p99       time.Duration
}

// paths gives a load its next path, or "" if there is none left.
type paths func() string

func always(path string) paths { return func() string { return path } }

// inRotation goes round the paths of consents 0 to n-1.
func inRotation(n int, path func(int) string) paths {
	var next atomic.Int64
	return func() string { return path(int(next.Add(1)) % n) }
}

// onceEach gives the paths of n consents, starting at one.
func onceEach(first, n int) paths {
	var given atomic.Int64
	return func() string {
		if i := int(given.Add(1)) - 1; i < n {
			return consentPath(first + i)
		}
		return ""
	}
}

func (t target) load(b *testing.B, next paths, length time.Duration) load {
	b.Helper()
	var group errgroup.Group
	times, started := make([][]time.Duration, 64), time.Now()
	for i := range times {
		conn := t.dial(b)
		group.Go(func() error {
			defer conn.Close()
			for path := next(); path != "" && time.Since(started) < length; path = next() {
				took, err := conn.get(path)
				if err != nil {
					return err
				}
				times[i] = append(times[i], took)
			}
			return nil
		})
	}
	portaltest.Must(b, group.Wait())
	elapsed, all := time.Since(started), slices.Concat(times...)
	return load{len(all), float64(len(all)) / elapsed.Seconds(), quantile(all, 0.99)}
}

// inTurn times two things alternately, so that a busy moment strikes both, and
// returns their medians.
func inTurn(n int, work, baseline func(i int) time.Duration) (time.Duration, time.Duration) {
	works, baselines := make([]time.Duration, n), make([]time.Duration, n)
	for i := range n {
		works[i], baselines[i] = work(i), baseline(i)
	}
	return median(works), median(baselines)
}

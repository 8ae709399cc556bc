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
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/consentdesk/consentdesk/internal/portaltest"
)

// connection is as lean a client as can be had, since it shares the machine with
// what it measures. It asks for no compression, and follows no redirect.
type connection struct {
	net.Conn
	reader *bufio.Reader
	cookie string
}

// target is a server, and a session there.
type target struct{ address, cookie string }

func signIn(b *testing.B, p *portaltest.Portal, role string) target {
	b.Helper()
	base, err := url.Parse(p.URL)
	portaltest.Must(b, err)
	return target{base.Host, p.SignIn(role).HTTP.Jar.Cookies(base)[0].String()}
}

func (t target) dial(b *testing.B) connection {
	b.Helper()
	conn, err := new(net.Dialer).DialContext(b.Context(), "tcp", t.address)
	portaltest.Must(b, err)
	b.Cleanup(func() { _ = conn.Close() })
	return connection{conn, bufio.NewReaderSize(conn, 64<<10), t.cookie}
}

func (c connection) get(path string) (time.Duration, error) {
	started := time.Now()
	if _, err := io.WriteString(c, "GET "+path+" HTTP/1.1\r\nHost: bench\r\nCookie: "+c.cookie+"\r\n\r\n"); err != nil {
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

func (t target) load(b *testing.B, path string, length time.Duration) load {
	b.Helper()
	var group errgroup.Group
	times, started := make([][]time.Duration, 64), time.Now()
	for i := range times {
		conn := t.dial(b)
		group.Go(func() error {
			defer conn.Close()
			for time.Since(started) < length {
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

package attestrtest

import (
	"cmp"
	"fmt"
	"io"
	"net"
	"net/http"
	"strconv"
	"time"
)

// Fault is a way to fail. Set one of Code, Status, Hang, Reset and CutOff.
type Fault struct {
	Code   int    // an error body with this code, under the HTTP status that it starts with
	Status int    // this HTTP status, with Body or Code
	Body   string // sent as it is
	Hang   bool   // no answer
	Reset  bool   // the connection is reset
	CutOff bool   // a 200 whose body ends early

	RetryAfter time.Duration // sent as Retry-After, in whole seconds
	After      int           // this many requests succeed first
	Times      int           // it then strikes this often; 0 means until Recover
	RevokeOnly bool          // lookups are spared

	seen int
}

var messages = map[int]string{
	4001: "malformed or missing value",
	4002: "no consent with that reference",
	4005: "credits too low",
	4016: "token not accepted",
	4031: "access not authorised",
	4035: "service not provisioned",
	4039: "IP address not allowed",
	4291: "account rate limit reached",
	4292: "API rate limit reached",
	4293: "account daily limit reached",
	4294: "API daily limit reached",
	5001: "request could not be processed",
}

func (f *Fault) strikes(revoking bool) bool {
	if f.RevokeOnly && !revoking {
		return false
	}
	f.seen++
	return f.seen > f.After && (f.Times == 0 || f.seen <= f.After+f.Times)
}

func (f *Fault) write(w http.ResponseWriter) {
	if f.RetryAfter > 0 {
		w.Header().Set("Retry-After", strconv.Itoa(int(f.RetryAfter.Seconds())))
	}
	switch {
	case f.Reset:
		reset(w)
	case f.CutOff:
		w.Header().Set("Content-Length", "1000")
		_, _ = io.WriteString(w, `{"_id":"CX`)
	case f.Code != 0:
		status := f.Code
		for status > 999 {
			status /= 10
		}
		status = cmp.Or(f.Status, status)
		w.WriteHeader(status)
		//nolint:gosec // JSON, made of the Fault that the caller supplied
		fmt.Fprintf(w, `{"code":%d,"httpStatusCode":%d,"message":%q,"appError":true}`,
			f.Code, status, "Simulated: "+cmp.Or(messages[f.Code], "an undocumented error"))
	default:
		w.Header().Set("Content-Type", http.DetectContentType([]byte(f.Body)))
		w.WriteHeader(cmp.Or(f.Status, http.StatusOK))
		_, _ = io.WriteString(w, f.Body) //nolint:gosec // as the caller supplied it
	}
}

func reset(w http.ResponseWriter) {
	conn, _, err := http.NewResponseController(w).Hijack()
	if err != nil {
		panic(http.ErrAbortHandler)
	}
	if tcp, ok := conn.(*net.TCPConn); ok {
		_ = tcp.SetLinger(0) // so that closing sends RST
	}
	_ = conn.Close()
}

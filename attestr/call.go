package attestr

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strconv"
	"strings"
	"time"
)

// maxBody limits an answer after decompression.
const maxBody = 8 << 20

var errTooLarge = errors.New("the answer is larger than the limit of 8 MiB")

// answer is a successful answer's body, with its xattestrid and Age headers.
type answer struct {
	body      []byte
	attestrID string
	age       time.Duration
}

// reader takes a successful answer, and fails if it cannot be read.
type reader func(answer) error

// call makes one request and hands a successful answer to read. It is the only
// path to the network.
func (c *Client) call(ctx context.Context, method, id, action string, read reader) *Error {
	if !idPattern.MatchString(id) {
		return &Error{Kind: KindInvalid, Message: "a consent ID has up to 64 letters, digits, hyphens and underscores"}
	}
	if failure := c.awaitTurn(ctx); failure != nil {
		return failure
	}
	started := time.Now()
	failure := c.exchange(ctx, method, c.endpoint+id+action, read)
	c.limiter.adapt(failure)
	c.hold.extend(failure)
	if c.observe != nil {
		c.observe(time.Since(started), failure)
	}
	return failure
}

func (c *Client) awaitTurn(ctx context.Context) *Error {
	for {
		if failure := c.hold.waitIfShort(ctx); failure != nil {
			return failure
		}
		if err := c.limiter.all.Wait(ctx); err != nil {
			return &Error{Kind: KindThrottled, cause: err, unsent: true}
		}
		// Another call may have been told to wait while this one queued.
		if c.hold.left() == 0 {
			return nil
		}
	}
}

func (c *Client) exchange(ctx context.Context, method, address string, read reader) *Error {
	ctx, cancel := sendOnce(ctx)
	defer cancel()

	req, err := http.NewRequestWithContext(ctx, method, address, http.NoBody)
	if err != nil {
		return c.transportError(KindUnreachable, err)
	}
	req.Header.Set("Content-Type", "application/json") // required, even without a body
	req.Header.Set("Authorization", "Basic "+c.token)
	req.Header.Set("Cache-Control", "no-cache")
	req.Header.Set("User-Agent", "consentdesk")

	resp, err := c.http.Do(req)
	if err != nil && errors.Is(context.Cause(ctx), errDropped) {
		err = errDropped
	}
	if errors.Is(err, errDropped) {
		c.http.CloseIdleConnections() // the others may be as dead, and would use up the retries
	}
	if err != nil {
		return c.transportError(KindUnreachable, err)
	}
	defer resp.Body.Close()
	c.noteDate(resp)

	failure := c.interpret(resp, read)
	if failure != nil {
		failure.HTTPStatus = resp.StatusCode
		failure.Reference = c.attestrID(resp)
		failure.Age = ageOf(resp)
		failure.RetryAfter = parseRetryAfter(resp.Header.Get("Retry-After"))
	}
	return failure
}

// noteDate keeps the Date only of an answer that Attestr has just given. A gateway dates
// its own error pages, perhaps by this machine's clock, and a cache may repeat an old date.
func (c *Client) noteDate(resp *http.Response) {
	date, err := http.ParseTime(resp.Header.Get("Date"))
	if err == nil && c.attestrID(resp) != "" && ageOf(resp) == 0 {
		c.lastDate.Store(&answerDate{stated: date, received: time.Now()})
	}
}

// ageOf returns how long caches have held an answer. As RFC 9111 says, it ignores an Age
// that is not a whole number, and caps one that overflows. Of several, it takes the greatest.
func ageOf(resp *http.Response) time.Duration {
	var age time.Duration
	for text := range strings.SplitSeq(strings.Join(resp.Header.Values("Age"), ","), ",") {
		seconds, _ := strconv.ParseUint(strings.TrimSpace(text), 10, 31) // 0 if malformed, and the maximum if too large
		age = max(age, time.Duration(seconds)*time.Second)
	}
	return age
}

func (c *Client) interpret(resp *http.Response, read reader) *Error {
	body, err := io.ReadAll(io.LimitReader(resp.Body, maxBody+1))
	if len(body) > maxBody {
		body, err = nil, errTooLarge
	}
	// A refusal stays a refusal even if its body is cut off, and an error body
	// is an error even under a 200.
	failure := decodeError(resp.StatusCode, body)
	if resp.StatusCode/100 != 2 || failure.Code >= http.StatusBadRequest {
		failure.Message, failure.Details = c.scrub(failure.Message), c.scrub(failure.Details)
		return failure
	}
	if err == nil {
		err = read(answer{body, c.attestrID(resp), ageOf(resp)})
	}
	if err != nil {
		return c.transportError(KindUnreadable, err)
	}
	return nil
}

func (c *Client) attestrID(resp *http.Response) string {
	return c.scrub(resp.Header.Get("xattestrid"))
}

// transportError describes a failure for which Attestr gave no error of its own.
func (c *Client) transportError(kind Kind, cause error) *Error {
	if netErr, ok := errors.AsType[net.Error](cause); ok && netErr.Timeout() {
		kind = KindTimeout
	}
	return &Error{Kind: kind, Message: c.scrub(cause.Error()), cause: cause}
}

// scrub bounds text from the other side, and removes the token in case a
// gateway echoed the request.
func (c *Client) scrub(text string) string {
	return fmt.Sprintf("%.2000s", strings.ReplaceAll(text, c.token, "[token]"))
}

func parseRetryAfter(header string) time.Duration {
	if seconds, err := strconv.ParseFloat(header, 64); err == nil && seconds > 0 {
		return time.Duration(min(seconds, 24*60*60) * float64(time.Second))
	}
	if at, err := http.ParseTime(header); err == nil {
		return min(max(time.Until(at), 0), 24*time.Hour)
	}
	return 0
}

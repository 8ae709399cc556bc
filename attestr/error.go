package attestr

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"
	"time"
)

// Kind is the cause of an Error, at the grain at which callers act on it.
type Kind string

// The kinds of Error.
const (
	KindInvalid      Kind = "invalid"      // the ID is malformed
	KindNotFound     Kind = "not_found"    // no consent has that ID
	KindLowCredits   Kind = "low_credits"  // the account's credits are too low
	KindUnauthorized Kind = "unauthorized" // the token was not accepted
	KindForbidden    Kind = "forbidden"    // the account or this server has no access
	KindRateLimited  Kind = "rate_limited" // Attestr's limit per second
	KindDailyLimit   Kind = "daily_limit"  // Attestr's limit per day
	KindRejected     Kind = "rejected"     // any other refusal
	KindServer       Kind = "server"       // a fault at Attestr or its gateway
	KindTimeout      Kind = "timeout"      // no answer in time
	KindUnreachable  Kind = "unreachable"  // no connection, or a broken one
	KindUnreadable   Kind = "unreadable"   // an answer that is not the consent asked for
	KindThrottled    Kind = "throttled"    // the client's own limit; nothing was sent
)

var kindByCode = map[int]Kind{
	4001:  KindInvalid,
	4002:  KindNotFound,
	4005:  KindLowCredits,
	40051: KindRejected,
	4016:  KindUnauthorized,
	4031:  KindForbidden,
	4035:  KindForbidden,
	4039:  KindForbidden,
	40398: KindRejected,
	40399: KindRejected,
	4291:  KindRateLimited,
	4292:  KindRateLimited,
	4293:  KindDailyLimit,
	4294:  KindDailyLimit,
	5001:  KindServer,
}

var kindByStatus = map[int]Kind{
	http.StatusUnauthorized:    KindUnauthorized,
	http.StatusForbidden:       KindForbidden,
	http.StatusNotFound:        KindNotFound,
	http.StatusRequestTimeout:  KindServer,
	http.StatusTooManyRequests: KindRateLimited,
}

// Error is a failed call. None of its fields holds the token.
type Error struct {
	Kind       Kind
	Code       int // Attestr's code, or 0
	HTTPStatus int // 0 if no answer arrived
	Message    string
	Details    string        // as JSON, if Attestr sent something other than text
	Reference  string        // the xattestrid header, which Attestr's support asks for
	RetryAfter time.Duration // 0 if Attestr named no wait
	Age        time.Duration // how long a cache on the way had held the answer

	cause  error
	unsent bool // the client held the request back
}

// Error leaves out Message and Details, which may quote personal data, so that
// the result is safe to log.
func (e *Error) Error() string {
	text := "attestr: " + string(e.Kind)
	if e.Code != 0 {
		text += fmt.Sprintf(", code %d", e.Code)
	}
	if e.HTTPStatus != 0 {
		text += fmt.Sprintf(", HTTP %d", e.HTTPStatus)
	}
	return text
}

// Unwrap returns the network or decoding error, if there was one.
func (e *Error) Unwrap() error { return e.cause }

// Refused reports whether the request is known to have had no effect. If not,
// a Revoke may or may not have been queued.
func (e *Error) Refused() bool {
	switch e.Kind {
	case KindServer, KindTimeout, KindUnreachable, KindUnreadable:
		return false
	default:
		return true
	}
}

// Unavailable reports whether Attestr could not answer, as opposed to denying
// access or not having the consent.
func (e *Error) Unavailable() bool {
	return e.retryable() || e.Kind == KindLowCredits || e.Kind == KindDailyLimit || e.Kind == KindThrottled
}

func (e *Error) retryable() bool {
	return !e.Refused() || e.Kind == KindRateLimited
}

// decodeError reads what it can of an error body, which may be anything.
func decodeError(status int, body []byte) *Error {
	var wire struct {
		ID      json.RawMessage `json:"_id"`
		Code    json.RawMessage `json:"code"`
		Status  json.RawMessage `json:"httpStatusCode"`
		Message json.RawMessage `json:"message"`
		Details json.RawMessage `json:"details"`
	}
	succeeded := status/100 == 2
	isConsent := succeeded && bytes.HasPrefix(body, []byte(`{"_id":`)) // as most are, which saves reading them twice
	if isConsent || json.Unmarshal(body, &wire) != nil || succeeded && wire.ID != nil {
		return &Error{Kind: classify(0, status)}
	}
	if succeeded {
		status, _ = strconv.Atoi(looseText(wire.Status))
	}
	code, _ := strconv.Atoi(looseText(wire.Code))
	return &Error{Kind: classify(code, status), Code: code, Message: looseText(wire.Message), Details: looseText(wire.Details)}
}

// classify decides by code, and by HTTP status if the code is absent or new.
func classify(code, status int) Kind {
	byClass := KindUnreadable
	switch status / 100 {
	case 4:
		byClass = KindRejected
	case 5:
		byClass = KindServer
	}
	return cmp.Or(kindByCode[code], kindByStatus[status], byClass)
}

// looseText returns a JSON string's text, or any other value's JSON.
func looseText(raw json.RawMessage) string {
	var text string
	if json.Unmarshal(raw, &text) != nil {
		return string(raw)
	}
	return text
}

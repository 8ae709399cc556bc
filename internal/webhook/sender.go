package webhook

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"strconv"
	"sync/atomic"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
	"golang.org/x/sync/errgroup"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/keyring"
)

const (
	sendTimeout = 20 * time.Second // Standard Webhooks advises 15 to 30
	sendAtOnce  = 16
)

// Sender posts what is in an Outbox.
type Sender struct {
	outbox    *Outbox
	url       string
	urlHash   []byte
	portalURL string
	secrets   Secrets
	client    *http.Client
	logger    *slog.Logger
	condition atomic.Pointer[Condition]
}

// answer is the receiver's response, or zero if there was none.
type answer struct {
	status     int
	retryAfter time.Duration
}

func (a answer) delivered() bool { return a.status/100 == 2 }

// overloaded is true of the answers after which Standard Webhooks asks for throttling.
func (a answer) overloaded() bool {
	return a.status == http.StatusTooManyRequests || a.status == http.StatusBadGateway || a.status == http.StatusGatewayTimeout ||
		a.status == http.StatusServiceUnavailable && a.retryAfter > 0
}

// NewSender returns a sender to address. Links in messages start with portalURL.
func NewSender(outbox *Outbox, address string, secrets Secrets, portalURL string, logger *slog.Logger) *Sender {
	return &Sender{
		outbox:    outbox,
		url:       address,
		urlHash:   outbox.Keys.Hash(addressHash, address),
		portalURL: portalURL,
		secrets:   secrets,
		logger:    logger,
		client: &http.Client{
			Timeout:       sendTimeout,
			CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		},
	}
}

// SendDue makes one attempt at each message that is due, until the receiver holds
// sending back. Only one may run at a time.
func (s *Sender) SendDue(ctx context.Context) error {
	if err := s.repairSchedule(ctx); err != nil {
		return err
	}
	// Batches start small, so that a receiver that is still overloaded meets one message.
	for size := 1; ctx.Err() == nil; size = min(2*size, sendAtOnce) {
		if held, err := s.isHeldBack(ctx); held || err != nil {
			return err
		}
		due, err := s.outbox.DB.Read(ctx).DueDeliveries(s.outbox.Now(), size)
		if len(due) == 0 {
			return err
		}
		var group errgroup.Group
		for _, d := range due {
			group.Go(func() error { return s.attempt(ctx, d) })
		}
		if err := group.Wait(); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// repairSchedule ends the waits that were set while the clock ran ahead.
func (s *Sender) repairSchedule(ctx context.Context) error {
	if ahead, err := s.outbox.DB.Read(ctx).HasDeliveriesAhead(s.outbox.Now()); !ahead {
		return err
	}
	return s.outbox.DB.Write(ctx, func(tx db.Tx) error { return tx.BringDeliveriesBack(s.outbox.Now()) })
}

// attempt returns only the portal's own faults. A failure at the receiver is logged,
// and stored as the message's result.
func (s *Sender) attempt(ctx context.Context, d db.Delivery) error {
	var got answer
	req, fault := s.request(ctx, d)
	failure := fault
	if fault == nil {
		got, failure = s.post(req)
	}
	if failure != nil && ctx.Err() != nil {
		return ctx.Err() // the portal is stopping, which is not the receiver's failure
	}
	d.Result = "HTTP " + strconv.Itoa(got.status)
	if failure != nil {
		d.Result = fmt.Sprintf("%.200s", failure)
	}
	now := s.outbox.Now()
	switch {
	case got.delivered():
		d.State = db.DeliveryDelivered
	case got.status == http.StatusGone:
		d.State = db.DeliveryFailed
	case exhausted(d, now):
		d.State = db.DeliveryFailed
	default:
		d.NextAt = now.Add(retryDelay(d.Attempts, got.retryAfter))
	}
	d.Attempts++
	if !got.delivered() {
		s.logger.Warn("a webhook delivery failed", "delivery", d.ID, "attempt", d.Attempts, "result", d.Result, "state", d.State)
	}
	err := s.outbox.DB.Write(context.WithoutCancel(ctx), func(tx db.Tx) error {
		if err := tx.UpdateDelivery(d, now); err != nil {
			return err
		}
		return errors.Join(s.countAttempt(tx, got), s.recordAnswer(tx, got, now))
	})
	return cmp.Or(err, fault)
}

func (s *Sender) post(req *http.Request) (answer, error) {
	resp, err := s.client.Do(req)
	if err != nil {
		return answer{}, errors.Unwrap(err) // the *url.Error quotes the address, which may hold a secret
	}
	defer resp.Body.Close()
	_, _ = io.CopyN(io.Discard, resp.Body, 64<<10) // so that the connection can be reused
	wait := retryAfter(resp.Header.Get("Retry-After"), s.outbox.Now())
	return answer{status: resp.StatusCode, retryAfter: wait}, nil
}

func (s *Sender) request(ctx context.Context, d db.Delivery) (*http.Request, error) {
	p, err := keyring.OpenJSON[payload](s.outbox.Keys, place(d.ID), d.Payload)
	if err != nil {
		return nil, err
	}
	if err := p.addURL(s.portalURL, d); err != nil {
		return nil, err
	}
	// Receivers order messages by this time, so one from a clock that ran ahead would
	// outrank every later message.
	now := s.outbox.Now()
	if p.Timestamp.After(now) {
		p.Timestamp = now.UTC()
	}
	body, err := json.Marshal(p)
	if err != nil {
		return nil, err
	}
	signature, err := s.secrets.sign(d.ID, now, body)
	if err != nil {
		return nil, err
	}
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, s.url, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	req.Header.Set("Content-Type", "application/json")
	req.Header.Set(standardwebhooks.HeaderWebhookID, d.ID)
	req.Header.Set(standardwebhooks.HeaderWebhookTimestamp, strconv.FormatInt(now.Unix(), 10))
	req.Header.Set(standardwebhooks.HeaderWebhookSignature, signature)
	return req, nil
}

package webhook

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
	"golang.org/x/sync/errgroup"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/keyring"
)

const (
	sendTimeout = 10 * time.Second
	sendAtOnce  = 16
)

// retryDelays add up to more than a day.
var retryDelays = []time.Duration{
	3 * time.Second, 10 * time.Second, 30 * time.Second, 2 * time.Minute, 10 * time.Minute, 30 * time.Minute,
	time.Hour, 2 * time.Hour, 4 * time.Hour, 8 * time.Hour, 12 * time.Hour,
}

// Sender posts what is in an Outbox.
type Sender struct {
	outbox    *Outbox
	url       string
	portalURL string
	signer    *standardwebhooks.Webhook
	client    *http.Client
}

// NewSender returns a sender to address. Links in messages start with portalURL.
func NewSender(outbox *Outbox, address, secret, portalURL string) (*Sender, error) {
	signer, err := standardwebhooks.NewWebhook(secret)
	if err != nil {
		return nil, err
	}
	return &Sender{outbox, address, portalURL, signer, &http.Client{
		Timeout:       sendTimeout,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}, nil
}

// SendDue makes one attempt at each message that is due. Only one may run at a time.
func (s *Sender) SendDue(ctx context.Context) error {
	for ctx.Err() == nil {
		due, err := s.outbox.DB.Read(ctx).DueDeliveries(s.outbox.Now(), sendAtOnce)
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

func (s *Sender) attempt(ctx context.Context, d db.Delivery) error {
	status, err := s.post(ctx, d)
	if err != nil && ctx.Err() != nil {
		return ctx.Err() // the portal is stopping, which is not the receiver's failure
	}
	d.Result = "HTTP " + strconv.Itoa(status)
	if failed, ok := errors.AsType[*url.Error](err); ok {
		err = failed.Err // the address may hold a secret
	}
	if err != nil {
		d.Result = fmt.Sprintf("%.200s", err)
	}
	switch {
	case status/100 == 2:
		d.State = db.DeliveryDelivered
	case d.Attempts < len(retryDelays):
		d.NextAt = s.outbox.Now().Add(retryDelays[d.Attempts])
	default:
		d.State = db.DeliveryFailed
	}
	d.Attempts++
	return s.outbox.DB.Write(context.WithoutCancel(ctx), func(tx db.Tx) error { return tx.UpdateDelivery(d) })
}

func (s *Sender) post(ctx context.Context, d db.Delivery) (status int, err error) {
	p, err := keyring.OpenJSON[payload](s.outbox.Keys, place(d.ID), d.Payload)
	if err != nil {
		return 0, err
	}
	if p.Data.ConsentID != "" {
		p.Data.URL = s.portalURL + "/consents/" + p.Data.ConsentID
	}
	body, err := json.Marshal(p)
	if err != nil {
		return 0, err
	}
	now := s.outbox.Now()
	signature, err := s.signer.Sign(d.ID, now, body)
	if err != nil {
		return 0, err
	}
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, s.url, bytes.NewReader(body))
	if err != nil {
		return 0, err
	}
	req.Header.Set("Content-Type", "application/json")
	req.Header.Set(standardwebhooks.HeaderWebhookID, d.ID)
	req.Header.Set(standardwebhooks.HeaderWebhookTimestamp, strconv.FormatInt(now.Unix(), 10))
	req.Header.Set(standardwebhooks.HeaderWebhookSignature, signature)
	resp, err := s.client.Do(req)
	if err != nil {
		return 0, err
	}
	defer resp.Body.Close()
	_, _ = io.CopyN(io.Discard, resp.Body, 64<<10) // so that the connection can be reused
	return resp.StatusCode, nil
}

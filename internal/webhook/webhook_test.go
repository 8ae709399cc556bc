package webhook_test

import (
	"net/http"
	"regexp"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

var watched = "/consents/" + samples.ID(1)

// aboutToChange returns a portal whose next refresh of watched finds it withdrawn.
func aboutToChange(t *testing.T, receiver *portaltest.Receiver) (*portaltest.Portal, *portaltest.Client) {
	t.Helper()
	p := portaltest.Start(t, append(receiver.Settings, "CONSENTDESK_PUBLIC_URL=http://desk.example")...)
	c := p.SignIn("admin")
	p.Put(samples.Record(1, "ACTIVE", samples.Far))
	c.Get(watched)
	c.Post(watched+"/save", "watch", "on")
	p.Put(samples.Record(1, "REVOKED", samples.Far, "REVOKED"))
	return p, c
}

func awaitRow(t *testing.T, p *portaltest.Portal, where string) {
	t.Helper()
	portaltest.Eventually(t, where, func() bool { return p.Count("deliveries WHERE "+where) == 1 })
}

func TestADeliveryIsRetriedUnchangedAcrossARestart(t *testing.T) {
	t.Parallel()
	receiver := portaltest.NewReceiver(t, http.StatusInternalServerError)
	p, c := aboutToChange(t, receiver)
	c.Post(watched + "/refresh")
	first := receiver.Await(1)
	portaltest.Equal(t, "payload", regexp.MustCompile(`"2026-09-01T04:3[\d:.]+Z"`).ReplaceAllString(first.Body, "TIME"),
		`{"type":"consent.changed","timestamp":TIME,"data":{"after":{"status":"REVOKED","verdict":"not-valid"},`+
			`"before":{"status":"ACTIVE","verdict":"valid"},"changes":["status","events","verdict"],"consent_id":"CXinVented00000001",`+
			`"number":"5000-000001-0001","url":"http://desk.example/consents/CXinVented00000001"}}`)

	awaitRow(t, p, "attempts >= 1")
	p.Stop()
	attempts := len(receiver.Posts())
	receiver.Answer(http.StatusNoContent)
	p.Advance(10 * time.Second)
	p.Start("serve")
	portaltest.Equal(t, "the retry", receiver.Await(attempts+1), first)
	awaitRow(t, p, "state = 'delivered'")
}

func TestRetriesLastThreeDaysFollowNoRedirectAndCanBeRepeated(t *testing.T) {
	t.Parallel()
	receiver := portaltest.NewReceiver(t, http.StatusTemporaryRedirect)
	p := portaltest.Start(t, receiver.Settings...)
	p.SignIn("admin").Post("/deliveries/test")
	first, started := receiver.Await(1), p.Now()
	portaltest.Eventually(t, "it gives up", func() bool {
		p.Advance(time.Hour)
		return p.Count("deliveries WHERE state = 'failed'") == 1
	})
	portaltest.Equal(t, "three days have passed", p.Now().Sub(started) > 72*time.Hour-time.Minute, true)
	p.Holds(1, "deliveries WHERE attempts > 11")
	for _, post := range receiver.Posts() {
		portaltest.Equal(t, "an attempt since "+started.String(), post, first)
	}

	receiver.Answer(http.StatusOK)
	c := p.SignIn("admin")
	c.Post(c.Get("/deliveries").Says("failed", "HTTP 307").Attr("tbody form", "action"))
	awaitRow(t, p, "state = 'delivered'")
}

func TestAChangeIsNotKeptWithoutItsDelivery(t *testing.T) {
	t.Parallel()
	receiver := portaltest.NewReceiver(t, http.StatusOK)
	p, c := aboutToChange(t, receiver)
	p.Exec(`CREATE TRIGGER broken BEFORE INSERT ON deliveries BEGIN SELECT RAISE(ABORT, 'broken'); END`)
	c.Post(watched + "/refresh").Is(http.StatusInternalServerError)
	p.Exec(`DROP TRIGGER broken`)
	c.Post(watched + "/refresh").Verdict("not-valid")
	portaltest.TextOf(t, receiver.Await(1).Body).Has(`"before":{"status":"ACTIVE"`)
}

func TestAReceiverThatHangsHoldsNothingElseUp(t *testing.T) {
	t.Parallel()
	receiver := portaltest.NewReceiver(t, portaltest.Hang)
	p, c := aboutToChange(t, receiver)
	c.Post(watched + "/refresh").Verdict("not-valid")
	receiver.Await(1)
	c.Get("/consents/" + samples.Active).Verdict("valid")
	p.Stop()
	p.Holds(1, "deliveries WHERE state = 'pending' AND attempts = 0")
}

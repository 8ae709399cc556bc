package desk_test

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/attestr/attestrtest"
	"github.com/consentdesk/consentdesk/internal/evidence"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

func TestEveryWayToAConsentRecordsTheVerdictThatWasShown(t *testing.T) {
	t.Parallel()
	const path = "/consents/" + samples.Withdrawn
	p := portaltest.Start(t, "CONSENTDESK_ALLOW_WITHDRAWAL=true")
	c := p.SignIn("supervisor")
	c.Get(path)
	c.Get(path + "?on=2026-03-04")
	c.Post(path+"/reveal", "reason", "A test")
	pack := c.Post(path+"/evidence", "reason", "A test").Is(http.StatusOK).String()
	c.Get(path + "/withdraw")
	c.Get("/consents/" + samples.Active)
	p.Attestr.Fail("", attestrtest.Fault{Code: 4005})
	c.Post("/consents/" + samples.Active + "/refresh")

	portaltest.Equal(t, "details, the newest first", c.Get("/audit/export.csv").Column("detail")[1:9], []string{
		"verdict: unknown",
		"verdict: valid",
		"before withdrawing; verdict: not-valid",
		fmt.Sprintf("SHA-256 of the pack: %x; verdict: not-valid", sha256.Sum256([]byte(pack))),
		"for an evidence pack; verdict: not-valid",
		"verdict: not-valid",
		"verdict: not-valid; on 2026-03-04: partly",
		"verdict: not-valid",
	})
}

func TestAttestrsReferenceIsKeptWithAnAnswer(t *testing.T) {
	t.Parallel()
	const path = "/consents/" + samples.Active
	p := portaltest.Start(t)
	c := p.SignIn("supervisor")
	reference := c.Get(path).Match(`\(xattestrid\)</dt><dd>([\w-]+)`)
	p.Attestr.Fail("", attestrtest.Fault{Code: 4005})
	c.Post(path+"/refresh").Says("stored copy", reference)

	p.Attestr.Recover("")
	pack := c.Post(path+"/evidence", "reason", "A test").String()
	manifest, err := evidence.Verify(strings.NewReader(pack), int64(len(pack)))
	portaltest.Must(t, err)
	portaltest.Equal(t, "the pack's reference", manifest.AttestrID, c.Get(path).Match(`\(xattestrid\)</dt><dd>([\w-]+)`))
}

func TestOneRetryAfterSparesAttestrAndAnswersAtOnce(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t, "CONSENTDESK_FRESH_FOR=0s")
	c := p.SignIn("agent")
	c.Get("/consents/" + samples.Active)
	p.Attestr.Fail("", attestrtest.Fault{Code: 4291, RetryAfter: 4 * time.Minute})
	for range 3 {
		c.Get("/consents/" + samples.Active).Says("stored copy")
		c.Get("/consents/" + samples.Withdrawn).Is(http.StatusServiceUnavailable)
	}
	portaltest.Equal(t, "lookups", p.Attestr.Lookups(), 2)
}

package bench

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/consentdesk/consentdesk/internal/request"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

// withRequests returns a supervisor of a portal that has taken n requests through the API.
// They were received over 300 days, and every second one has been closed.
func withRequests(b *testing.B, n int) connection {
	b.Helper()
	p := prepare(b, 0, "CONSENTDESK_API_RATE=100000")
	p.Start("serve")
	system := p.Visitor()
	system.Header.Set("Authorization", "Bearer "+p.Key("bench", "request"))
	post := func(path, body string, status int) *portaltest.Page {
		page, err := system.Send(http.MethodPost, "/api/v1/requests"+path, "application/json", strings.NewReader(body))
		portaltest.Must(b, err)
		return page.Is(status)
	}

	var taking errgroup.Group
	taking.SetLimit(32)
	for i := range n {
		taking.Go(func() error {
			day := time.Now().AddDate(0, 0, -1-i*300/n).Format(time.DateOnly)
			kind := request.Kinds[i%len(request.Kinds)].Kind
			taken := post("", fmt.Sprintf(`{"kind":%q,"ticket":"T-%d","consent_ids":[%q],"received_on":%q}`, kind, i, samples.ID(i), day), http.StatusCreated)
			if i%2 == 1 {
				post("/"+taken.Match(`"reference":"([^"]+)"`)+"/close", `{"outcome":"done","reason":"Done"}`, http.StatusOK)
			}
			return nil
		})
	}
	portaltest.Must(b, taking.Wait())
	return signIn(b, p, "supervisor").dial(b)
}

func BenchmarkManyRequests(b *testing.B) {
	many, few := withRequests(b, 20_000), withRequests(b, 2000)
	for _, page := range []struct {
		name, path string
		target     float64
	}{{"home", "/", 1.5}, {"queue", "/requests", 3}} {
		b.Run(page.name, func(b *testing.B) {
			got, base := inTurn(201,
				func(int) time.Duration { return many.time(b, page.path) },
				func(int) time.Duration { return few.time(b, page.path) })
			b.Logf("%v against %v", got, base)
			atMost(b, "×time", ratio(got, base), page.target)
		})
	}
}

// BenchmarkRequestAnnounced times a request from the agent's post until the receiver has its message.
func BenchmarkRequestAnnounced(b *testing.B) {
	receiver := portaltest.NewReceiver(b, http.StatusOK)
	p := prepare(b, 0, receiver.Settings...)
	p.Start("serve")
	c := p.SignIn("agent").Staying()
	times := make([]time.Duration, 20)
	for i := range times {
		times[i] = timed(func() {
			c.Post(consentPath(i)+"/pass-on", "ticket", "T").Is(http.StatusSeeOther)
			receiver.Await(i + 1)
		})
	}
	atMost(b, "seconds-at-most", slices.Max(times).Seconds(), 2)
}

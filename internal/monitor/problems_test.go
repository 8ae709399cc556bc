package monitor_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/attestr/attestrtest"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

const active = "/consents/" + samples.Active

// installation is a portal with one operator of each role.
type installation struct {
	*portaltest.Portal
	t                        *testing.T
	agent, supervisor, admin *portaltest.Client
}

func start(t *testing.T, settings ...string) installation {
	t.Helper()
	settings = append(settings, "CONSENTDESK_METRICS_LISTEN=127.0.0.1:0", "CONSENTDESK_FRESH_FOR=0s", "CONSENTDESK_SESSION_IDLE=10h")
	p := portaltest.Start(t, settings...)
	return installation{p, t, p.SignIn("agent"), p.SignIn("supervisor"), p.SignIn("admin")}
}

func (p installation) await(statusz string) {
	p.t.Helper()
	portaltest.Eventually(p.t, "/statusz says "+statusz, func() bool { return p.Visitor().Get("/statusz").String() == statusz+"\n" })
}

// reports checks every place that must name the problem.
func (p installation) reports(name string) {
	p.t.Helper()
	p.await(name)
	lookups := p.Attestr.Lookups()
	p.Visitor().Get("/statusz").Is(http.StatusServiceUnavailable)
	for _, page := range []*portaltest.Page{p.admin.Get("/status"), p.admin.Get("/help"), p.supervisor.Get("/help")} {
		portaltest.Equal(p.t, "the problem on "+page.Path(), page.Attr("[data-problem]", "data-problem"), name)
	}
	p.agent.Get("/help").Lacks("data-problem")
	p.Metrics().Has(`consentdesk_problem{problem="` + name + `"} 1`)
	portaltest.Equal(p.t, "ERROR lines", strings.Count(p.Log(), `"level":"ERROR","msg":"a problem has begun","problem":"`+name+`"`), 1)
	portaltest.Equal(p.t, "lookups", p.Attestr.Lookups(), lookups)
}

func (p installation) reportsNothing() {
	p.t.Helper()
	p.Visitor().Get("/statusz").Is(http.StatusOK)
	p.admin.Get("/status").Lacks("data-problem")
	p.supervisor.Get("/help").Lacks("data-problem")
}

func TestARefusalByAttestrIsAProblemUntilItAnswers(t *testing.T) {
	t.Parallel()
	p := start(t)
	for code, name := range map[int]string{4016: "attestr_token", 4039: "attestr_access", 4005: "attestr_credits"} {
		p.Attestr.Fail("", attestrtest.Fault{Code: code})
		p.agent.Get(active)
		p.Attestr.Fail("", attestrtest.Fault{Code: 4293}) // which does not show that the refusal has ended
		p.agent.Get(active)
		p.reports(name)

		p.Attestr.Recover("")
		p.agent.Get(active).Verdict("valid")
		p.reportsNothing()
		p.Metrics().Has(`consentdesk_problem{problem="` + name + `"} 0`)
	}
	portaltest.Equal(t, "ERROR lines", strings.Count(p.Log(), `"level":"ERROR"`), 3)
}

func TestFailuresAreAProblemOnceTheySpanFiveMinutes(t *testing.T) {
	t.Parallel()
	p := start(t)
	p.Attestr.Fail(samples.Active, attestrtest.Fault{Code: 5001})
	p.agent.Get(active).Is(http.StatusBadGateway)
	p.Advance(6 * time.Minute)
	p.reportsNothing()
	p.agent.Get(active).Is(http.StatusBadGateway)
	p.reports("attestr_down")
	p.agent.Get("/consents/" + samples.AtNight).Is(http.StatusOK)
	p.reportsNothing()
}

func TestAWrongIDIsNoProblem(t *testing.T) {
	t.Parallel()
	p := start(t)
	for _, fault := range []attestrtest.Fault{{Code: 4001}, {Code: 4002}, {Status: http.StatusNotFound}} {
		p.Attestr.Fail("", fault)
		p.agent.Get(active).IsRefused()
		p.Advance(6 * time.Minute)
		p.agent.Get(active).IsRefused()
		p.reportsNothing()
	}
}

func TestThreeFailedDeliveriesAreAProblemThatOutlastsARestart(t *testing.T) {
	t.Parallel()
	receiver := portaltest.NewReceiver(t, http.StatusInternalServerError)
	p := start(t, receiver.Settings...)
	for range 3 {
		p.admin.Post("/deliveries/test").Is(http.StatusOK)
	}
	p.reports("webhook_failing")
	p.Stop()
	warnings := strings.Count(p.Log(), `"level":"WARN","msg":"a webhook delivery failed"`)
	portaltest.Equal(t, "WARN lines", warnings, p.Number("SELECT sum(attempts) FROM deliveries"))

	p.Exec("UPDATE deliveries SET next_at = next_at + 3600000")
	p.Start("serve")
	p.await("webhook_failing")
	receiver.Answer(http.StatusOK)
	p.SignIn("admin").Post("/deliveries/test").Is(http.StatusOK)
	p.await("ok")
}

func TestAStoppedWebhookIsAProblem(t *testing.T) {
	t.Parallel()
	receiver := portaltest.NewReceiver(t, http.StatusGone)
	p := start(t, receiver.Settings...)
	p.admin.Post("/deliveries/test").Is(http.StatusOK)
	p.reports("webhook_stopped")
	receiver.Answer(http.StatusOK)
	p.admin.Post("/deliveries/test").Is(http.StatusOK)
	p.await("ok")
}

func TestTheAuditLogsProblemsEndWithTheirCauses(t *testing.T) {
	t.Parallel()
	p := start(t)
	p.Exec(`CREATE TRIGGER full BEFORE INSERT ON audit_log BEGIN SELECT RAISE(ROLLBACK, 'disk full'); END`)
	p.reports("audit_unwritable")
	p.Exec(`DROP TRIGGER full`)
	p.reportsNothing()

	p.Exec(`UPDATE audit_log SET at = at + 1 WHERE id = 2`)
	p.Advance(time.Hour)
	p.reports("audit_broken")
	p.admin.Get("/status").Says("entry 2 was edited")
	p.Exec(`UPDATE audit_log SET at = at - 1 WHERE id = 2`)
	p.Advance(time.Minute)
	p.await("ok")
}

func TestADoubtedClockIsAProblem(t *testing.T) {
	t.Parallel()
	p := start(t)
	p.Misset(2 * time.Hour)
	p.agent.Get(active).Is(http.StatusOK)
	p.reports("clock")
	p.Misset(-2 * time.Hour)
	p.await("ok")
}

func TestStatusWarnsOfAnAuditLogKeptForUnderAYear(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t, "CONSENTDESK_KEEP_AUDIT_DAYS=364")
	p.SignIn("admin").Get("/status").Says("kept for only 364 days")
	p.Visitor().Get("/statusz").Is(http.StatusOK)
	p.Restart("CONSENTDESK_KEEP_AUDIT_DAYS=365")
	p.SignIn("admin").Get("/status").Lacks("kept for only")
}

// Package monitor tells admins how the portal is doing: Prometheus metrics for
// machines, and a status for people. Neither holds an ID or a personal value.
package monitor

import (
	"math"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/consentdesk/consentdesk/attestr"
	"github.com/consentdesk/consentdesk/internal/request"
)

// Metrics counts and times the portal's work.
type Metrics struct {
	registry *prometheus.Registry
	requests *prometheus.HistogramVec
	calls    *prometheus.HistogramVec
	audit    *prometheus.HistogramVec
	answers  *prometheus.CounterVec
}

// NewMetrics returns metrics with a registry of their own.
func NewMetrics() *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	with := promauto.With(registry)
	timing := func(name, help string, labels ...string) *prometheus.HistogramVec {
		buckets := prometheus.ExponentialBuckets(0.001, 3, 10)
		return with.NewHistogramVec(prometheus.HistogramOpts{Namespace: "consentdesk", Name: name, Help: help, Buckets: buckets}, labels)
	}
	m := &Metrics{
		registry: registry,
		requests: timing("http_request_duration_seconds", "Requests to the portal.", "route", "status"),
		calls:    timing("attestr_call_duration_seconds", "Requests to Attestr, each retry counted.", "outcome", "code"),
		audit:    timing("audit_write_duration_seconds", "Audit entries, until they were on disk.", "written"),
		answers: with.NewCounterVec(prometheus.CounterOpts{
			Namespace: "consentdesk", Name: "answers_total", Help: "Answers given to people: reused, fetched, or a stored copy.",
		}, []string{"source"}),
	}

	// An alert on a rise needs the series to be there before the first failure.
	m.audit.WithLabelValues("true")
	m.audit.WithLabelValues("false")
	return m
}

// Flag adds a metric that is 1 while something holds, and 0 while it does not.
func (m *Metrics) Flag(name, help string, holds func() bool) {
	m.addFlag(prometheus.GaugeOpts{Namespace: "consentdesk", Name: name, Help: help}, holds)
}

func (m *Metrics) addFlag(opts prometheus.GaugeOpts, holds func() bool) {
	promauto.With(m.registry).NewGaugeFunc(opts, func() float64 {
		if holds() {
			return 1
		}
		return 0
	})
}

// Problems adds a series for each known problem, which is 1 while that problem holds.
func (m *Metrics) Problems(problems *Problems) {
	for _, known := range knownProblems {
		opts := prometheus.GaugeOpts{
			Namespace: "consentdesk", Name: "problem", Help: "Whether Status lists this problem.",
			ConstLabels: prometheus.Labels{"problem": known.Name},
		}
		m.addFlag(opts, func() bool { return slices.Contains(problems.Current(), known.Problem) })
	}
}

// Backlog adds the metrics of the customers' requests that wait. They are NaN if read fails.
func (m *Metrics) Backlog(read func() (request.Backlog, error)) {
	add := func(name, help string, value func(request.Backlog) float64) {
		promauto.With(m.registry).NewGaugeFunc(prometheus.GaugeOpts{Namespace: "consentdesk", Name: name, Help: help}, func() float64 {
			backlog, err := read()
			if err != nil {
				return math.NaN()
			}
			return value(backlog)
		})
	}
	add("requests_waiting", "Customers' requests that have not ended.", func(b request.Backlog) float64 { return float64(b.Waiting()) })
	add("requests_oldest_age_seconds", "How long the oldest of them has waited.",
		func(b request.Backlog) float64 { return b.MaxAge.Seconds() })
}

// Handler serves the metrics.
func (m *Metrics) Handler() http.Handler {
	return promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{})
}

// Request notes a request. route is a pattern, never a path.
func (m *Metrics) Request(route string, status int, took time.Duration) {
	m.requests.WithLabelValues(route, strconv.Itoa(status)).Observe(took.Seconds())
}

// Call notes a request to Attestr.
func (m *Metrics) Call(took time.Duration, failure *attestr.Error) {
	outcome, code := "ok", ""
	if failure != nil {
		outcome = string(failure.Kind)
		if failure.Code > 0 && failure.Code < 100_000 {
			code = strconv.Itoa(failure.Code)
		}
	}
	m.calls.WithLabelValues(outcome, code).Observe(took.Seconds())
}

// AuditWrite notes an attempt to write an audit entry.
func (m *Metrics) AuditWrite(took time.Duration, written bool) {
	m.audit.WithLabelValues(strconv.FormatBool(written)).Observe(took.Seconds())
}

// Answer notes where an answer came from.
func (m *Metrics) Answer(source string) { m.answers.WithLabelValues(source).Inc() }

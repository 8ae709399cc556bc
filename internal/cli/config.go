package cli

import (
	"errors"
	"fmt"
	"math"
	"net"
	"net/netip"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/request"
	"github.com/consentdesk/consentdesk/internal/webhook"
)

const maxDays = 36500

// config is the settings, checked, with the secrets and what is derived.
type config struct {
	settings
	dueDays                          request.DueDays
	token, oidcSecret, webhookSecret string
	webhookSecrets                   webhook.Secrets
	rules                            *consent.Rules
	proxies                          []*net.IPNet

	wrong []error
}

// require notes a wrong setting, so that one start reports them all.
func (c *config) require(ok bool, variable, what string) {
	if !ok {
		c.wrong = append(c.wrong, fmt.Errorf("%s %s", variable, what))
	}
}

func (s *settings) load(p *Process) (*config, error) {
	c := &config{settings: *s}
	c.token = c.secret(p, "ATTESTR_AUTH_TOKEN")
	c.oidcSecret = c.secret(p, "CONSENTDESK_OIDC_CLIENT_SECRET")
	c.webhookSecret = c.secret(p, "CONSENTDESK_WEBHOOK_SECRET")
	c.checkRanges()
	c.checkAddresses()
	c.readProxies()
	c.readRules()
	c.readDueDays()
	return c, errors.Join(c.wrong...)
}

func (c *config) secret(p *Process, variable string) string {
	value, path := strings.TrimSpace(p.Getenv(variable)), strings.TrimSpace(p.Getenv(variable+"_FILE"))
	if path == "" {
		return value
	}
	c.require(value == "", variable, "and "+variable+"_FILE are both set; keep one")
	data, err := os.ReadFile(filepath.Clean(path))
	if pathErr, ok := errors.AsType[*os.PathError](err); ok {
		err = pathErr.Err // the "path" may be the secret, set in the wrong variable
	}
	value = strings.Trim(string(data), "\ufeff \t\r\n")
	c.require(err == nil, variable+"_FILE", fmt.Sprint("cannot be read: ", err))
	c.require(err != nil || value != "", variable+"_FILE", "names an empty file")
	return value
}

func (c *config) checkRanges() {
	c.require(c.AttestrTimeout > 0, "ATTESTR_TIMEOUT", "must be more than 0s")
	c.require(c.AttestrRate > 0 && !math.IsInf(c.AttestrRate, 0), "ATTESTR_RATE", "must be a number above 0")
	c.require(c.FreshFor >= 0, "CONSENTDESK_FRESH_FOR", "cannot be negative")
	c.require(c.SessionIdle > 0, "CONSENTDESK_SESSION_IDLE", "must be more than 0s")
	c.require(c.SessionLifetime > 0, "CONSENTDESK_SESSION_LIFETIME", "must be more than 0s")
	c.require(c.KeepCopiesDays > 0 && c.KeepCopiesDays <= maxDays, "CONSENTDESK_KEEP_COPIES_DAYS", "must be from 1 to 36500")
	c.require(c.KeepAuditDays > 0 && c.KeepAuditDays <= maxDays, "CONSENTDESK_KEEP_AUDIT_DAYS", "must be from 1 to 36500")
	c.require(c.KeepLinksDays > 0 && c.KeepLinksDays <= maxDays, "CONSENTDESK_KEEP_LINKS_DAYS", "must be from 1 to 36500")
	c.require(c.APIRate > 0 && !math.IsInf(c.APIRate, 0), "CONSENTDESK_API_RATE", "must be a number above 0")
	c.require(c.WatchInterval > 0, "CONSENTDESK_WATCH_INTERVAL", "must be more than 0s")
	c.require(c.WatchDailyBudget >= 0, "CONSENTDESK_WATCH_DAILY_BUDGET", "cannot be negative")
}

func (c *config) checkAddresses() {
	c.require(isHostPort(c.Listen), "CONSENTDESK_LISTEN", "must be a host and port, such as 127.0.0.1:8080")
	metricsOK := c.MetricsListen == "" || isHostPort(c.MetricsListen)
	c.require(metricsOK, "CONSENTDESK_METRICS_LISTEN", "must be a host and port, such as 127.0.0.1:9090")
	if c.PublicURL != "" {
		c.PublicURL = strings.ToLower(strings.TrimRight(c.PublicURL, "/"))
		// Browsers leave the usual port out of an origin.
		if strings.HasPrefix(c.PublicURL, "https:") {
			c.PublicURL = strings.TrimSuffix(c.PublicURL, ":443")
		}
		u := webAddress(c.PublicURL)
		c.require(u != nil && c.PublicURL == u.Scheme+"://"+u.Host, "CONSENTDESK_PUBLIC_URL", "must be an address without a path, such as https://consents.example.com")
	}
	if c.OIDCIssuer != "" || c.OIDCClientID != "" || c.OIDCDomain != "" {
		u := webAddress(c.OIDCIssuer)
		secure := u != nil && (u.Scheme == "https" || isLoopback(u.Hostname()))
		c.require(secure, "CONSENTDESK_OIDC_ISSUER", "must be the provider's https address")
		c.require(c.OIDCClientID != "", "CONSENTDESK_OIDC_CLIENT_ID", "is needed for single sign-on")
		c.OIDCDomain = strings.TrimPrefix(c.OIDCDomain, "@")
		c.require(!strings.ContainsAny(c.OIDCDomain, "@,*/ "), "CONSENTDESK_OIDC_DOMAIN", "must be one domain, such as example.com")
	}
	c.require(c.Passwords || c.OIDCIssuer != "", "CONSENTDESK_PASSWORDS", "can only be off with CONSENTDESK_OIDC_ISSUER set, or nobody could sign in")
	if c.WebhookURL != "" {
		c.require(webAddress(c.WebhookURL) != nil, "CONSENTDESK_WEBHOOK_URL", "must be an http or https address")
		secrets, err := webhook.ParseSecrets(c.webhookSecret)
		c.require(err == nil, "CONSENTDESK_WEBHOOK_SECRET", fmt.Sprint(err))
		c.webhookSecrets = secrets
	}
}

func (c *config) readProxies() {
	for text := range strings.FieldsSeq(strings.ReplaceAll(c.TrustedProxies, ",", " ")) {
		if addr, err := netip.ParseAddr(text); err == nil {
			text = netip.PrefixFrom(addr, addr.BitLen()).String()
		}
		if _, network, err := net.ParseCIDR(text); err == nil {
			c.proxies = append(c.proxies, network)
		} else {
			wrong := fmt.Sprintf("holds %q, which is not an address or a network such as 10.0.0.0/8", text)
			c.require(text == "none", "CONSENTDESK_TRUSTED_PROXIES", wrong)
		}
	}
}

func (c *config) readRules() {
	zone, err := time.LoadLocation(c.Timezone)
	c.require(err == nil, "CONSENTDESK_TIMEZONE", fmt.Sprintf("is %q, which is not a time zone such as Asia/Kolkata", c.Timezone))
	c.rules, err = consent.Teaching{Statuses: c.StatusMeanings, Events: c.EventMeanings, Fields: c.FieldMeanings}.Rules(zone)
	if err != nil {
		c.wrong = append(c.wrong, err)
	}
}

// baseURL is the portal's address, if it listens on address.
func (c *config) baseURL(address string) *url.URL {
	if c.PublicURL != "" {
		return webAddress(c.PublicURL)
	}
	host, port, _ := net.SplitHostPort(address)
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "localhost"
	}
	return &url.URL{Scheme: "http", Host: net.JoinHostPort(host, port)}
}

func webAddress(text string) *url.URL {
	u, err := url.Parse(text)
	if err != nil || u.Hostname() == "" || u.Scheme != "http" && u.Scheme != "https" {
		return nil
	}
	return u
}

func isHostPort(address string) bool {
	_, port, splitErr := net.SplitHostPort(address)
	_, err := strconv.ParseUint(port, 10, 16)
	return splitErr == nil && err == nil
}

func isLoopback(host string) bool { return host == "localhost" || net.ParseIP(host).IsLoopback() }

func (c *config) readDueDays() {
	var err error
	c.dueDays, err = request.ParseDueDays(c.DueDays)
	c.require(err == nil, "CONSENTDESK_DUE_DAYS", fmt.Sprint("is wrong: ", err))
}

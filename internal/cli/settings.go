package cli

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

// settings are the values as the admin gave them. config holds them checked and parsed.
type settings struct {
	AttestrBaseURL string        `variable:"ATTESTR_BASE_URL" default:"https://api.attestr.com" help:"Attestr's address."`
	AttestrTimeout time.Duration `variable:"ATTESTR_TIMEOUT" default:"8s" help:"Time for a whole lookup, retries included."`
	AttestrRate    float64       `variable:"ATTESTR_RATE" default:"5" help:"Calls a second that this process allows itself."`

	Listen         string `variable:"CONSENTDESK_LISTEN" default:"127.0.0.1:8080" help:"Address to listen on."`
	DataDir        string `variable:"CONSENTDESK_DATA_DIR" default:"./data" help:"Folder for consentdesk.db and secret.key."`
	PublicURL      string `variable:"CONSENTDESK_PUBLIC_URL" placeholder:"URL" help:"The address that browsers use."`
	TrustedProxies string `variable:"CONSENTDESK_TRUSTED_PROXIES" placeholder:"NETWORKS" help:"Networks whose forwarding headers are believed."`
	MetricsListen  string `variable:"CONSENTDESK_METRICS_LISTEN" placeholder:"ADDRESS" help:"Address for Prometheus metrics. Off if unset."`

	Timezone       string        `variable:"CONSENTDESK_TIMEZONE" default:"Asia/Kolkata" help:"Zone of every time shown and day asked about."`
	FreshFor       time.Duration `variable:"CONSENTDESK_FRESH_FOR" default:"30s" help:"How long an answer is reused. 0s: always ask."`
	StatusMeanings string        `variable:"CONSENTDESK_STATUS_MEANINGS" placeholder:"WORDS" help:"Further status words, as in LIVE=active,PURGED=ended."`
	EventMeanings  string        `variable:"CONSENTDESK_EVENT_MEANINGS" placeholder:"NAMES" help:"Further event names, as in DATA_FETCHED=use,CLOSED=withdrawal."`
	FieldMeanings  string        `variable:"CONSENTDESK_FIELD_MEANINGS" placeholder:"PATHS" help:"Further fields, as in data.period.upto=till."`
	RepliesDir     string        `variable:"CONSENTDESK_REPLIES_DIR" placeholder:"FOLDER" help:"Reply wordings that replace or add to the built-in ones."`
	BusinessName   string        `variable:"CONSENTDESK_BUSINESS_NAME" placeholder:"NAME" help:"The business that statements and evidence packs name."`
	PrivacyContact string        `variable:"CONSENTDESK_PRIVACY_CONTACT" placeholder:"TEXT" help:"The data-protection contact that ends each reply."`

	Passwords       bool          `variable:"CONSENTDESK_PASSWORDS" default:"true" negatable:"" help:"Accept passwords."`
	RequireTOTP     bool          `variable:"CONSENTDESK_REQUIRE_TOTP" name:"require-totp" help:"Require a one-time code with every password."`
	SessionIdle     time.Duration `variable:"CONSENTDESK_SESSION_IDLE" default:"2h" help:"A session ends after this long without use."`
	SessionLifetime time.Duration `variable:"CONSENTDESK_SESSION_LIFETIME" default:"12h" help:"A session ends after this long in any case."`
	OIDCIssuer      string        `variable:"CONSENTDESK_OIDC_ISSUER" name:"oidc-issuer" placeholder:"URL" help:"The OpenID Connect provider."`
	OIDCClientID    string        `variable:"CONSENTDESK_OIDC_CLIENT_ID" name:"oidc-client-id" placeholder:"ID" help:"This portal's client ID there."`
	OIDCDomain      string        `variable:"CONSENTDESK_OIDC_DOMAIN" name:"oidc-domain" placeholder:"DOMAIN" help:"People of this email domain become agents."`
	OIDCTrustEmail  bool          `variable:"CONSENTDESK_OIDC_TRUST_EMAIL" name:"oidc-trust-email" help:"Take an email as verified if the provider says nothing either way."`

	KeepLinksDays  decimal `variable:"CONSENTDESK_KEEP_LINKS_DAYS" default:"730" help:"Days that what was imported or linked is kept, once unused."`
	KeepCopiesDays decimal `variable:"CONSENTDESK_KEEP_COPIES_DAYS" default:"90" help:"Days that an unused stored copy is kept."`
	KeepAuditDays  decimal `variable:"CONSENTDESK_KEEP_AUDIT_DAYS" default:"400" help:"Days that an audit entry is kept."`

	WatchInterval    time.Duration `variable:"CONSENTDESK_WATCH_INTERVAL" default:"6h" help:"How often a watched consent is checked."`
	WatchDailyBudget decimal       `variable:"CONSENTDESK_WATCH_DAILY_BUDGET" default:"1000" help:"Most lookups a day for watching."`
	WebhookURL       string        `variable:"CONSENTDESK_WEBHOOK_URL" placeholder:"URL" help:"Where changes are announced."`
	AllowWithdrawal  bool          `variable:"CONSENTDESK_ALLOW_WITHDRAWAL" help:"Let supervisors withdraw a consent."`
	DueDays          string        `variable:"CONSENTDESK_DUE_DAYS" placeholder:"DAYS" help:"Days after its receipt by which each kind of request is due, as in withdraw=1,complaint=30. Unless set, 3 to withdraw and 90 for the rest."`
	APIRate          float64       `variable:"CONSENTDESK_API_RATE" name:"api-rate" default:"50" help:"Requests a second for each API key."`
}

// decimal is a whole number in which a leading zero does not mean octal.
type decimal int

// UnmarshalText is for kong.
func (d *decimal) UnmarshalText(text []byte) error {
	n, err := strconv.ParseInt(strings.ReplaceAll(string(text), "_", ""), 10, 0)
	if err != nil { // it may still say what it is, as 0x190 does
		n, err = strconv.ParseInt(string(text), 0, 0)
	}
	if err != nil {
		return fmt.Errorf("expected a whole number, but got %q", text)
	}
	*d = decimal(n)
	return nil
}

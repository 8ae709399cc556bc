package sso

import (
	"errors"
	"fmt"
	"net/url"
	"strings"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"
)

// Failure is why a sign-in did not succeed.
type Failure struct {
	Reason string // whole sentences, fit for a page and for a log

	quote string // the provider's own words, which can name the person: for the page alone
	cause error  // for the process's log alone
}

func (f *Failure) Error() string {
	if f.cause == nil {
		return f.Reason
	}
	return fmt.Sprintf("%s (%.300s)", f.Reason, f.cause)
}

// Outside makes it a problem.Outside.
func (*Failure) Outside() {}

// Message is what to tell the person who tried to sign in.
func (f *Failure) Message() string {
	if f.quote == "" {
		return f.Reason
	}
	return fmt.Sprintf("%s It says: “%.300s”", f.Reason, f.quote)
}

var (
	errOtherAttempt         = &Failure{Reason: "The identity provider's answer belongs to another sign-in. Try again."}
	errNoCode               = &Failure{Reason: "The identity provider sent neither a code nor an error. Tell an admin."}
	errOtherClient          = &Failure{Reason: "The identity provider's ID token was issued to another client, or for one as well. Tell an admin."}
	errNoSubject            = &Failure{Reason: "The identity provider's ID token has no subject. Tell an admin."}
	errOtherSubject         = &Failure{Reason: "The identity provider's UserInfo has another subject than its ID token. Tell an admin."}
	errOtherEmail           = &Failure{Reason: "The identity provider's UserInfo has another email than its ID token. Tell an admin."}
	errNoEmail              = &Failure{Reason: "Your identity provider sent no email for you. Ask an admin to have it send the email claim."}
	errUnverified           = &Failure{Reason: "Your identity provider has not verified your email, so it cannot be used here. Ask an admin for an invitation link."}
	errPrivateGoogle        = &Failure{Reason: "That is a private Google account, so Google does not vouch for its email. Use your work account, or ask an admin for an invitation link."}
	errVerificationUnstated = &Failure{Reason: "Your identity provider does not say whether your email is verified. " +
		"Ask an admin for an invitation link, to have it send email_verified or xms_edov, or to set CONSENTDESK_OIDC_TRUST_EMAIL."}
)

func wrongIssuer(set, named string) *Failure {
	const format = "CONSENTDESK_OIDC_ISSUER is %q, but the identity provider names its issuer as %.200q. They must be the same. Tell an admin."
	return &Failure{Reason: fmt.Sprintf(format, set, named)}
}

func unreachable(err error) *Failure {
	return &Failure{Reason: "The identity provider cannot be reached. Try again, or tell an admin.", cause: err}
}

func isUnreachable(err error) bool {
	_, ok := errors.AsType[*url.Error](err)
	return ok
}

func discoveryFailed(issuer string, err error) *Failure {
	if isUnreachable(err) {
		return unreachable(err)
	}
	const format = "CONSENTDESK_OIDC_ISSUER is %q, which gave no OpenID Connect configuration. Try again, or tell an admin."
	return &Failure{Reason: fmt.Sprintf(format, issuer), cause: err}
}

func declined(code, description string) *Failure {
	reason := "The identity provider refused the sign-in" + withErrorCode(code) + "."
	if code == "unauthorized_client" {
		reason += " Ask an admin to allow this client the code flow, which Keycloak calls Standard flow."
	}
	return &Failure{Reason: reason, quote: strings.ToValidUTF8(description, "")}
}

// exchangeFailed drops the provider's description, which can quote the client secret.
func exchangeFailed(err error) *Failure {
	refused, ok := errors.AsType[*oauth2.RetrieveError](err)
	switch {
	case isUnreachable(err):
		return unreachable(err)
	case !ok:
		return &Failure{Reason: "The identity provider's tokens could not be read. Tell an admin.", cause: err}
	}
	advice := "Try again, or tell an admin."
	// Keycloak answers a wrong secret with the second of these.
	if refused.ErrorCode == "invalid_client" || refused.ErrorCode == "unauthorized_client" {
		advice = "Ask an admin to check CONSENTDESK_OIDC_CLIENT_ID and CONSENTDESK_OIDC_CLIENT_SECRET."
	}
	const format = "The identity provider gave no token: HTTP %d%s. %s"
	return &Failure{Reason: fmt.Sprintf(format, refused.Response.StatusCode, withErrorCode(refused.ErrorCode), advice)}
}

// withErrorCode is empty if the provider named no error, as on a server's own error page.
func withErrorCode(code string) string {
	if code == "" {
		return ""
	}
	return fmt.Sprintf(", with the error %.60q", code)
}

func badIDToken(err error) *Failure {
	if _, expired := errors.AsType[*oidc.TokenExpiredError](err); expired {
		return &Failure{Reason: "The identity provider's ID token has expired. Ask an admin to check the server's clock.", cause: err}
	}
	return &Failure{Reason: "The identity provider's ID token could not be verified. An admin can find why in the log.", cause: err}
}

// userInfoFailed keeps the status alone, since the rest quotes the answer's body.
func userInfoFailed(err error) *Failure {
	if isUnreachable(err) {
		return unreachable(err)
	}
	status, _, _ := strings.Cut(err.Error(), ":")
	return &Failure{
		Reason: "The identity provider's UserInfo could not be read, so your email could not be checked. Try again, or tell an admin.",
		cause:  errors.New(status),
	}
}

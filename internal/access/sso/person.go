package sso

import (
	"cmp"
	"strings"
)

// Person is who the provider says signed in. Issuer and Subject identify them;
// an email can pass to someone else.
type Person struct {
	Issuer, Subject string
	Email, Name     string
	Domain          string // of the organisation that manages the account, if any
	// Unproven says why the email cannot be relied on, and is nil if it can.
	Unproven *Failure
}

// claims are what an ID token or UserInfo says of a person.
type claims struct {
	Subject        string    `json:"sub"`
	Party          string    `json:"azp"`
	Email          string    `json:"email"`
	Name           string    `json:"name"`
	EmailVerified  assurance `json:"email_verified"`
	DomainVerified assurance `json:"xms_edov"` // Entra ID's stand-in for email_verified
	HostedDomain   string    `json:"hd"`       // Google's
}

// assurance is a claim that an email is verified. If two claims differ, the greater value wins.
type assurance int

const (
	unstated assurance = iota
	affirmed
	denied
)

// UnmarshalJSON takes strings too, and whatever is not a clear yes as a no.
func (a *assurance) UnmarshalJSON(value []byte) error {
	switch strings.ToLower(string(value)) {
	case `null`:
		*a = unstated
	case `true`, `"true"`, `1`, `"1"`:
		*a = affirmed
	default:
		*a = denied
	}
	return nil
}

func (c *claims) verified() assurance { return max(c.EmailVerified, c.DomainVerified) }

// incomplete reports whether UserInfo could still decide the matter.
func (c *claims) incomplete() bool {
	return c.verified() == unstated || c.verified() == affirmed && c.Email == ""
}

// add fills in an ID token's claims from UserInfo's.
func (c *claims) add(info claims) *Failure {
	if c.Email != "" && info.Email != "" && !strings.EqualFold(c.Email, info.Email) {
		return errOtherEmail
	}
	c.Email = cmp.Or(info.Email, c.Email)
	c.Name = cmp.Or(c.Name, info.Name)
	c.HostedDomain = cmp.Or(c.HostedDomain, info.HostedDomain)
	c.EmailVerified = max(c.EmailVerified, info.verified())
	return nil
}

func (p *Provider) personOf(c claims) Person {
	person := Person{Issuer: p.Issuer, Subject: c.Subject, Email: c.Email, Name: c.Name}
	_, person.Domain, _ = strings.Cut(c.Email, "@")
	// A private Google account can be opened with a work address, and outlasts the job.
	needsDomain := p.Issuer == googleIssuer && !strings.EqualFold(person.Domain, "gmail.com")
	if p.Issuer == googleIssuer {
		person.Domain = c.HostedDomain
	}
	switch {
	case c.verified() == denied:
		person.Unproven = errUnverified
	case c.Email == "":
		person.Unproven = errNoEmail
	case needsDomain && c.HostedDomain == "":
		person.Unproven = errPrivateGoogle
	case c.verified() == unstated && !p.TrustEmail:
		person.Unproven = errVerificationUnstated
	}
	return person
}

package auth_test

import (
	"net/http"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/oauth2-proxy/mockoidc"
	"golang.org/x/sync/errgroup"

	"github.com/consentdesk/consentdesk/db"
	"github.com/consentdesk/consentdesk/internal/access/auth"
	"github.com/consentdesk/consentdesk/internal/access/sso"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/keyring"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
)

// ssoPortal has single sign-on, and makes agents of test.example's people.
type ssoPortal struct {
	*portaltest.Portal
	provider *mockoidc.MockOIDC
}

func startWithSSO(t *testing.T, more ...string) ssoPortal {
	t.Helper()
	provider, settings := portaltest.IdentityProvider(t)
	settings = append(settings, "CONSENTDESK_OIDC_DOMAIN=test.example")
	return ssoPortal{portaltest.Start(t, append(settings, more...)...), provider}
}

func (p ssoPortal) signOn(subject, email string) (*portaltest.Client, *portaltest.Page) {
	p.provider.QueueUser(&mockoidc.MockUser{Subject: subject, Email: email, EmailVerified: true})
	c := p.Visitor()
	return c, c.Get("/login/sso")
}

func (p ssoPortal) admits(subject, email string) *portaltest.Client {
	c, page := p.signOn(subject, email)
	page.Is(http.StatusOK)
	return c
}

func (p ssoPortal) refusesAsBound(subject, email string) {
	_, page := p.signOn(subject, email)
	page.Is(http.StatusForbidden).Says("bound to another")
}

func TestIssuerAndSubjectIdentifyAPerson(t *testing.T) {
	t.Parallel()
	p := startWithSSO(t)
	p.Add("admin")
	admin := portaltest.Email("admin")
	p.admits("first", admin).Post("/account/password", "current", portaltest.Password, "password", "a new password").At("/account")
	p.refusesAsBound("second", admin)
	p.Holds(1, "audit_log WHERE outcome = 'failed' AND detail LIKE '%bound to another%'")
	p.admits("first", "renamed@test.example").Get("/operators").Is(http.StatusOK)

	p.admits("joiner", agent)
	p.admits("joiner", admin).Get("/operators").Is(http.StatusForbidden)
	p.Holds(2, "operators")

	other, settings := portaltest.IdentityProvider(t)
	p.provider = other
	p.Restart(settings...)
	p.refusesAsBound("first", admin)
}

func TestEveryKindOfResetClearsTheBinding(t *testing.T) {
	t.Parallel()
	for _, passwords := range []string{"true", "false"} {
		p := startWithSSO(t, "CONSENTDESK_PASSWORDS="+passwords)
		p.Add("admin")
		admin := p.admits("admin", portaltest.Email("admin"))
		before := p.admits("first", agent)
		for subject, reset := range map[string]func(){
			"after the page":    func() { admin.Post(admin.Get("/operators").Attr("[action$='2/reset']", "action")).Is(http.StatusOK) },
			"after the command": func() { p.Run("operator", "reset-password", agent) },
			"after a password":  func() { p.Run("operator", "reset-password", agent, "--password-stdin") },
		} {
			p.refusesAsBound(subject, agent)
			reset()
			portaltest.Equal(t, "the old session "+subject, isIn(before), false)
			before = p.admits(subject, agent)
			p.refusesAsBound("first", agent)
		}
	}
}

func TestTheSetUpLinkLastsUntilThereIsAnAdmin(t *testing.T) {
	t.Parallel()
	for _, email := range []string{agent, "another@test.example"} {
		p := startWithSSO(t)
		link := portaltest.TextOf(t, p.Printed()).Match(`/setup/\S+`)
		p.admits("1", agent)
		p.Visitor().Get(link).Is(http.StatusOK)

		printed := len(p.Printed())
		p.Restart()
		link = portaltest.TextOf(t, p.Printed()[printed:]).Match(`/setup/\S+`)
		c := p.Visitor()
		c.Post(link, "email", email, "password", portaltest.Password).At("/")
		c.Get("/operators").Is(http.StatusOK)
		p.Visitor().Get(link).Is(http.StatusNotFound)
	}
}

func TestOperatorRoleMakesTheFirstAdminAndKeepsTheLast(t *testing.T) {
	t.Parallel()
	p := startWithSSO(t)
	link := portaltest.TextOf(t, p.Printed()).Match(`/setup/\S+`)
	c := p.admits("1", agent)
	p.Refuse("operator", "role", agent, "owner").Has("supervisor")
	p.Refuse("operator", "role", "nobody@test.example", "admin").Has("no such operator")
	p.Run("operator", "role", "Agent@test.example", "admin").Has(agent, "admin")
	c.Get("/operators").Is(http.StatusOK)
	p.Visitor().Get(link).Is(http.StatusNotFound)
	p.Refuse("operator", "role", agent, "agent").Has("last admin")
}

// newService is for people whom no provider on loopback can describe.
func newService(t *testing.T, policy auth.Policy) (*auth.Service, *db.DB) {
	t.Helper()
	dir := t.TempDir()
	keys, err := keyring.Create(filepath.Join(dir, "secret.key"))
	portaltest.Must(t, err)
	database, err := db.Open(t.Context(), filepath.Join(dir, "consentdesk.db"))
	portaltest.Must(t, err)
	t.Cleanup(func() { portaltest.Must(t, database.Close()) })
	log := audit.New(database, keys, time.Now, func(time.Duration, bool) {})
	return auth.New(database, keys, log, time.Now, policy), database
}

func TestJoiningNeedsAnAccountThatTheDomainManages(t *testing.T) {
	t.Parallel()
	service, _ := newService(t, auth.Policy{AgentDomain: "test.example"})
	person := sso.Person{Issuer: "https://login.example", Subject: "1", Email: agent}
	for _, person.Domain = range []string{"", "other.example"} {
		if _, err := service.SignInVerified(t.Context(), auth.Visitor{}, person, ""); err == nil {
			t.Errorf("someone of the domain %q joined", person.Domain)
		}
	}

	person.Domain = "test.example"
	var tabs errgroup.Group
	for range 8 {
		tabs.Go(func() error {
			_, err := service.SignInVerified(t.Context(), auth.Visitor{}, person, "")
			return err
		})
	}
	portaltest.Must(t, tabs.Wait())
}

// accept follows an invitation to the provider, which does not vouch for the email.
func (p ssoPortal) accept(link, subject, email string) *portaltest.Page {
	p.provider.QueueUser(&mockoidc.MockUser{Subject: subject, Email: email})
	c := p.Visitor()
	return c.Get(c.Get(link).Attr("main a[href*=sso]", "href"))
}

func TestAnInvitationBindsSomeoneWhoseEmailIsNotVerified(t *testing.T) {
	t.Parallel()
	for _, passwords := range []string{"true", "false"} {
		p := startWithSSO(t, "CONSENTDESK_PASSWORDS="+passwords)
		p.admits("colleague", "colleague@test.example")
		link := p.Run("operator", "add", agent, "--role", "agent").Match(`/invite/\w+`)
		unverified := func() *portaltest.Page {
			p.provider.QueueUser(&mockoidc.MockUser{Subject: "1", Email: agent})
			return p.Visitor().Get("/login/sso")
		}
		unverified().Is(http.StatusForbidden).Says("invitation link")
		p.accept(link, "stranger", "stranger@test.example").Is(http.StatusForbidden).Says("someone other")
		p.accept(link, "colleague", "").Is(http.StatusForbidden).Says("someone other")
		toProvider := p.Visitor().Staying().Get("/login/sso?invitation=" + strings.TrimPrefix(link, "/invite/"))
		portaltest.TextOf(t, toProvider.Header.Get("Location")).Has("prompt=login")

		p.accept(link, "1", agent).At("/")
		p.Visitor().Get(link).Is(http.StatusNotFound)
		unverified().At("/")
		p.Run("operator", "disable", agent)
		unverified().Is(http.StatusForbidden).Says("no active account")
		portaltest.TextOf(t, p.Log()).Lacks(`"level":"ERROR"`, strings.TrimPrefix(link, "/invite/"))
	}
}

func TestOutsideTheTestPortalAPasswordIsHashedAtFullCost(t *testing.T) {
	t.Parallel()
	service, database := newService(t, auth.Policy{Passwords: true})
	_, err := service.Add(t.Context(), audit.Actor{}, auth.Newcomer{Email: agent, Role: auth.Agent, Password: portaltest.Password})
	portaltest.Must(t, err)
	row, err := database.Read(t.Context()).OperatorByEmail(agent)
	portaltest.Must(t, err)
	portaltest.TextOf(t, row.PasswordHash).Has("$argon2id$v=19$m=19456,t=2,p=1$")
	_, err = service.SignIn(t.Context(), auth.Visitor{}, agent, portaltest.Password)
	portaltest.Must(t, err)
}

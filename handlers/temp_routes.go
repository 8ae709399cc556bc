package handlers

import (
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/auth"
	"github.com/consentdesk/consentdesk/internal/demo"
	"github.com/consentdesk/consentdesk/internal/sso"
	"github.com/consentdesk/consentdesk/internal/webhook"
)

// SignIn is every way in: passwords, single sign-on and one-time links. provider is
// nil without single sign-on.
func SignIn(operators *auth.Service, provider *sso.Provider, log *audit.Log, guide *demo.Guide) Feature {
	h := signInPages{auth: operators, hasSSO: provider != nil, demo: guide}
	single := ssoPages{signIn: h, provider: provider, log: log}
	links := linkPages{signIn: h}
	return Feature{routes: []route{
		{get, "/login", anyone, h.form},
		{post, "/login", anyone, h.submit},
		{get, "/login/code", awaitingCode, h.codeForm},
		{post, "/login/code", awaitingCode, h.submitCode},
		{get, "/login/sso", anyone, single.begin},
		{get, "/login/sso/callback", anyone, single.finish},
		{post, "/logout", anySession, h.signOut},
		{get, "/setup/:token", anyone, links.setupForm},
		{post, "/setup/:token", anyone, links.setUp},
		{get, "/invite/:token", anyone, links.invitation},
		{post, "/invite/:token", anyone, links.accept},
	}}
}

// Account is an operator's own password, one-time codes and sessions.
func Account(operators *auth.Service) Feature {
	h := accountPages{auth: operators}
	return Feature{routes: []route{
		{get, "/account", agents, h.show},
		{post, "/account/password", agents, h.changePassword},
		{post, "/account/sessions/end", agents, h.endSession},
		{get, "/account/codes", addingCodes, h.offerCodes},
		{post, "/account/codes", addingCodes, h.addCodes},
		{post, "/account/codes/remove", agents, h.removeCodes},
	}}
}

// Operators lets admins invite and manage operators.
func Operators(operators *auth.Service, baseURL string) Feature {
	h := operatorPages{auth: operators, baseURL: baseURL}
	return Feature{routes: []route{
		{get, "/operators", admins, h.list},
		{post, "/operators", admins, h.invite},
		{post, "/operators/:operator/role", admins, h.setRole},
		{post, "/operators/:operator/disable", admins, h.disable},
		{post, "/operators/:operator/enable", admins, h.enable},
		{post, "/operators/:operator/reset", admins, h.reset},
		{post, "/operators/:operator/sessions/end", admins, h.endSessions},
	}}
}

// Deliveries shows admins the webhook's messages.
func Deliveries(outbox *webhook.Outbox, configured bool) Feature {
	h := deliveryPages{outbox: outbox, configured: configured}
	return Feature{routes: []route{
		{get, "/deliveries", admins, h.list},
		{post, "/deliveries/test", admins, h.test},
		{post, "/deliveries/:delivery/retry", admins, h.retry},
	}}
}

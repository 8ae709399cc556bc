package handlers

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/bulk"
	"github.com/consentdesk/consentdesk/internal/search"
)

const (
	get  = http.MethodGet
	post = http.MethodPost
)

type route struct {
	method, path string
	access       access
	handle       echo.HandlerFunc
}

// routes is the whole of the portal, and who may use each part.
func routes(o Options, jar cookies) []route {
	searches, choices := search.NewRecent(), bulk.NewChoices()
	var (
		signIn    = signInPages{auth: o.Auth, cookies: jar, hasSSO: o.SSO != nil, demo: o.Demo}
		single    = ssoPages{signIn: signIn, provider: o.SSO, log: o.Audit}
		links     = linkPages{signIn: signIn}
		account   = accountPages{auth: o.Auth, cookies: jar}
		home      = homePage{saved: o.Saved, withdrawals: o.Withdrawals, checker: o.Checker, demo: o.Demo, canWithdraw: o.AllowWithdrawal}
		find      = searchPages{index: o.Index, recent: searches, lookup: o.Lookup, saved: o.Saved, log: o.Audit, cookies: jar}
		bookmarks = savedPages{saved: o.Saved, checker: o.Checker, keys: o.Keys, cookies: jar}
		packs     = evidencePacks{lookup: o.Lookup, saved: o.Saved, log: o.Audit, keys: o.Keys}
		withdraw  = withdrawalPages{withdrawals: o.Withdrawals, lookup: o.Lookup, saved: o.Saved, log: o.Audit, cookies: jar, allowed: o.AllowWithdrawal}
		lists     = listPages{bulk: o.Bulk, choices: choices, rules: o.Rules, saved: o.Saved, log: o.Audit, cookies: jar}
		log       = auditPages{log: o.Audit, auth: o.Auth, rules: o.Rules, index: o.Index}
		operators = operatorPages{auth: o.Auth, cookies: jar, baseURL: o.BaseURL.String()}
		status    = statusPage{health: o.Health, checker: o.Checker, keys: o.Keys, version: o.Version, hasContact: o.PrivacyContact != ""}
		hooks     = deliveryPages{outbox: o.Outbox, cookies: jar, configured: o.HasWebhook}
		erase     = erasePages{retention: o.Retention, index: o.Index, cookies: jar, memories: []func(){searches.Clear, choices.Clear}}
		consents  = consentPages{
			lookup: o.Lookup, rules: o.Rules, saved: o.Saved, withdrawals: o.Withdrawals, log: o.Audit,
			contact: o.PrivacyContact, canWithdraw: o.AllowWithdrawal,
		}
	)
	return []route{
		{get, "/healthz", anyone, healthz(o.Ping)},
		{http.MethodHead, "/healthz", anyone, healthz(o.Ping)},
		{get, "/static/*", anyone, asset},

		{get, "/login", anyone, signIn.form},
		{post, "/login", anyone, signIn.submit},
		{get, "/login/code", awaitingCode, signIn.codeForm},
		{post, "/login/code", awaitingCode, signIn.submitCode},
		{get, "/login/sso", anyone, single.begin},
		{get, "/login/sso/callback", anyone, single.finish},
		{post, "/logout", anySession, signIn.signOut},
		{get, "/setup/:token", anyone, links.setupForm},
		{post, "/setup/:token", anyone, links.setUp},
		{get, "/invite/:token", anyone, links.invitation},
		{post, "/invite/:token", anyone, links.accept},

		{get, "/account", agents, account.show},
		{post, "/account/password", agents, account.changePassword},
		{post, "/account/sessions/end", agents, account.endSession},
		{get, "/account/codes", addingCodes, account.offerCodes},
		{post, "/account/codes", addingCodes, account.addCodes},
		{post, "/account/codes/remove", agents, account.removeCodes},

		{get, "/", agents, home.show},
		{get, "/help", agents, help},
		{get, "/search", agents, find.search},
		{post, "/search", agents, find.search},
		{get, "/search/:token", agents, find.results},
		{get, "/saved", agents, bookmarks.list},
		{post, "/saved", agents, bookmarks.filter},

		{get, "/consents/:id", agents, consents.show},
		{post, "/consents/:id/refresh", agents, consents.refresh},
		{get, "/consents/:id/refresh", agents, toConsent},
		{post, "/consents/:id/reveal", agents, consents.reveal},
		{get, "/consents/:id/reveal", agents, toConsent},
		{post, "/consents/:id/save", agents, bookmarks.save},
		{post, "/consents/:id/unsave", agents, bookmarks.unsave},
		{post, "/consents/:id/pass-on", agents, withdraw.passOn},
		{post, "/consents/:id/pass-on/dismiss", supervisors, withdraw.dismissRequests},
		{post, "/consents/:id/evidence", supervisors, packs.download},
		{get, "/consents/:id/withdraw", supervisors, withdraw.confirm},
		{post, "/consents/:id/withdraw", supervisors, withdraw.send},
		{post, "/consents/:id/withdraw/dismiss", supervisors, withdraw.dismiss},

		{get, "/lists", supervisors, lists.index},
		{post, "/lists", supervisors, lists.upload},
		{post, "/lists/column", supervisors, lists.choose},
		{get, "/lists/:list", supervisors, lists.show},
		{post, "/lists/:list/start", supervisors, lists.start},
		{post, "/lists/:list/cancel", supervisors, lists.cancel},
		{post, "/lists/:list/watch", supervisors, lists.watch},
		{post, "/lists/:list/delete", supervisors, lists.remove},
		{get, "/lists/:list/result.csv", supervisors, lists.downloadCSV},
		{get, "/lists/:list/result.xlsx", supervisors, lists.downloadXLSX},

		{get, "/audit", supervisors, log.show},
		{get, "/audit/export.csv", supervisors, log.export},

		{get, "/operators", admins, operators.list},
		{post, "/operators", admins, operators.invite},
		{post, "/operators/:operator/role", admins, operators.setRole},
		{post, "/operators/:operator/disable", admins, operators.disable},
		{post, "/operators/:operator/enable", admins, operators.enable},
		{post, "/operators/:operator/reset", admins, operators.reset},
		{post, "/operators/:operator/sessions/end", admins, operators.endSessions},
		{get, "/status", admins, status.show},
		{get, "/deliveries", admins, hooks.list},
		{post, "/deliveries/test", admins, hooks.test},
		{post, "/deliveries/:delivery/retry", admins, hooks.retry},
		{get, "/erase", admins, erase.form},
		{post, "/erase", admins, erase.submit},
	}
}

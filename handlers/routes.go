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
		signIn    = signInPages{o.Auth, jar, o.SSO != nil, o.Demo}
		single    = ssoPages{signIn, o.SSO, o.Audit}
		links     = linkPages{signIn}
		account   = accountPages{o.Auth, jar}
		home      = homePage{o.Saved, o.Withdrawals, o.Checker, o.Demo, o.AllowWithdrawal}
		find      = searchPages{o.Index, searches, o.Lookup, o.Saved, o.Audit, jar}
		consents  = consentPages{o.Lookup, o.Rules, o.Saved, o.Withdrawals, o.Audit, o.PrivacyContact, o.AllowWithdrawal}
		bookmarks = savedPages{o.Saved, o.Checker, o.Keys, jar}
		packs     = evidencePacks{o.Lookup, o.Saved, o.Audit, o.Keys}
		withdraw  = withdrawalPages{o.Withdrawals, o.Lookup, o.Saved, o.Audit, jar, o.AllowWithdrawal}
		lists     = listPages{o.Bulk, choices, o.Rules, o.Saved, o.Audit, jar}
		log       = auditPages{o.Audit, o.Auth, o.Rules, o.Index}
		operators = operatorPages{o.Auth, jar, o.BaseURL.String()}
		status    = statusPage{o.Health, o.Checker, o.Keys, o.Version, o.PrivacyContact != ""}
		hooks     = deliveryPages{o.Outbox, jar, o.HasWebhook}
		erase     = erasePages{o.Retention, jar, []func(){searches.Clear, choices.Clear}}
	)
	return []route{
		{get, "/healthz", anyone, healthz(o.Ping)},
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

package problem

import (
	"cmp"
	"errors"
	"net/http"

	"github.com/consentdesk/consentdesk/attestr"
)

// ErrUnrecorded marks a failure to write the audit log.
var ErrUnrecorded = errors.New("the audit log cannot be written")

// ErrOutdated marks a record that a cache gave in Attestr's place, and that is too old to
// speak for the present.
var ErrOutdated error = outdatedError{}

type outdatedError struct{}

func (outdatedError) Error() string { return "a cache on the way to Attestr gave an old answer" }

// Outside makes it an Outside.
func (outdatedError) Outside() {}

// Explanation is an error in an agent's words.
type Explanation struct {
	Status int // 4xx if the operator's input is the cause, and 5xx if not
	Title  string
	Cause  string
	Next   string
	Who    string // who can fix it

	Attestr *attestr.Error // set if the error came from a call to Attestr
}

// TheirInput reports whether the operator's input is the cause.
func (e Explanation) TheirInput() bool { return e.Status < http.StatusInternalServerError }

const codeNotFound = 4002

// IsAbsent reports whether an error is Attestr's own word that it has no such
// consent. A 404 without that code may come from anything on the way.
func IsAbsent(err error) bool {
	failure, ok := errors.AsType[*attestr.Error](err)
	return ok && failure.Code == codeNotFound
}

// IsAboutConsent reports whether Attestr refused one consent, and would answer for others.
func IsAboutConsent(err error) bool {
	failure, ok := errors.AsType[*attestr.Error](err)
	return ok && (failure.Code == codeNotFound || failure.Kind == attestr.KindInvalid)
}

const (
	you     = "You"
	admin   = "An admin of this portal"
	owner   = "The owner of your Attestr account"
	support = "Attestr's support"
	nobody  = "Nobody needs to: it passes by itself"
)

func row(status int, who, title, cause, next string) Explanation {
	return Explanation{Status: status, Title: title, Cause: cause, Next: next, Who: who}
}

// byCode is tried first. Attestr's own 401 and 403 are never passed on, since
// they would look like being signed out.
var byCode = map[int]Explanation{
	4001: byKind[attestr.KindInvalid],
	codeNotFound: row(http.StatusNotFound, you, "Consent not found",
		"Attestr has no consent with that ID.", "Check the ID: capital and small letters matter, and it may end in - or _."),
	4005: row(http.StatusServiceUnavailable, owner, "The Attestr account is low on credits",
		"Attestr will not answer until its prepaid credits are topped up.", "Ask the account's owner to add credits."),
	4016: byKind[attestr.KindUnauthorized],
	4031: row(http.StatusBadGateway, admin, "Attestr denied this portal access",
		"The portal's token is not authorised for consent records.", "Ask an admin to check the API app's permissions in Attestr's dashboard."),
	4035: row(http.StatusBadGateway, support, "The consent service is not switched on at Attestr",
		"This service has not been provisioned for your Attestr account.", "Ask an admin to have Attestr provision it."),
	4039: row(http.StatusBadGateway, admin, "Attestr does not allow this server's IP address",
		"The portal's server is not on the account's allow-list.", "Ask an admin to add the server's public IP address in Attestr's dashboard."),
	4291: row(http.StatusServiceUnavailable, nobody, "The Attestr account has hit its rate limit",
		"Your business is making too many calls to Attestr at once, across all its services.", "Wait a few seconds and try again."),
	4292: row(http.StatusServiceUnavailable, nobody, "Consent lookups have hit Attestr's rate limit",
		"Too many consents are being looked up at once.", "Wait a moment, then look this one up again."),
	4293: row(http.StatusServiceUnavailable, owner, "The Attestr account has reached its daily limit",
		"Your business has used all its calls to Attestr for these 24 hours.", "Ask the account's owner to raise the account's limit, or try tomorrow."),
	4294: row(http.StatusServiceUnavailable, owner, "Consent lookups have reached Attestr's daily limit",
		"All the consent lookups allowed in 24 hours have been used.", "Ask the account's owner to raise this service's limit, or try tomorrow."),
	5001: row(http.StatusBadGateway, support, "Attestr could not process the request",
		"Something failed inside Attestr.", "Try again in a minute. If it keeps failing, send the details below to Attestr."),
	40051: row(http.StatusBadGateway, admin, "Attestr no longer supports this API version",
		"The portal uses version 3 of Attestr's API, and Attestr refused it.", "Ask an admin to upgrade the portal."),
}

var byKind = map[attestr.Kind]Explanation{
	attestr.KindInvalid: row(http.StatusBadRequest, you, "Attestr does not accept that as a consent ID",
		"The ID is malformed, so it was probably mistyped or cut short.", "Copy the whole ID again. It usually has 18 characters and starts with CX."),
	attestr.KindNotFound: row(http.StatusNotFound, "You, or else an admin of this portal", "Consent not found, or Attestr not reached",
		"The answer was a plain 404, without Attestr's own code. Either there is no consent with that ID, "+
			"or the portal's address for Attestr is wrong or a gateway answered in its place.",
		"Check the ID. If it is right, or other consents fail too, ask an admin to check ATTESTR_BASE_URL and any proxy."),
	attestr.KindUnauthorized: row(http.StatusBadGateway, admin, "Attestr rejected this portal's token",
		"The portal's own token was not accepted. This says nothing about the consent, or about your own account.",
		"Ask an admin to set a valid ATTESTR_AUTH_TOKEN."),
	attestr.KindForbidden: row(http.StatusBadGateway, admin, "Attestr refused access",
		"Attestr, or a gateway in front of it, refused the portal without a known reason.", "Send the details below to an admin."),
	attestr.KindRateLimited: row(http.StatusServiceUnavailable, nobody, "Attestr is limiting calls",
		"Attestr asked the portal to slow down.", "Wait a few seconds, then try once more."),
	attestr.KindRejected: row(http.StatusBadGateway, admin, "Attestr gave an unexpected error",
		"Attestr refused the request with an error that this portal has no advice for.", "Read Attestr's message below, and pass it to an admin."),
	attestr.KindServer: row(http.StatusBadGateway, support, "Attestr is having trouble",
		"Attestr, or a gateway in front of it, answered with an unexpected error.", "Try again in a minute. If it lasts, pass the details below to an admin."),
	attestr.KindTimeout: row(http.StatusGatewayTimeout, support, "Attestr took too long to answer",
		"The lookup timed out before an answer came.", "Try again shortly. If it lasts, tell an admin."),
	attestr.KindUnreachable: row(http.StatusBadGateway, admin, "The portal could not connect to Attestr",
		"The connection could not be made, or it broke.", "Try again. If it lasts, ask an admin to check the server's network and proxy."),
	attestr.KindUnreadable: row(http.StatusBadGateway, admin, "Attestr's answer could not be read",
		"What came back was empty, cut off, past one of the portal's limits on size, or not the consent that was asked for. The technical details say which.", "Try again. If it lasts, ask an admin to run the check command."),
	attestr.KindThrottled: row(http.StatusServiceUnavailable, admin, "The portal is making too many lookups",
		"It keeps to its own rate limit, and the queue was too long.", "Try again in a few seconds. If it happens often, ask an admin to raise ATTESTR_RATE."),
}

var byStatus = map[int]Explanation{
	http.StatusBadRequest: row(0, you, "That cannot be used",
		"The request could not be read.", "Go back, correct it and try again."),
	http.StatusForbidden: row(0, admin, "This is not allowed",
		"Your role does not allow it.", "If you think that it should work, ask an admin."),
	http.StatusNotFound: row(0, you, "Page not found",
		"There is nothing at this address.", "Check the address, or start again from the search box."),
	http.StatusMethodNotAllowed: row(0, you, "This address cannot be opened directly",
		"It belongs to a button on another page.", "Go back and use the button."),
	http.StatusRequestTimeout: row(0, you, "The upload stalled",
		"Nothing arrived for two minutes, so none of it was kept.", "Check your connection, then send it again."),
	http.StatusConflict: row(0, you, "That cannot be done now",
		"", "Go back and reload the page to see how things stand."),
	http.StatusRequestEntityTooLarge: row(0, you, "That is too large",
		"", "Go back and send less at a time."),
	http.StatusServiceUnavailable: row(0, nobody, "The portal is busy",
		"", "Wait half a minute, then send it again."),
}

// Explain has words for any error. It never repeats an unknown error's text.
func Explain(err error) Explanation {
	if failure, ok := errors.AsType[*attestr.Error](err); ok {
		e, known := byCode[failure.Code]
		if !known {
			e = byKind[failure.Kind]
		}
		e.Attestr = failure
		return e
	}
	if refusal := AsRefusal(err); refusal != nil {
		e, known := byStatus[refusal.Status]
		if !known {
			e = byStatus[http.StatusBadRequest]
		}
		e.Status = refusal.Status
		e.Title, e.Cause, e.Next = cmp.Or(refusal.title, e.Title), cmp.Or(refusal.Text, e.Cause), cmp.Or(refusal.next, e.Next)
		return e
	}
	if errors.Is(err, ErrOutdated) {
		return row(http.StatusBadGateway, admin, "A cache gave an old answer in Attestr's place",
			"A proxy or gateway repeated an earlier answer, although the portal asked it not to.",
			"Ask an admin to switch off caching between the portal and Attestr.")
	}
	if errors.Is(err, ErrUnrecorded) {
		return row(http.StatusServiceUnavailable, admin, "The audit log cannot be written",
			"Nothing is shown or changed unless it is recorded first, and the portal's database is not taking writes.",
			"Ask an admin to check the server's disk and log.")
	}
	return row(http.StatusInternalServerError, admin, "Something went wrong in the portal",
		"The fault is in the portal or its database.", "Try again. If it lasts, give an admin the details below.")
}

// CalledMalformed reports whether Attestr refused the request as malformed.
func (e Explanation) CalledMalformed() bool {
	return e.Attestr != nil && e.Attestr.Kind == attestr.KindInvalid
}

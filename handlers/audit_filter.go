package handlers

import (
	"cmp"
	"errors"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/access/apikey"
	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/request"
	"github.com/consentdesk/consentdesk/views"
)

var errNotOneConsent = problem.Invalid("The log is filtered by one consent: give its ID, its number or its reference. " +
	"If you have a customer ID, a phone or an email, find the customer with the search box first.")

// severalConsentsError refuses a request's reference that covers more than one consent.
// The page offers each of them.
type severalConsentsError struct{ ids []string }

func (e severalConsentsError) Error() string {
	return "That request covers " + views.Count(len(e.ids), "consent") + ". Choose the one whose entries you want."
}

func (e severalConsentsError) Unwrap() error { return problem.Invalid(e.Error()) }

// readFilter also returns the filter as a tidy query, for links.
func (h auditPages) readFilter(c echo.Context) (f audit.Filter, query url.Values, err error) {
	// Every field is read, so that the form comes back with those that were right.
	f, wrongOperator := h.readActor(c)
	consentID, wrongConsent := h.readConsent(c)
	first, wrongFirst := h.readDay(c, "from")
	last, wrongLast := h.readDay(c, "to")
	action, wrongAction := readAction(c)
	if !last.IsZero() && last.Before(first) {
		wrongLast = problem.Invalid("The “to” date lies before the “from” date.")
	}
	f.ConsentID, f.From, f.Action = consentID, first, action
	if !last.IsZero() {
		f.Until = last.AddDate(0, 0, 1)
	}

	query = url.Values{}
	set := func(name, value string, present bool) {
		if present {
			query.Set(name, value)
		}
	}
	set("operator", strconv.FormatInt(f.OperatorID, 10), f.OperatorID != 0)
	set("operator", views.KeyActorPrefix+f.KeyName, f.KeyName != "")
	set("consent", f.ConsentID, f.ConsentID != "")
	set("action", f.Action, f.Action != "")
	set("from", f.From.Format(time.DateOnly), !f.From.IsZero())
	set("to", last.Format(time.DateOnly), !last.IsZero())
	return f, query, errors.Join(wrongOperator, wrongConsent, wrongFirst, wrongLast, wrongAction)
}

func readAction(c echo.Context) (string, error) {
	action := field(c, "action")
	if action != "" && !slices.Contains(audit.Actions, audit.Action(action)) {
		return "", problem.Invalid("There is no such action. Choose one from the list.")
	}
	return action, nil
}

// readActor takes an operator's ID or email, or an API key's name after its prefix.
func (h auditPages) readActor(c echo.Context) (audit.Filter, error) {
	text := field(c, "operator")
	if id := number(c, "operator"); id > 0 || text == "" {
		return audit.Filter{OperatorID: int64(id)}, nil
	}
	name, isKey := strings.CutPrefix(text, views.KeyActorPrefix)
	if !isKey {
		found, err := h.Operators.Find(ctxOf(c), text)
		return audit.Filter{OperatorID: found.ID}, err
	}
	keys, err := h.Keys.All(ctxOf(c))
	if err != nil {
		return audit.Filter{}, err
	}
	if !slices.ContainsFunc(keys, func(k apikey.Key) bool { return k.Name == name }) {
		return audit.Filter{}, problem.Invalid("There is no API key with that name. Choose one from the list.")
	}
	return audit.Filter{KeyName: name}, nil
}

// readConsent returns one consent's ID, or refuses the text. An empty page would
// wrongly suggest that nobody had looked.
func (h auditPages) readConsent(c echo.Context) (string, error) {
	text := field(c, "consent")
	if text == "" {
		return "", nil
	}
	query := pasted.ReadQuery(text)
	if reference := request.FindReference(text); reference != "" && len(query.IDs) == 0 {
		return h.consentOfRequest(c, reference)
	}
	found, err := h.Index.Find(ctxOf(c), query)
	switch {
	case err != nil:
		return "", err
	case found.Single():
		return found.IDs[0], nil
	case query.Word == "":
		return "", errNotOneConsent
	}

	// An ID of an unusual shape counts if the log has an entry under it.
	entries, err := h.Log.Page(ctxOf(c), audit.Filter{ConsentID: query.Word, Limit: 1})
	if len(entries) == 0 {
		return "", cmp.Or(err, errNotOneConsent)
	}
	return query.Word, nil
}

func (h auditPages) consentOfRequest(c echo.Context, reference string) (string, error) {
	ids, err := h.ConsentsOfRequest(ctxOf(c), reference)
	switch {
	case err != nil:
		return "", err
	case len(ids) == 0:
		return "", problem.Invalid("That request names no consent, so the log cannot be filtered by it.")
	case len(ids) > 1:
		return "", severalConsentsError{ids}
	}
	return ids[0], nil
}

func (h auditPages) readDay(c echo.Context, name string) (time.Time, error) {
	day, err := h.Rules.ParseDay(field(c, name))
	if err != nil && field(c, name) != "" {
		return day, problem.Invalid("The “" + name + "” date cannot be read. Write it as year-month-day, such as 2026-03-04.")
	}
	return day, nil
}

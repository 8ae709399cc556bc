package handlers

import (
	"cmp"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/auth"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/lookup"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/saved"
	"github.com/consentdesk/consentdesk/internal/withdrawal"
	"github.com/consentdesk/consentdesk/views"
)

type consentPages struct {
	lookup      *lookup.Service
	rules       *consent.Rules
	saved       *saved.Service
	withdrawals *withdrawal.Service
	log         *audit.Log
	contact     string
	canWithdraw bool
}

// show renders one consent with its verdict and timeline.
func (h consentPages) show(c echo.Context) error {
	id := c.Param("id")
	// A link in a ticket often takes a full stop or a space with it.
	if ids := consent.FindIDs(id); len(ids) == 1 && !consent.Askable(id) {
		return redirect(c, views.ConsentPath(ids[0]))
	}
	found, err := h.lookup.Get(ctxOf(c), id)
	return h.present(c, audit.Event{Action: audit.View}, found, err)
}

func (h consentPages) refresh(c echo.Context) error {
	id := c.Param("id")
	found, err := h.lookup.Refresh(ctxOf(c), id)
	// A redirect is tidier, but not at the price of a second lookup.
	if err != nil || !h.lookup.Holds(id) {
		return h.present(c, audit.Event{Action: audit.View}, found, err)
	}
	return redirect(c, views.ConsentDayPath(id, field(c, "on")))
}

// reveal answers the post itself, so that no address shows the values again.
func (h consentPages) reveal(c echo.Context) error {
	event := audit.Event{Action: audit.Reveal, Reason: field(c, "reason")}
	if err := audit.CheckReason(event.Reason); err != nil {
		return err
	}
	found, err := h.lookup.Get(ctxOf(c), c.Param("id"))
	return h.present(c, event, found, err)
}

func (h consentPages) present(c echo.Context, event audit.Event, found lookup.Found, err error) error {
	if err != nil {
		return recordFailure(c, h.log, h.lookup, event, found, err)
	}
	ctx, id := ctxOf(c), found.Record.ID
	page := &views.Consent{Found: found, Shown: found.Record, Contact: h.contact, CanWithdraw: h.canWithdraw, On: field(c, "on")}
	page.Unfolded = field(c, "events") == "all"
	look := saved.Look{By: actor(c), Event: event, Found: found, WithVisitors: operator(c).Role.AtLeast(auth.Supervisor)}
	if page.Visit, err = h.saved.Visit(ctx, look); err != nil {
		return err
	}
	stateOf(c).err = found.Outage

	if event.Action == audit.Reveal {
		page.Revealed, page.Unfolded = true, true
		if page.Shown, err = h.rules.Reveal(found.Raw); err != nil {
			return err
		}
	}
	if page.Visit.Asked {
		if page.Requests, err = h.withdrawals.RequestsFor(ctx, id); err != nil {
			return err
		}
	}
	status := http.StatusOK
	if page.On != "" {
		if page.Day, err = h.rules.ParseDay(page.On); err != nil {
			status = http.StatusBadRequest
		}
	}
	return renderAs(c, status, views.ConsentPage(page))
}

// recordFailure logs a lookup that gave nothing to show, and returns the error.
func recordFailure(c echo.Context, log *audit.Log, lookups *lookup.Service, event audit.Event, found lookup.Found, cause error) error {
	id := c.Param("id")
	if lookup.CheckID(id) != nil {
		return cause // whatever stands in place of an ID may be personal
	}
	stateOf(c).pending = withdrawal.Pending(found.Withdrawal)
	event.ConsentID, event.Outcome = id, audit.Outcome(cause)
	if !consent.IsID(id) && problem.Explain(cause).Status < http.StatusInternalServerError {
		event.ConsentID, event.Detail = "", "a word that Attestr does not know" // it may be personal
	}
	if event.Reason != "" {
		event.Reason = lookups.MaskText(ctxOf(c), id, event.Reason)
	}
	return cmp.Or(log.Record(ctxOf(c), actor(c), event), cause)
}

package handlers

import (
	"context"
	"errors"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/consent/pasted"
	"github.com/consentdesk/consentdesk/internal/desk"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/views"
)

// statusClientGone is for the log, as nginx has it. Nobody receives it.
const statusClientGone = 499

// handleError renders every error.
func (s site) handleError(err error, c echo.Context) {
	st := stateOf(c)
	if errors.Is(err, context.Canceled) && ctxOf(c).Err() != nil {
		c.Response().Status = statusClientGone
		return
	}
	if c.Response().Committed {
		st.err, st.abort = err, true // a cut-off file must not pass for a whole one
		return
	}
	if routing, ok := errors.AsType[*echo.HTTPError](err); ok {
		err = &problem.Refusal{Status: routing.Code}
	}
	page := views.Failure{Explanation: problem.Explain(err), RequestID: st.id}
	if failure, ok := errors.AsType[*desk.Failure](err); ok {
		page.Progress, page.Last = failure.Progress, failure.Known
	}
	if page.Status >= http.StatusInternalServerError {
		st.err = err
	}
	page.Explanation = explainKnown(page.Explanation, page.Last)
	if sent, ok := errors.AsType[afterSending](err); ok {
		page.Explanation = sent.explain()
	}
	if id := c.Param("id"); pasted.Askable(id) {
		page.ConsentID = id
	}
	if page.Status != http.StatusForbidden {
		page.Typed = typedText(c, writtenFields)
	}
	if err := renderAs(c, page.Status, views.ErrorPage(page)); err != nil {
		st.err = errors.Join(st.err, err)
		c.Response().WriteHeader(http.StatusInternalServerError)
	}
}

// explainKnown corrects the advice to check an ID, if the portal already knows that ID.
func explainKnown(e problem.Explanation, known directory.Entry) problem.Explanation {
	switch {
	case e.Attestr == nil || !known.Known():
	case e.CalledMalformed():
		e.Title = "Attestr refused to look up this consent"
		e.Cause = "Attestr called the request malformed, but this ID is in the portal’s directory, so you have it right."
		e.Next, e.Who = "Try again. If it lasts, send the technical details below to an admin.", "An admin of this portal, with Attestr's support"
	case known.State == directory.Gone && known.Last.Answer != "":
		e.Next, e.Who = "The ID is right, so ask a supervisor what became of it.", "Attestr's support"
	}
	return e
}

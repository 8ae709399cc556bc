package handlers

import (
	"fmt"

	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/audit"
	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/lookup"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/internal/saved"
	"github.com/consentdesk/consentdesk/internal/search"
	"github.com/consentdesk/consentdesk/views"
)

type searchPages struct {
	index   search.Index
	recent  *search.Recent
	lookup  *lookup.Service
	saved   *saved.Service
	log     *audit.Log
	cookies cookies
}

// search redirects, so that no address holds the text and Back needs no new post.
func (h searchPages) search(c echo.Context) error {
	text := field(c, "q")
	if text == "" {
		return redirect(c, "/")
	}
	if err := problem.CheckLength("search text", text, search.MaxText); err != nil {
		stateOf(c).frame.Query = consent.MaskText(text)
		return err
	}
	query := consent.ReadQuery(text)
	found, err := h.index.Find(ctxOf(c), query)
	if err != nil {
		return err
	}
	if !found.Single() {
		return redirect(c, "/search/"+h.recent.Keep(operator(c).ID, text))
	}
	id, err := h.rightCase(c, found)
	if err != nil {
		return err
	}
	if err := h.record(c, found, id); err != nil {
		return err
	}
	if found.Kind == consent.ByID && (!found.Pasted || id != query.IDs[0]) {
		return h.cookies.confirm(c, views.ConsentPath(id), "What you typed differs from this consent's ID in capital and small letters. Check that it is the right one.")
	}
	return redirect(c, views.ConsentPath(id))
}

// rightCase falls back on a known ID in another letter case, but only once
// Attestr has said that the ID as typed is none.
func (h searchPages) rightCase(c echo.Context, found search.Result) (string, error) {
	id := found.IDs[0]
	other, err := h.index.OtherCase(ctxOf(c), id)
	if other == "" {
		return id, err
	}
	if _, err := h.lookup.Get(ctxOf(c), id); problem.Explain(err).Status < 500 {
		return other, nil
	}
	return id, nil
}

func (h searchPages) results(c echo.Context) error {
	text, ok := h.recent.Text(operator(c).ID, c.Param("token"))
	if !ok {
		return problem.NotFound("These search results have expired, or are someone else's. Search again.")
	}
	query := consent.ReadQuery(text)
	found, err := h.index.Find(ctxOf(c), query)
	if err != nil {
		return err
	}
	items, err := h.saved.Describe(ctxOf(c), operator(c).ID, found.IDs)
	if err != nil {
		return err
	}
	if err := h.record(c, found, ""); err != nil {
		return err
	}
	// The text comes back only if it is safe to show, which a ticket may not be.
	page := views.Results{Result: found, Items: items}
	if len(items) == 0 {
		page.Word = query.Word
		if len(text) <= 100 && consent.MaskText(text) == text {
			stateOf(c).frame.Query = text
		}
	}
	return render(c, views.ResultsPage(page))
}

func (h searchPages) record(c echo.Context, found search.Result, id string) error {
	return h.log.Record(ctxOf(c), actor(c), audit.Event{Action: audit.Search, ConsentID: id, Detail: fmt.Sprintf("by %s, %d found", found.Kind, len(found.IDs))})
}

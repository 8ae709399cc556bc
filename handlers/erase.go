package handlers

import (
	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/consent"
	"github.com/consentdesk/consentdesk/internal/retention"
	"github.com/consentdesk/consentdesk/internal/search"
	"github.com/consentdesk/consentdesk/views"
)

// erasePages stand apart from the detail view, so that they work for a consent
// that Attestr no longer has.
type erasePages struct {
	retention *retention.Service
	index     search.Index
	cookies   cookies
	memories  []func() // emptied too, since they may mention the consent
}

func (h erasePages) form(c echo.Context) error {
	return render(c, views.ErasePage(field(c, "consent"), "", ""))
}

func (h erasePages) submit(c echo.Context) error {
	id, reason := field(c, "consent"), field(c, "reason")
	query := consent.ReadQuery(id)
	found, err := h.index.Find(ctxOf(c), query)
	if err != nil {
		return err
	}
	// An ID is taken exactly as typed. A number or reference stands for its consent.
	if len(query.IDs) == 1 {
		id = query.IDs[0]
	} else if found.Single() && found.Kind == consent.ByReference {
		id = found.IDs[0]
	}
	if err := h.retention.Erase(ctxOf(c), actor(c), id, reason); err != nil {
		return retry(c, err, func(wrong string) templ.Component { return views.ErasePage(id, reason, wrong) })
	}
	for _, empty := range h.memories {
		empty()
	}
	// Not to the consent, which would fetch and store it again.
	return h.cookies.confirm(c, "/", "What this portal stored about "+id+" is erased.")
}

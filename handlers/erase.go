package handlers

import (
	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/desk"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/erasure"
	"github.com/consentdesk/consentdesk/internal/files/importer"
	"github.com/consentdesk/consentdesk/views"
)

// afterErasing is not the consent's page, which would fetch and store it again.
const afterErasing = "/"

// erasePages stand apart from the detail view, so that they work for a consent
// that Attestr no longer has.
type erasePages struct {
	desk     *desk.Desk
	erasures *erasure.Service
	imports  *importer.Service
}

// Erase deletes what is stored about one consent, or about one customer.
func Erase(d *desk.Desk, erasures *erasure.Service, imports *importer.Service) Feature {
	h := erasePages{desk: d, erasures: erasures, imports: imports}
	return Feature{routes: []route{
		{get, "/erase", admins, h.form},
		{post, "/erase", admins, h.eraseOne},
		{get, customerRoute + "/erase", admins, h.confirmCustomer},
		{post, customerRoute + "/erase", admins, h.eraseCustomer},
		{get, "/search/:token/erase", admins, h.confirmResults},
		{post, "/search/:token/erase", admins, h.eraseResults},
	}}
}

func (h erasePages) form(c echo.Context) error {
	entry, err := h.desk.Entry(ctxOf(c), field(c, "consent"))
	if err != nil {
		return err
	}
	return render(c, views.ErasePage(entry.ID, "", "", entry))
}

func (h erasePages) eraseOne(c echo.Context) error {
	id, err := h.desk.NamedConsent(ctxOf(c), field(c, "consent"))
	if err != nil {
		return err
	}
	err = h.erase(c, desk.Selection{IDs: []string{id}})
	return retry(c, err, func(wrong string) templ.Component {
		return views.ErasePage(id, field(c, "reason"), wrong, directory.Entry{})
	})
}

func (h erasePages) confirmCustomer(c echo.Context) error {
	erasable, err := h.desk.ErasableOfCustomer(ctxOf(c), consentQuery(c))
	if err != nil {
		return err
	}
	return h.showConfirmation(c, erasable, views.CustomerPath(c.Param("id")))
}

func (h erasePages) eraseCustomer(c echo.Context) error {
	chosen, err := h.desk.SelectOfCustomer(ctxOf(c), consentQuery(c), ticked(c))
	if err != nil {
		return err
	}
	return h.erase(c, chosen)
}

func (h erasePages) confirmResults(c echo.Context) error {
	erasable, err := h.desk.ErasableOfResults(ctxOf(c), actor(c), c.Param("token"))
	if err != nil {
		return err
	}
	return h.showConfirmation(c, erasable, views.ResultsPath(c.Param("token")))
}

func (h erasePages) eraseResults(c echo.Context) error {
	chosen, err := h.desk.SelectOfResults(actor(c), c.Param("token"), ticked(c))
	if err != nil {
		return err
	}
	return h.erase(c, chosen)
}

func (h erasePages) showConfirmation(c echo.Context, erasable desk.Erasable, path string) error {
	gap, err := h.imports.Gap(ctxOf(c))
	if err != nil {
		return err
	}
	return render(c, views.EraseSeveralPage(erasable, path, gap))
}

func (h erasePages) erase(c echo.Context, chosen desk.Selection) error {
	done, err := h.erasures.Erase(ctxOf(c), actor(c), chosen, field(c, "reason"))
	if err != nil {
		return err
	}

	what := views.Count(done.Consents, "consent")
	news := "What this portal stored about " + what + " is erased."
	if done.Lingers {
		news = "What this portal stored about " + what + " is deleted, but not yet wiped from the disk: " +
			"a backup or another reader is holding the database's log. The portal finishes in the background, and Status shows it until then."
	}
	if done.Gap != importer.NoGap {
		news += " " + views.EraseAgain(done.Gap)
	}
	return redirectWithFlash(c, afterErasing, news)
}

package handlers

import (
	"errors"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/desk"
	"github.com/consentdesk/consentdesk/internal/files/importer"
	"github.com/consentdesk/consentdesk/internal/ops/retention"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/views"
)

// afterErasing is not the consent's page, which would fetch and store it again.
const afterErasing = "/"

var errNotYetImported = problem.NotFound("Nothing is stored about that consent so far, but an unfinished import may yet bring it. " +
	"Check the ID, and erase it again when the import has ended.")

// erasePages stand apart from the detail view, so that they work for a consent
// that Attestr no longer has.
type erasePages struct {
	desk      *desk.Desk
	retention *retention.Service
	imports   *importer.Service
	uploaders []Feature
}

// Erase deletes what is stored about one consent, or about one customer. It also drops
// the files that uploaders hold, since any of them may name the customer.
func Erase(d *desk.Desk, r *retention.Service, imports *importer.Service, uploaders ...Feature) Feature {
	h := erasePages{desk: d, retention: r, imports: imports, uploaders: uploaders}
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
	return render(c, views.ErasePage(field(c, "consent"), "", ""))
}

func (h erasePages) eraseOne(c echo.Context) error {
	id, err := h.desk.NamedConsent(ctxOf(c), field(c, "consent"))
	if err != nil {
		return err
	}
	err = h.erase(c, []string{id})
	return retry(c, err, func(wrong string) templ.Component { return views.ErasePage(id, field(c, "reason"), wrong) })
}

func (h erasePages) confirmCustomer(c echo.Context) error {
	erasable, err := h.desk.ErasableOfCustomer(ctxOf(c), consentQuery(c))
	if err != nil {
		return err
	}
	return h.showConfirmation(c, erasable, views.CustomerPath(c.Param("id")))
}

func (h erasePages) eraseCustomer(c echo.Context) error {
	ids, err := h.desk.ChosenOfCustomer(ctxOf(c), consentQuery(c), ticked(c))
	if err != nil {
		return err
	}
	return h.erase(c, ids)
}

func (h erasePages) confirmResults(c echo.Context) error {
	erasable, err := h.desk.ErasableOfResults(ctxOf(c), actor(c), c.Param("token"))
	if err != nil {
		return err
	}
	return h.showConfirmation(c, erasable, views.ResultsPath(c.Param("token")))
}

func (h erasePages) eraseResults(c echo.Context) error {
	ids, err := h.desk.ChosenOfResults(actor(c), c.Param("token"), ticked(c))
	if err != nil {
		return err
	}
	return h.erase(c, ids)
}

func (h erasePages) showConfirmation(c echo.Context, erasable desk.Erasable, path string) error {
	gap, err := h.imports.Gap(ctxOf(c))
	if err != nil {
		return err
	}
	return render(c, views.EraseSeveralPage(erasable, path, gap))
}

func (h erasePages) erase(c echo.Context, ids []string) error {
	gap, err := h.imports.Gap(ctxOf(c))
	if err != nil {
		return err
	}
	done, err := h.retention.Erase(ctxOf(c), actor(c), ids, field(c, "reason"))
	if gap != importer.NoGap && errors.Is(err, retention.ErrNothingStored) {
		return errNotYetImported
	}
	if err != nil {
		return err
	}
	for _, uploader := range h.uploaders {
		uploader.dropUploads()
	}

	what := views.Count(done.Consents, "consent")
	news := "What this portal stored about " + what + " is erased."
	if done.Lingers {
		news = "What this portal stored about " + what + " is deleted, but not yet wiped from the disk: " +
			"a backup or another reader is holding the database's log. The portal finishes in the background, and Status shows it until then."
	}
	if gap != importer.NoGap {
		news += " " + views.EraseAgain(gap)
	}
	return redirectWithFlash(c, afterErasing, news)
}

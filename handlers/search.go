package handlers

import (
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/desk"
	"github.com/consentdesk/consentdesk/internal/files/importer"
	"github.com/consentdesk/consentdesk/views"
)

type searchPages struct {
	desk    *desk.Desk
	imports *importer.Service
}

// Search is the search box, and its results.
func Search(d *desk.Desk, imports *importer.Service) Feature {
	h := searchPages{desk: d, imports: imports}
	return Feature{routes: []route{
		{get, "/search", agents, h.search},
		{post, "/search", agents, h.search},
		{get, "/search/:token", agents, h.results},
		{post, "/search/:token/narrow", agents, h.narrow},
		{post, "/search/:token/check", agents, h.check},
	}}
}

// search redirects, so that no address holds the text and Back needs no new post.
func (h searchPages) search(c echo.Context) error {
	text := searchText(c)
	if text == "" {
		return redirect(c, "/")
	}
	to, err := h.desk.Search(ctxOf(c), actor(c), text)
	if err != nil {
		return err
	}
	return goTo(c, to)
}

func (h searchPages) narrow(c echo.Context) error {
	to, err := h.desk.Narrow(ctxOf(c), actor(c), c.Param("token"), field(c, "q"))
	switch {
	case err != nil:
		return err
	case to == desk.Destination{}:
		return redirectWithFlash(c, views.ResultsPath(c.Param("token")), "None of these customers has that detail. Ask the caller for another one.")
	case to.Token != "":
		return redirectWithFlash(c, views.ResultsPath(to.Token), "Several customers have that detail too. Ask the caller for another one.")
	}
	return goTo(c, to)
}

func goTo(c echo.Context, to desk.Destination) error {
	switch {
	case to.Recased:
		return redirectWithFlash(c, views.ConsentPath(to.ConsentID), "What you typed differs from this consent's ID in capital and small letters. Check that it is the right one.")
	case to.ConsentID != "":
		return redirect(c, views.ConsentPath(to.ConsentID))
	case to.Mentioned:
		return redirectWithFlash(c, views.CustomerPath(to.CustomerOf), "A consent of this customer mentions what you typed, but it may be someone else’s, such as a dealer’s. Confirm the caller first.")
	case to.CustomerOf != "":
		return redirect(c, views.CustomerPath(to.CustomerOf))
	case to.Reference != "":
		return redirect(c, views.RequestPath(to.Reference))
	}
	return redirect(c, views.ResultsPath(to.Token))
}

// searchText gives a link's email its plus sign back. Phone systems and helpdesks put
// values into links unescaped, and "asha loan@example.org" would find someone else.
func searchText(c echo.Context) string {
	text := field(c, "q")
	_, afterSpace, _ := strings.Cut(text, " ")
	splitEmail := strings.Contains(afterSpace, "@") && !strings.Contains(afterSpace, " ")
	unescaped := strings.Contains(c.QueryString(), "@") && !strings.Contains(c.QueryString(), "%20")
	if c.Request().Method != post && (splitEmail || unescaped) {
		return strings.ReplaceAll(text, " ", "+")
	}
	return text
}

func (h searchPages) results(c echo.Context) error {
	coverage, err := coverageOf(c, h.imports)
	if err != nil {
		return err
	}
	results, err := h.desk.Results(ctxOf(c), actor(c), c.Param("token"))
	if err != nil {
		return err
	}
	stateOf(c).frame.Query = results.Echo
	return render(c, views.ResultsPage(views.Results{Results: results, Coverage: coverage, Path: views.ResultsPath(c.Param("token"))}))
}

func (h searchPages) check(c echo.Context) error {
	if err := h.desk.CheckResults(ctxOf(c), actor(c), c.Param("token")); err != nil {
		return err
	}
	return redirect(c, views.ResultsPath(c.Param("token")))
}

// coverageOf is read before the consents are, since an import may end meanwhile.
func coverageOf(c echo.Context, imports *importer.Service) (coverage views.Coverage, err error) {
	if coverage.Gap, err = imports.Gap(ctxOf(c)); err != nil {
		return coverage, err
	}
	coverage.LastImport, err = imports.Directory.LastImport(ctxOf(c))
	return coverage, err
}

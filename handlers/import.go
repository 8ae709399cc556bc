package handlers

import (
	"errors"
	"io"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"github.com/consentdesk/consentdesk/internal/consent/personal"
	"github.com/consentdesk/consentdesk/internal/directory"
	"github.com/consentdesk/consentdesk/internal/files/idcolumn"
	"github.com/consentdesk/consentdesk/internal/files/importer"
	"github.com/consentdesk/consentdesk/internal/files/sheet"
	"github.com/consentdesk/consentdesk/internal/pending"
	"github.com/consentdesk/consentdesk/internal/problem"
	"github.com/consentdesk/consentdesk/views"
)

const shownImports = 20

var errNoneChosen = problem.Invalid("No column was chosen, so nothing was imported. Choose at least one, or import the IDs alone.")

type importPages struct {
	importer *importer.Service
	uploads  *pending.Store[upload]
}

// Imports lets supervisors tell the portal whose each consent is.
func Imports(imports *importer.Service) Feature {
	h := importPages{importer: imports, uploads: newUploads()}
	return Feature{DropUploads: h.uploads.Clear, routes: []route{
		{get, "/imports", supervisors, h.index},
		{post, "/imports", supervisors, h.upload},
		{post, "/imports/column", supervisors, h.choose},
		{post, "/imports/start", supervisors, h.start},
		{get, "/imports/:import", supervisors, h.show},
		{get, "/imports/:import/refused.csv", supervisors, h.downloadRefused},
		{get, "/imports/:import/notes.csv", supervisors, h.downloadNotes},
	}}
}

func (h importPages) index(c echo.Context) error { return h.form(c, nil) }

// form shows the upload form and earlier imports, with what was wrong if an upload
// was refused.
func (h importPages) form(c echo.Context, refused error) error {
	reports, err := h.importer.Reports(ctxOf(c), shownImports)
	if err != nil {
		return err
	}
	return renderForm(c, refused, func(wrong string) templ.Component { return views.ImportsPage(reports, wrong) })
}

func (h importPages) upload(c echo.Context) error {
	u, err := h.read(c)
	if err != nil {
		return h.form(c, err)
	}
	token := h.uploads.Keep(operator(c).ID, u)
	if len(u.columns) > 1 {
		return render(c, views.ColumnPage("/imports/column", token, u.columns))
	}
	return h.propose(c, token, u, 0, nil)
}

func (h importPages) read(c echo.Context) (upload, error) {
	given, ok := c.Get(fileField).(uploadedFile)
	if !ok {
		return upload{}, problem.Invalid("Choose a file.")
	}
	file, err := given.open()
	if err != nil {
		return upload{}, err
	}
	columns, err := h.importer.Finder.Find(ctxOf(c), file)
	return upload{name: given.name, at: stateOf(c).frame.Now, file: file, columns: columns}, err
}

func (h importPages) choose(c echo.Context) error {
	token, picked := field(c, "upload"), number(c, "column")
	u, ok := h.uploads.Get(operator(c).ID, token)
	if !ok || picked >= len(u.columns) {
		return errUploadGone
	}
	return h.propose(c, token, u, picked, nil)
}

// propose asks which columns to take, with what was wrong if a choice was refused.
func (h importPages) propose(c echo.Context, token string, u upload, picked int, refused error) error {
	proposal, err := importer.Propose(u.columns[picked])
	if err != nil {
		return h.form(c, err)
	}
	page := views.ImportColumns{
		Proposal:   proposal,
		Upload:     token,
		File:       personal.Mask(u.name),
		Picked:     picked,
		IDs:        u.columns[picked],
		NoneChosen: errors.Is(refused, errNoneChosen),
	}
	return renderForm(c, refused, func(wrong string) templ.Component { return views.ImportColumnsPage(page, wrong) })
}

func (h importPages) start(c echo.Context) error {
	token, picked := field(c, "upload"), number(c, "column")
	u, ok := h.uploads.Get(operator(c).ID, token)
	if !ok || picked >= len(u.columns) {
		return errUploadGone
	}
	columns, err := chosenColumns(c, u.columns[picked])
	if err != nil {
		return h.propose(c, token, u, picked, err)
	}

	if _, ok := h.uploads.Take(operator(c).ID, token); !ok {
		return errUploadGone
	}
	id, err := h.importer.Queue(ctxOf(c), importer.Job{By: actor(c), Name: u.name, IDs: u.columns[picked], Columns: columns, Began: u.at})
	if err != nil {
		return h.form(c, err)
	}
	return redirect(c, views.ImportPath(id))
}

func chosenColumns(c echo.Context, ids *idcolumn.Column) (importer.Columns, error) {
	columns := importer.Columns{}
	if field(c, "ids_alone") != "" {
		return columns, nil
	}
	for _, name := range directory.Fields {
		for _, letters := range c.Request().Form[string(name)] {
			if index, ok := sheet.ColumnIndex(letters); ok {
				columns.Add(name, index)
			} else if letters != "" {
				return nil, problem.Invalid("Choose the " + string(name) + " column from the list.")
			}
		}
	}
	if len(columns) == 0 && !ids.Alone() {
		return nil, errNoneChosen
	}
	return columns, columns.Check(ids)
}

func (h importPages) show(c echo.Context) error {
	report, err := h.importer.Report(ctxOf(c), c.Param("import"))
	if err != nil {
		return err
	}
	notes, err := h.importer.Notes(ctxOf(c), report.ID, linesPerPage+1)
	if err != nil {
		return err
	}
	notes, more := onePage(notes, linesPerPage)
	return render(c, views.ImportPage(report, notes, more))
}

func (h importPages) downloadRefused(c echo.Context) error {
	return h.downloadTable(c, "rows-not-taken.csv", true)
}

func (h importPages) downloadNotes(c echo.Context) error {
	return h.downloadTable(c, "rows-to-look-at.csv", false)
}

func (h importPages) downloadTable(c echo.Context, name string, onlyRefused bool) error {
	report, err := h.importer.Report(ctxOf(c), c.Param("import"))
	if err != nil {
		return err
	}
	return download(c, name, typeCSV, func(w io.Writer) error {
		return sheet.WriteExcelCSV(w, h.importer.NoteTable(ctxOf(c), report.ID, onlyRefused))
	})
}

package sheet

import (
	"encoding/xml"
	"fmt"
	"path"
	"slices"
	"strconv"
	"sync"
	"weak"

	"github.com/consentdesk/consentdesk/internal/problem"
)

const (
	usualWorkbook = "xl/workbook.xml"
	repairAdvice  = "Export it again, or open it in a spreadsheet program and save it as .xlsx or CSV."
)

var errDamaged = problem.Invalid("This workbook is damaged, so none of it was used. " + repairAdvice)

// The kinds of sheet that hold no table.
var notTables = []string{"chartsheet", "dialogsheet", "xlMacrosheet", "xlIntlMacrosheet"}

// damagedSheet names the last row that was sound, if there was one.
func damagedSheet(name string, after int) error {
	where := fmt.Sprintf("on the sheet %.40q", name)
	if after > 0 {
		where += fmt.Sprintf(" after row %d", after)
	}
	return problem.Invalid("This workbook is damaged " + where + ", so none of it was used. " + repairAdvice)
}

// workbook is what the sheets of an XLSX file share.
type workbook struct {
	parts       archive
	tabs        []tab
	stringsPart string
	maxUnpacked int64
	// recalculates is set if the writer asks for every formula to be worked out on opening.
	recalculates bool

	mu      sync.Mutex
	strings weak.Pointer[sharedStrings]
}

// tab is a sheet as the workbook lists it.
type tab struct {
	name   string
	hidden bool
	part   string
}

func openWorkbook(data content, limits Limits) (*File, error) {
	if data.size > limits.Workbook.Bytes {
		return nil, tooLarge(limits.Workbook.Bytes)
	}
	parts, err := openArchive(data)
	if err != nil {
		return nil, errDamaged
	}
	if err := checkArchive(parts, limits.Unpacked); err != nil {
		return nil, err
	}
	book := &workbook{parts: parts, maxUnpacked: limits.Unpacked}
	if err := book.load(); err != nil {
		return nil, errDamaged
	}
	file := &File{maxRows: limits.Workbook.Rows}
	for _, tab := range book.tabs {
		overlay, err := readOverlay(parts, tab.part)
		if err != nil {
			return nil, damagedSheet(tab.name, 0)
		}
		source := &worksheet{book: book, tab: tab, overlay: overlay}
		file.Sheets = append(file.Sheets, &Sheet{Name: tab.name, Hidden: tab.hidden, source: source})
		file.held += overlay.held()
	}
	return file, nil
}

func checkArchive(parts archive, maxUnpacked int64) error {
	if err := refuseZipped(parts); err != nil {
		return err
	}
	if !parts.fits(maxUnpacked) {
		return tooLargeUnpacked(maxUnpacked)
	}
	if !parts.has("[Content_Types].xml") && !parts.has(usualWorkbook) {
		return errZIP
	}
	return nil
}

func (w *workbook) load() error {
	top, err := w.parts.relationships("")
	if err != nil {
		return err
	}
	main := partOfKind(top, "officeDocument", "", usualWorkbook)
	related, err := w.parts.relationships(main)
	if err != nil {
		return err
	}
	err = w.parts.parse(main, "workbook", func(p *parser, element xml.StartElement) error {
		switch element.Name.Local {
		case "sheets":
			return w.readTabs(p, main, related)
		case "calcPr":
			w.recalculates, _ = strconv.ParseBool(attribute(element, "fullCalcOnLoad")) // absent is false
		}
		return p.skip()
	})
	if err != nil {
		return err
	}
	if len(w.tabs) == 0 {
		return errMalformed
	}
	w.stringsPart = partOfKind(related, "sharedStrings", main, path.Join(path.Dir(main), "sharedStrings.xml"))
	return nil
}

// sharedStrings reads the texts that cells refer to. They can be five times the size of
// the file, so a weak pointer lets them be freed while no sheet is being read, as when an
// upload waits for its columns to be chosen.
func (w *workbook) sharedStrings() (*sharedStrings, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if kept := w.strings.Value(); kept != nil {
		return kept, nil
	}

	shared := new(sharedStrings)
	if w.parts.has(w.stringsPart) { // without it, a cell that wants a string shows the damage
		if err := shared.read(w.parts, w.stringsPart); err != nil {
			return nil, err
		}
	}
	w.strings = weak.Make(shared)
	return shared, nil
}

func (w *workbook) readTabs(p *parser, main string, related map[string]relationship) error {
	taken := map[string]bool{}
	return p.children(func(p *parser, element xml.StartElement) error {
		state := attribute(element, "state")
		id := attribute(element, "id")
		pointer, found := related[id]
		isMacroModule := id == "" && state == "veryHidden"
		if isMacroModule || slices.Contains(notTables, pointer.kind) {
			return p.skip()
		}
		name := unescape(attribute(element, "name"))
		part := pointer.partFrom(main)
		if !found || name == "" || taken[partKey(part)] {
			return errMalformed
		}
		taken[partKey(part)] = true
		w.tabs = append(w.tabs, tab{name: name, hidden: state == "hidden" || state == "veryHidden", part: part})
		return p.skip()
	})
}

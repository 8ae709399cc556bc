package e2e

import (
	"archive/zip"
	"io/fs"
	"testing"

	"github.com/mxschmitt/playwright-go"
	"github.com/thedatashed/xlsxreader"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

func TestAListFromUploadToDownload(t *testing.T) {
	t.Parallel()
	p := start(t, "serve", "ATTESTR_RATE=0.5") // slow enough to be seen running
	b := signedIn(t, p, "supervisor")
	b.click("Lists")
	b.inspect("lists")
	b.must(b.Locator("[name=file]").SetInputFiles(portaltest.WriteFile(t, "customers.txt", samples.File(t, "lists/excel-unicode.txt"))))
	b.click("Read the list")
	b.see("main", "This will make 4 calls")
	b.inspect("list-draft")
	portaltest.Equal(t, "lookups before the go-ahead", p.Attestr.Lookups(), 0)

	b.click("Start checking")
	b.see("[data-progress]", "left")
	b.see("[data-total=valid]", "2")
	b.inspect("list-result")
	b.must(b.Locator(".tabs").GetByText("Not valid").Click())
	b.count("tbody tr", 2)
	filtered := portaltest.TextOf(t, string(portaltest.ReadFile(t, b.download("Download CSV"))))
	portaltest.Equal(t, "verdicts in that tab's CSV", filtered.Column("verdict"), []string{"not-valid", "not-valid"})
	b.must(b.Locator(".tabs a").First().Click())
	b.count("tbody tr", 5)

	want := []string{"valid", "not-valid", "not-valid", "unknown", "valid"}
	csv := portaltest.TextOf(t, string(portaltest.ReadFile(t, b.download("Download CSV"))))
	portaltest.Equal(t, "verdicts in the CSV", csv.Column("verdict"), want)

	book, err := xlsxreader.NewReader(portaltest.ReadFile(t, b.download("Download XLSX")))
	b.must(err)
	var verdicts []string
	for row := range book.ReadRows(book.Sheets[0]) {
		for _, cell := range row.Cells {
			if cell.Column == "F" && row.Index > 1 {
				verdicts = append(verdicts, cell.Value)
			}
		}
	}
	portaltest.Equal(t, "verdicts in the workbook", verdicts, want)
}

func TestChoosingAColumnThenCancellingAndResuming(t *testing.T) {
	t.Parallel()
	p := start(t, "serve", "ATTESTR_RATE=0.001") // one call, and then none for a long time
	b := signedIn(t, p, "supervisor")
	b.click("Lists")
	b.fill("[name=ids]", "Old,New\n"+samples.Withdrawn+","+samples.Active+"\n"+samples.Missing+","+samples.AtNight)
	b.click("Read the list")
	b.see("h1", "Which column?")
	b.inspect("list-column")
	b.must(b.GetByLabel("column B (New)").Check())
	b.click("Use this column")
	b.click("Start checking")
	b.see("[data-progress]", "1 of 2 rows")
	b.inspect("list-running")
	b.click("Cancel")
	b.see("main", "Cancelled, with 1 row to go")
	b.inspect("list-cancelled")
	b.click("Resume")
	b.see("[data-progress]", "1 of 2 rows")
}

func TestAnEvidencePackVerifiesAndItsReportStandsAlone(t *testing.T) {
	t.Parallel()
	p := start(t, "serve")
	b := signedIn(t, p, "supervisor")
	b.search(samples.Active)
	b.click("Evidence pack")
	b.fill("[name=reason]", "Regulator's letter")
	pack := b.download("Download evidence pack")
	p.Run("evidence", "verify", pack).Has("intact")

	b.open("/audit")
	b.see("tbody", "Regulator's letter")
	b.inspect("audit")

	archive, err := zip.OpenReader(pack)
	b.must(err)
	defer archive.Close()
	report, err := fs.ReadFile(archive, "report.html")
	b.must(err)
	b.OnRequest(func(r playwright.Request) {
		if !r.IsNavigationRequest() {
			t.Errorf("the report loads %s", r.URL())
		}
	})
	b.open("file://" + portaltest.WriteFile(t, "report.html", report))
	b.see("main", "बचत खाते के लिए पहचान की जाँच")
	b.inspect("report")
}

func TestFromWatchToChangeToAlert(t *testing.T) {
	t.Parallel()
	p := start(t, "serve", "CONSENTDESK_WATCH_INTERVAL=1s", "CONSENTDESK_WATCH_DAILY_BUDGET=100000")
	p.Put(samples.Record(1, "ACTIVE", samples.Far, "ACTIVATED"))
	b := signedIn(t, p, "agent")
	b.search(samples.ID(1))
	b.must(b.GetByLabel("Watch it").Check())
	b.click("Save")
	b.see(".flash", "Saved and watched")
	b.click("Saved")
	b.click("Edit or remove")
	b.inspect("saved")
	b.open("/")
	b.count("#attention", 0)

	p.Put(samples.Record(1, "REVOKED", samples.Far, "ACTIVATED", "REVOKED"))
	b.reloadUntil("#attention")
	b.see("#attention", "from ACTIVE to REVOKED")
	b.inspect("home-changed")
	b.click("5000-000001-0001")
	b.see("[data-changes]", "1 new event")
	b.inspect("changed")
	b.open("/")
	b.count("#attention", 0)
}

func TestWatchingAFilteredListAndUndoingIt(t *testing.T) {
	t.Parallel()
	p := start(t, "serve", "CONSENTDESK_WATCH_DAILY_BUDGET=2")
	b := signedIn(t, p, "supervisor")
	b.click("Lists")
	b.fill("[name=ids]", samples.Active+"\n"+samples.Withdrawn)
	b.click("Read the list")
	b.click("Start checking")
	b.see("[data-total=valid]", "1")
	b.must(b.Locator(".tabs a[href$='show=valid']").Click())
	b.count("tbody tr", 1)
	b.click("Watch all…")
	b.see("main", "The daily budget is too small")
	b.inspect("list-watch")

	b.click("Watch 1 consent")
	b.count("[data-consent]", 1)
	b.inspect("saved-undo")
	b.click("Undo “Watch all”")
	b.see("main", "You have no saved lookups yet")
}

func TestChoosingBetweenTheNotesOfTwoTabs(t *testing.T) {
	t.Parallel()
	p := start(t, "serve")
	b := signedIn(t, p, "agent")
	b.search(samples.Active)
	b.fill("#note", "Ticket 41, from the old tab")
	p.SignIn("agent").Post("/consents/"+samples.Active+"/save", "note", "Ticket 42, from the new tab").Says("Saved.")
	b.click("Save")
	b.see("#stored-note", "Ticket 42")
	b.inspect("newer-note")
	b.click("Replace the saved note")
	b.see("#note", "Ticket 41")
}

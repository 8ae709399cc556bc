package importer_test

import (
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

// begin starts the command, and leaves it waiting for the end of its file.
func begin(t *testing.T, p *portaltest.Portal, rows ...string) (end func() portaltest.Result) {
	t.Helper()
	stdin, file := io.Pipe()
	ended := make(chan portaltest.Result, 1)
	go func() { ended <- p.Feed(stdin, "import", "-", "--phone", "B") }()
	_, err := io.WriteString(file, "id,phone\n"+strings.Join(rows, "\n"))
	portaltest.Must(t, err)
	p.Advance(time.Second)
	return func() portaltest.Result {
		portaltest.Must(t, file.Close())
		return <-ended
	}
}

// linker returns a function that calls the API about a consent's link.
func linker(t *testing.T, p *portaltest.Portal) func(method, id, body string) {
	t.Helper()
	system := p.Visitor()
	system.Header.Set("Authorization", "Bearer "+p.Key("crm", "link"))
	return func(method, id, body string) {
		page, err := system.Send(method, "/api/v1/consents/"+id+"/customer", "application/json", strings.NewReader(body))
		portaltest.Must(t, err)
		page.Is(http.StatusNoContent)
	}
}

func TestWhatTheAPISaysAfterAnImportBeganWins(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c, link := p.SignIn("agent"), linker(t, p)
	link(http.MethodPut, two, `{"phone":"9000022222"}`)
	link(http.MethodPut, three, `{"phone":"9000033333"}`)
	p.Advance(time.Second)

	rows := []string{one + ",9000011111", two + ",9000022222", three + ",9000044444", samples.ID(4) + ",9000055555"}
	end := begin(t, p, rows...)
	link(http.MethodPut, one, `{"email":"one@example.com"}`)
	link(http.MethodDelete, two, "")
	link(http.MethodDelete, samples.ID(4), "")
	done := end()
	portaltest.Equal(t, "exit code", done.Code, 0)
	done.Out.Has("Changed: 1.", "after the import began: 3.")
	done.Err.Has("Row 2: This consent was linked or unlinked after the import began")
	portaltest.Equal(t, "the API's email", found(c, "one@example.com"), []string{one})
	portaltest.Equal(t, "the file's phones", found(c, "9000011111, 9000022222, 9000055555"), nil)
	portaltest.Equal(t, "the phone that is newer than the API's", found(c, "9000044444"), []string{three})

	p.Advance(time.Second)
	p.Import("id,phone", rows...).Out.Has("New: 2. Changed: 1.")
}

func TestAnUploadIsAsOldAsItsArrival(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c := p.SignIn("supervisor")
	upload := c.UploadTo("/imports", "export.csv", []byte("id,phone\n"+one+",9000011111")).Attr("[name=upload]", "value")
	linker(t, p)(http.MethodPut, one, `{"phone":"9000022222"}`)
	finish(t, c, "upload", upload, "phone", "B").Says("The newer values are kept")
	portaltest.Equal(t, "the API's phone", found(c, "9000022222"), []string{one})
}

func TestAnImportThatBeganLaterWinsAndTheEarlierFillsItsGaps(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	end := begin(t, p, one+",9000011111", two+",9000022222")
	p.Import("id,phone,email", one+",9000033333,", two+",,two@example.com")
	end().Out.Has("Changed: 1.", "after the import began: 1.")
	c := p.SignIn("agent")
	portaltest.Equal(t, "the later phone", found(c, "9000033333"), []string{one})
	portaltest.Equal(t, "the gap", found(c, "9000022222"), []string{two})
}

func TestAnErasureAfterAnImportBeganHoldsAndALaterImportSaysWhatItBringsBack(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	c := p.SignIn("admin")
	rows := []string{one + ",9000011111", two + ",9000011111"}
	p.Import("id,phone", rows...)

	end := begin(t, p, rows...)
	c.Post("/erase", "consent", one, "reason", "A test").Says("is erased")
	done := end()
	portaltest.Equal(t, "exit code", done.Code, 1)
	done.Err.Has("Row 2: An admin erased this consent after the import began. Remove the row")
	portaltest.Equal(t, "what is left", found(c, "9000011111"), []string{two})

	p.Advance(time.Second)
	later := p.Import("id,phone", rows...)
	later.Out.Has("New: 1.", "Erased consents that this import brought back: 1.")
	later.Err.Has("Row 2: This row brought back a consent that an admin had erased.")
	c.Get(c.Get("/imports").Attr("a:contains('customers.csv')", "href")).Says("brought back: 1", "Row 2")
	p.Import("id,phone", rows...).Out.Lacks("brought back")
}

func TestALinkDatedInTheFutureDoesNotBlockImports(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	link := linker(t, p)
	p.Advance(time.Minute)
	link(http.MethodPut, one, `{"phone":"9000022222"}`)
	p.Advance(-time.Minute)
	p.Import("id,phone", one+",9000011111").Out.Has("Changed: 1.")
}

package evidence_test

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/consentdesk/consentdesk/attestr/attestrtest"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

const active = "/consents/" + samples.Active

type pack map[string]string

func download(t *testing.T, c *portaltest.Client, path string) pack {
	t.Helper()
	body := c.Post(path+"/evidence", "reason", "A regulator asked").Is(http.StatusOK).String()
	archive, err := zip.NewReader(strings.NewReader(body), int64(len(body)))
	portaltest.Must(t, err)
	files := pack{}
	for _, file := range archive.File {
		data, err := fs.ReadFile(archive, file.Name)
		portaltest.Must(t, err)
		files[file.Name] = string(data)
	}
	return files
}

func (p pack) save(t *testing.T) string {
	t.Helper()
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for name, data := range p {
		w, err := archive.Create(name)
		portaltest.Must(t, err)
		_, _ = w.Write([]byte(data))
	}
	portaltest.Must(t, archive.Close())
	return portaltest.WriteFile(t, "pack.zip", file.Bytes())
}

func TestAPackComesFromAFreshLookupAndHoldsTheExactRecord(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	p.SignIn("agent").Get(active)
	c := p.SignIn("supervisor")
	c.Post(active + "/evidence").Is(http.StatusBadRequest)
	files := download(t, c, active)
	portaltest.Equal(t, "lookups", p.Attestr.Lookups(), 2)
	portaltest.Equal(t, "files", slices.Sorted(maps.Keys(files)), strings.Fields("access-log.csv manifest.json manifest.sig record.json report.html requests.csv timeline.csv"))
	portaltest.Equal(t, "record.json", files["record.json"], string(samples.File(t, "records/active.json")))
	portaltest.Equal(t, "timeline", portaltest.TextOf(t, files["timeline.csv"]).Column("name"), []string{"REGISTERED", "ACTIVATED", "USED"})
	portaltest.Equal(t, "accesses", portaltest.TextOf(t, files["access-log.csv"]).Column("action"), []string{"recheck", "view"})
	portaltest.TextOf(t, files["report.html"]).Lacks("Simulated.", "<script", "<link").
		Has(`data-verdict="valid"`, "बचत खाते", "supervisor@test.example", "A regulator asked", "not a statement by Attestr")

	p.Attestr.Fail("", attestrtest.Fault{Code: 4005})
	c.Post(active+"/evidence", "reason", "No copy will do").Is(http.StatusServiceUnavailable)
}

func TestVerifyFailsOnAnyChangedMissingOrAddedFile(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	admin := p.SignIn("admin")
	files, fingerprint := download(t, admin, active), admin.Get("/status").In("#fingerprint").String()

	elsewhere := portaltest.New(t, "ATTESTR_AUTH_TOKEN=")
	elsewhere.Run("evidence", "verify", files.save(t), "--fingerprint", fingerprint).Has(fingerprint).Lacks("simulated")
	elsewhere.Refuse("evidence", "verify", files.save(t), "--fingerprint", strings.Repeat("0", 64)).Has("another key")
	elsewhere.Refuse("evidence", "verify", portaltest.WriteFile(t, "pack.zip", []byte("text"))).Has("not a ZIP")
	for _, name := range append(slices.Collect(maps.Keys(files)), "extra.txt") {
		altered := maps.Clone(files)
		altered[name] += "\n"
		elsewhere.Refuse("evidence", "verify", altered.save(t)).Has(name)
		if delete(altered, name); name != "extra.txt" {
			elsewhere.Refuse("evidence", "verify", altered.save(t)).Has(name, "missing")
		}
	}
}

func TestAPackFromTheDemoSaysSo(t *testing.T) {
	t.Parallel()
	p := portaltest.New(t)
	p.Start("demo")
	c := p.Visitor()
	c.Post("/login", "email", "supervisor@demo.example", "password", c.Get("/login").Attr("[value='supervisor@demo.example'] + input", "value"))
	files := download(t, c, "/consents/CXdemoValid_000001")
	portaltest.TextOf(t, files["report.html"]).Has("Simulated.")
	p.Run("evidence", "verify", files.save(t)).Has("simulated")
}

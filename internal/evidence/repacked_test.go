package evidence_test

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"maps"
	"net/http"
	"strings"
	"testing"

	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

// repacked returns the files under a prefix, with some more entries.
func (p pack) repacked(prefix string, more pack) pack {
	files := pack{}
	for name, data := range p {
		if name = prefix + name; strings.Contains(prefix, `\`) {
			name = strings.ReplaceAll(name, "/", `\`)
		}
		files[name] = data
	}
	maps.Copy(files, more)
	return files
}

func TestVerifyPrintsTheHashOfThePackItself(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	data := []byte(p.SignIn("supervisor").Post(active+"/evidence", "reason", "A court asked").Is(http.StatusOK).String())
	p.Run("evidence", "verify", portaltest.WriteFile(t, "pack.zip", data)).
		Has(fmt.Sprintf("SHA-256 of this file: %x\n", sha256.Sum256(data))).Lacks("not checked")
}

func TestAPackThatWasZippedAgainVerifiesUnlessAFileChanged(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	p.Import("id,customer", samples.Active+",C-1", samples.Withdrawn+",C-1")
	files := download(t, p.SignIn("supervisor"), active+"/customer")
	folder := "01-" + samples.Active + "/"

	for _, again := range []pack{
		files.repacked("", pack{folder: ""}),
		files.repacked("./", pack{"./": ""}),
		files.repacked("case 7/pack/", pack{"case 7/": "", "case 7/pack/": ""}),
		files.repacked(`pack\`, pack{`pack\`: ""}),
	} {
		p.Run("evidence", "verify", again.save(t)).Has("intact").Lacks("not checked")
	}
	litter := pack{"__MACOSX/": "", "__MACOSX/pack/._manifest.json": "x", "pack/.DS_Store": "x", "pack/" + folder + "Thumbs.db": "x"}
	p.Run("evidence", "verify", files.repacked("pack/", litter).save(t)).Has("intact", "were not checked", "pack/.DS_Store", "._manifest.json")

	for cause, again := range map[string]pack{
		`"report.html" was changed`:        files.repacked("pack/", pack{"pack/report.html": "forged"}),
		`"report.html" was added`:          files.repacked("pack/", pack{"report.html": "forged"}),
		`"__MACOSX/report.html" was added`: files.repacked("", pack{"__MACOSX/report.html": "forged"}),
		"holds it twice":                   files.repacked("", pack{"./report.html": "forged"}),
		`"copy/`:                           files.repacked("", files.repacked("copy/", nil)),
		"outside the pack":                 files.repacked("../", nil),
	} {
		p.Refuse("evidence", "verify", again.save(t)).Has(cause)
	}
}

func TestVerifyRefusesAnEntryThatIsNoPlainFile(t *testing.T) {
	t.Parallel()
	p := portaltest.Start(t)
	files := download(t, p.SignIn("supervisor"), active)
	for cause, change := range map[string]func(*zip.FileHeader){
		"is a link":        func(h *zip.FileHeader) { h.SetMode(fs.ModeSymlink) },
		"with no password": func(h *zip.FileHeader) { h.Flags |= 1 },
	} {
		var data bytes.Buffer
		archive := zip.NewWriter(&data)
		for name, text := range files {
			header := &zip.FileHeader{Name: name}
			if name == "record.json" {
				change(header)
			}
			w, err := archive.CreateHeader(header)
			portaltest.Must(t, err)
			_, err = w.Write([]byte(text))
			portaltest.Must(t, err)
		}
		portaltest.Must(t, archive.Close())
		p.Refuse("evidence", "verify", portaltest.WriteFile(t, "pack.zip", data.Bytes())).Has("record.json", cause)
	}
}

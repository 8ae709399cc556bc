// Package static holds the styles, the script and the icon. Each is served as one
// file under a name that changes with its contents, so browsers keep it for good.
//
// It is not for other programs: its API may change in any release.
package static

import (
	"crypto/sha256"
	"embed"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"strings"
)

//go:embed css js icon.svg
var sources embed.FS

// Asset is one file as browsers get it.
type Asset struct {
	Path, Text  string
	contentType string
}

// The assets. Their sources are joined in the order of their names.
var (
	Styles = bundle("css/*.css", "app.css", "text/css; charset=utf-8")
	Script = bundle("js/*.js", "app.js", "text/javascript; charset=utf-8")
	Icon   = bundle("icon.svg", "icon.svg", "image/svg+xml")
)

func bundle(pattern, name, contentType string) Asset {
	var text strings.Builder
	paths, _ := fs.Glob(sources, pattern) // embedded files cannot fail to be read
	for _, path := range paths {
		data, _ := sources.ReadFile(path)
		text.Write(data)
	}
	sum := sha256.Sum256([]byte(text.String()))
	return Asset{fmt.Sprintf("/static/%x-%s", sum[:6], name), text.String(), contentType}
}

// Find returns the asset at a path.
func Find(path string) (Asset, bool) {
	for _, asset := range []Asset{Styles, Script, Icon} {
		if asset.Path == path {
			return asset, true
		}
	}
	return Asset{}, false
}

// Send writes the asset as a response.
func (a Asset) Send(w http.ResponseWriter) error {
	w.Header().Set("Content-Type", a.contentType)
	w.Header().Set("Cache-Control", "public, max-age=31536000, immutable")
	_, err := io.WriteString(w, a.Text)
	return err
}

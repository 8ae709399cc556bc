package evidence

import (
	"archive/zip"
	"bytes"
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
)

// These bound the work that a pack from a stranger can cause.
const (
	maxManifest = 1 << 20
	maxFile     = 1 << 30
)

// Verify returns a pack's manifest if the pack is intact. That shows only that
// the key in the manifest signed it; whose key that is, is for the caller.
func Verify(pack io.ReaderAt, size int64) (Manifest, error) {
	archive, err := zip.NewReader(pack, size)
	if err != nil {
		return Manifest{}, fmt.Errorf("this is not a ZIP file that can be read: %w", err)
	}
	files := map[string]*zip.File{}
	for _, file := range archive.File {
		if files[file.Name] != nil {
			return Manifest{}, fmt.Errorf("%q was added: the pack holds it twice", file.Name)
		}
		files[file.Name] = file
	}
	m, err := signedManifest(files)
	if err != nil {
		return Manifest{}, err
	}
	for _, name := range slices.Sorted(maps.Keys(m.SHA256)) {
		digest := sha256.New()
		if err := take(files, name, digest, maxFile); err != nil {
			return Manifest{}, err
		}
		if hex.EncodeToString(digest.Sum(nil)) != m.SHA256[name] {
			return Manifest{}, fmt.Errorf("%q was changed", name)
		}
	}
	if added := slices.Sorted(maps.Keys(files)); len(added) > 0 {
		return Manifest{}, fmt.Errorf("%q was added", added[0])
	}
	return m, nil
}

func signedManifest(files map[string]*zip.File) (Manifest, error) {
	var manifest, encoded bytes.Buffer
	if err := take(files, manifestName, &manifest, maxManifest); err != nil {
		return Manifest{}, err
	}
	if err := take(files, signatureName, &encoded, maxManifest); err != nil {
		return Manifest{}, err
	}
	var m Manifest
	signature, _ := base64.StdEncoding.DecodeString(encoded.String())
	canonical := base64.StdEncoding.EncodeToString(signature) == encoded.String()
	if json.Unmarshal(manifest.Bytes(), &m) != nil || len(m.PublicKey) != ed25519.PublicKeySize ||
		!canonical || !ed25519.Verify(m.PublicKey, manifest.Bytes(), signature) {
		return Manifest{}, fmt.Errorf("the signature does not match: %s or %s was changed", manifestName, signatureName)
	}
	if m.Format > format {
		return Manifest{}, errors.New("the pack was made by a newer version of consentdesk")
	}
	return m, nil
}

// take copies a file out, and strikes it off.
func take(files map[string]*zip.File, name string, to io.Writer, limit uint64) error {
	file := files[name]
	switch {
	case file == nil:
		return fmt.Errorf("%q is missing", name)
	case file.UncompressedSize64 > limit:
		return fmt.Errorf("%q is too large to be part of a pack", name)
	}
	delete(files, name)
	r, err := file.Open()
	if err == nil {
		defer r.Close()
		_, err = io.Copy(to, r) //nolint:gosec // archive/zip stops at the size checked above
	}
	if err != nil {
		return fmt.Errorf("%q is damaged: %w", name, err)
	}
	return nil
}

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

// encryptedFlag is the bit of a ZIP entry's flags that says it needs a password.
const encryptedFlag = 1

// Verified describes a pack that is intact.
type Verified struct {
	Manifest
	FileSHA256 string   // of the ZIP file itself, so it differs once the pack is zipped again
	Litter     []string // files such as .DS_Store, which the signature does not cover
}

// Verify checks that no file of a pack has changed since the key in its manifest signed
// it. The caller must still find out whose key that is.
func Verify(pack io.ReaderAt, size int64) (Verified, error) {
	archive, err := zip.NewReader(pack, size)
	if err != nil {
		return Verified{}, fmt.Errorf("this is not a ZIP file that can be read: %w", err)
	}
	files, litter, err := contents(archive)
	if err != nil {
		return Verified{}, err
	}
	m, err := checkFiles(files)
	if err != nil {
		return Verified{}, err
	}

	digest := sha256.New()
	if _, err := io.Copy(digest, io.NewSectionReader(pack, 0, size)); err != nil {
		return Verified{}, err
	}
	return Verified{Manifest: m, FileSHA256: hex.EncodeToString(digest.Sum(nil)), Litter: litter}, nil
}

// checkFiles requires exactly the files that the manifest lists.
func checkFiles(files map[string]*zip.File) (Manifest, error) {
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

// take copies a file's contents to a writer, and deletes it from files.
func take(files map[string]*zip.File, name string, to io.Writer, limit uint64) error {
	file := files[name]
	switch {
	case file == nil:
		return fmt.Errorf("%q is missing", name)
	case file.Flags&encryptedFlag != 0 || file.Method != zip.Store && file.Method != zip.Deflate:
		return fmt.Errorf("%q cannot be read: zip the files again with no password, and with the usual method, Deflate", name)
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

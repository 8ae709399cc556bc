// Package evidence makes and verifies evidence packs: ZIP files whose manifest
// of SHA-256 sums is signed with the portal's Ed25519 key.
package evidence

import (
	"archive/zip"
	"bytes"
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"time"
)

const (
	format        = 1
	manifestName  = "manifest.json"
	signatureName = "manifest.sig" // base64, over the manifest's exact bytes
)

// File is one file of a pack.
type File struct {
	Name string
	Data []byte
}

// Subject is what a pack is about.
type Subject struct {
	ConsentID string    `json:"consent_id"`
	FetchedAt time.Time `json:"fetched_at"`
	MadeBy    string    `json:"made_by"`
	MadeAt    time.Time `json:"made_at"`
	Simulated bool      `json:"simulated"`
	AttestrID string    `json:"xattestrid,omitempty"` // Attestr's reference for its answer
}

// Manifest is the signed part of a pack.
type Manifest struct {
	Format int `json:"format"`
	Subject
	PublicKey ed25519.PublicKey `json:"public_key"`
	SHA256    map[string]string `json:"sha256"` // by file name
}

// Fingerprint names a signer.
func Fingerprint(key ed25519.PublicKey) string { return sum(key) }

// PublicKey returns the half of a signing key that goes into packs.
func PublicKey(key ed25519.PrivateKey) ed25519.PublicKey { return key.Public().(ed25519.PublicKey) }

func sum(data []byte) string {
	digest := sha256.Sum256(data)
	return hex.EncodeToString(digest[:])
}

// Build returns a signed pack of files.
func Build(key ed25519.PrivateKey, subject Subject, files []File) ([]byte, error) {
	m := Manifest{Format: format, Subject: subject, PublicKey: PublicKey(key), SHA256: map[string]string{}}
	for _, file := range files {
		m.SHA256[file.Name] = sum(file.Data)
	}
	manifest, err := json.MarshalIndent(m, "", "  ")
	if err != nil {
		return nil, err
	}
	signature := base64.StdEncoding.AppendEncode(nil, ed25519.Sign(key, manifest))

	var pack bytes.Buffer
	archive := zip.NewWriter(&pack)
	for _, file := range append(files, File{manifestName, manifest}, File{signatureName, signature}) {
		w, err := archive.CreateHeader(&zip.FileHeader{Name: file.Name, Method: zip.Deflate, Modified: subject.MadeAt})
		if err != nil {
			return nil, err
		}
		if _, err := w.Write(file.Data); err != nil {
			return nil, err
		}
	}
	err = archive.Close()
	return pack.Bytes(), err
}

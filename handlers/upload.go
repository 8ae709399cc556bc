package handlers

import (
	"bytes"
	"time"

	"github.com/consentdesk/consentdesk/internal/files/idcolumn"
	"github.com/consentdesk/consentdesk/internal/files/sheet"
	"github.com/consentdesk/consentdesk/internal/pending"
	"github.com/consentdesk/consentdesk/internal/problem"
)

// Limits on the uploads that wait.
const (
	uploadLife = 30 * time.Minute
	uploadRoom = 64 << 20 // bytes, for lists and for imports each
)

var errUploadGone = problem.Expired("That upload has expired",
	"An uploaded file is kept for 30 minutes, and can be used once. It is dropped sooner if many newer files are waiting, "+
		"or if an admin has erased data that it may hold.",
	"Upload the file again.")

// upload is a file that waits for its owner to choose columns. It is kept in memory only,
// since the columns that are not chosen must never be stored.
type upload struct {
	name    string
	at      time.Time
	file    *sheet.File
	columns []*idcolumn.Column // those that may hold the consents
	day     time.Time          // of a list's verdicts, if not now
}

func newUploads() *pending.Store[upload] {
	const perColumn = 4 << 10 // bytes, roughly
	return pending.New(uploadLife, uploadRoom, func(u upload) int { return u.file.Held() + perColumn*len(u.columns) })
}

// fileField names the file in a form, and in the request's context.
const fileField = "file"

// uploadedFile is the file of a form, as receive left it.
type uploadedFile struct {
	name string
	data []byte
}

func (f uploadedFile) open() (*sheet.File, error) {
	if cap(f.data) > len(f.data)+maxForm { // its length was not known, so its buffer is of the largest size
		return sheet.FromBytes(bytes.Clone(f.data))
	}
	return sheet.FromBytes(f.data)
}

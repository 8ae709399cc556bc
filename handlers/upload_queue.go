package handlers

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"net/url"
	"time"

	"github.com/labstack/echo/v4"
	"golang.org/x/sync/semaphore"

	"github.com/consentdesk/consentdesk/internal/problem"
)

const (
	// queueRoom holds three of the largest uploads, and small ones beside them.
	queueRoom = 64 << 20 // bytes
	// An upload may take up to maxUpload, so long as it never stalls for longer than
	// maxStall. Once it has arrived, it waits up to maxStall for its turn to be parsed.
	maxStall  = 2 * time.Minute
	maxUpload = time.Hour
	maxParts  = 100 // of one form
)

// uploadQueue bounds the memory that uploads take. A few can arrive at once, each into a
// buffer of its own size. Parsing one takes several times that size, so only one is parsed
// at a time.
type uploadQueue struct{ room, turn *semaphore.Weighted }

func newUploadQueue() *uploadQueue {
	return &uploadQueue{room: semaphore.NewWeighted(queueRoom), turn: semaphore.NewWeighted(1)}
}

func (q *uploadQueue) limitUploads(limit formLimit) echo.MiddlewareFunc {
	return func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			r := c.Request()
			size := r.ContentLength
			if size > limit.bytes {
				return limit.refusal
			}
			if size < 0 {
				size = limit.bytes
			}

			body := slowUploadBody{r.Body, http.NewResponseController(c.Response()), time.Now().Add(maxUpload)}
			r.Body = http.MaxBytesReader(c.Response(), body, limit.bytes)
			if !q.room.TryAcquire(size) {
				_, _ = io.Copy(io.Discard, r.Body) // a browser shows no answer until it has sent everything
				return tooManyUploads(c)
			}
			defer q.room.Release(size)

			if err := receive(c, size); err != nil {
				return limit.explain(err)
			}

			waiting, cancel := context.WithTimeout(r.Context(), maxStall)
			defer cancel()
			if q.turn.Acquire(waiting, 1) != nil {
				return tooManyUploads(c)
			}
			defer q.turn.Release(1)
			return limit.parse(next)(c)
		}
	}
}

// receive reads a body of up to size bytes into one buffer. The parser of net/http
// would take four times that for a file, since it grows its buffer and gives only a copy.
func receive(c echo.Context, size int64) error {
	r := c.Request()
	buffer := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	parts, err := r.MultipartReader()
	if err != nil { // it is another kind of form, which is parsed in its turn
		_, err := buffer.ReadFrom(r.Body)
		r.Body, r.MultipartForm = io.NopCloser(buffer), nil
		return err
	}

	r.PostForm, r.MultipartForm = url.Values{}, new(multipart.Form)
	for range maxParts {
		part, err := parts.NextPart()
		if err == io.EOF { // a wrapped EOF means that the form was cut short
			return nil
		}
		if err != nil {
			return err
		}
		start := buffer.Len()
		if _, err := buffer.ReadFrom(part); err != nil {
			return err
		}

		data := buffer.Bytes()[start:]
		if part.FileName() == "" {
			r.PostForm.Add(part.FormName(), string(data))
		} else if part.FormName() == fileField && !r.PostForm.Has(fileField) {
			r.PostForm.Set(fileField, fmt.Sprint(part.FileName(), len(data))) // tells this form from one with another file
			c.Set(fileField, uploadedFile{name: part.FileName(), data: data})
		}
	}
	return multipart.ErrMessageTooLarge
}

func tooManyUploads(c echo.Context) error {
	c.Response().Header().Set(echo.HeaderRetryAfter, "30")
	return &problem.Refusal{
		Status: http.StatusServiceUnavailable,
		Text:   "Too many uploads are being read at once, so this file was not kept.",
	}
}

// slowUploadBody moves the server's deadlines on for as long as bytes keep coming.
type slowUploadBody struct {
	io.ReadCloser
	connection *http.ResponseController
	until      time.Time
}

func (b slowUploadBody) Read(into []byte) (int, error) {
	if now := time.Now(); now.Before(b.until) {
		// If a deadline cannot be moved, the server's own applies.
		_ = b.connection.SetReadDeadline(now.Add(maxStall))
		_ = b.connection.SetWriteDeadline(now.Add(2 * maxStall))
	}
	return b.ReadCloser.Read(into)
}

package handlers

import (
	"bytes"
	"cmp"
	"net/http"
	"runtime"
	"strconv"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/labstack/echo/v4"
)

// compressors holds one writer for each processor. A writer is some hundreds of
// kilobytes, and none is held while a page goes out to a slow client.
var compressors = func() chan *gzip.Writer {
	all := make(chan *gzip.Writer, runtime.GOMAXPROCS(0))
	for range cap(all) {
		w, _ := gzip.NewWriterLevel(nil, gzip.BestSpeed) // only a wrong level fails
		all <- w
	}
	return all
}()

func compress(to *bytes.Buffer, page []byte) error {
	w := <-compressors
	defer func() { compressors <- w }()
	w.Reset(to)
	if _, err := w.Write(page); err != nil {
		return err
	}
	return w.Close()
}

func acceptsGzip(r *http.Request) bool {
	for coding := range strings.SplitSeq(r.Header.Get(echo.HeaderAcceptEncoding), ",") {
		name, parameter, _ := strings.Cut(strings.ReplaceAll(coding, " ", ""), ";q=")
		if strings.EqualFold(name, "gzip") {
			weight, err := strconv.ParseFloat(cmp.Or(parameter, "1"), 64)
			return err == nil && weight > 0
		}
	}
	return false
}

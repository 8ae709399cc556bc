package idcolumn_test

import (
	"bufio"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/consentdesk/consentdesk/internal/files/sheet"
	"github.com/consentdesk/consentdesk/internal/testing/portaltest"
	"github.com/consentdesk/consentdesk/internal/testing/samples"
)

func liveBytes() int64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// largeCSV has more rows and bytes than a list may.
func largeCSV(t *testing.T, rows int) (file *os.File, size int64) {
	t.Helper()
	file, err := os.Create(filepath.Join(t.TempDir(), "large.csv"))
	portaltest.Must(t, err)
	t.Cleanup(func() { portaltest.Must(t, file.Close()) })
	note := strings.Repeat("a", sheet.MaxBytes/rows)
	out := bufio.NewWriter(file)
	fmt.Fprintln(out, "Consent ID,Note")
	for i := range rows {
		fmt.Fprintf(out, "%s,%s\n", samples.ID(i), note)
	}
	portaltest.Must(t, out.Flush())
	info, err := file.Stat()
	portaltest.Must(t, err)
	return file, info.Size()
}

// This test runs alone, since it weighs the whole heap.
func TestACSVTooLargeForAListIsStreamedForAnImport(t *testing.T) {
	const rows = sheet.MaxRows + 1000
	finder := newFinder(t)
	onDisk, size := largeCSV(t, rows)
	_, err := sheet.Open(onDisk, size, sheet.ListLimits)
	wantRefusal(t, err, "20 MiB")

	before := liveBytes()
	file, err := sheet.Open(onDisk, size, sheet.ImportLimits)
	portaltest.Must(t, err)
	columns, err := finder.Find(t.Context(), file)
	portaltest.Must(t, err)
	count := 0
	for row, err := range columns[0].Body() {
		portaltest.Must(t, err)
		if row.Text(0) != samples.ID(count) {
			t.Fatalf("row %d holds %q", row.Number, row.Text(0))
		}
		count++
		if count < rows {
			continue
		}
		if held := liveBytes() - before; held > size/10 {
			t.Errorf("%d bytes are held at the last row of %d", held, size)
		}
	}
	portaltest.Equal(t, "rows", count, rows)
}

func TestAFileThatShrinksAfterItsColumnWasFoundIsRefused(t *testing.T) {
	t.Parallel()
	path := portaltest.WriteFile(t, "list.csv", []byte(spell("$1\n$2\n$3\n")))
	onDisk, err := os.Open(path)
	portaltest.Must(t, err)
	defer onDisk.Close()
	line := int64(len(samples.Active) + 1)
	file, err := sheet.Open(onDisk, 3*line, sheet.ImportLimits)
	portaltest.Must(t, err)
	columns, err := newFinder(t).Find(t.Context(), file)
	portaltest.Must(t, err)

	portaltest.Must(t, os.Truncate(path, 2*line))
	var last error
	for _, err := range columns[0].Body() {
		last = err
	}
	wantRefusal(t, last, "changed while it was being read")
}
